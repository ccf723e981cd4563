"""The names of the simulated movements and sensors."""

ON_THE_SPOT = ("squat", "irregular", "sway", "dance")
MOVEMENTS = (*ON_THE_SPOT, "walk")
SENSORS = ("mtx", "mems", "ideal")
