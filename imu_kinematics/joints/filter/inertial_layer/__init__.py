"""The inertial layer: where the sensor is. Its cost does not grow with the number of joints."""
