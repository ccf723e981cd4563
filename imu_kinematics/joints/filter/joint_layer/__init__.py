"""The joint layer: where the joints are, given where the sensor is."""
