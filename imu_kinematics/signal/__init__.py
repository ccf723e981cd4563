"""What is done to samples before a method sees them."""
