"""A barbell's height and velocity, and its repetitions."""
