"""What to expect of a set of sensors, and what to add to it."""
