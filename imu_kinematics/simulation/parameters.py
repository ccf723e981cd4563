"""The names of the simulated movements and sensors."""

MOVEMENTS = ("squat", "irregular", "sway")
SENSORS = ("mtx", "mems", "ideal")
