"""The names of the simulated movements and sensors."""

MOVEMENTS = ("squat", "irregular", "sway", "dance")
SENSORS = ("mtx", "mems", "ideal")
