"""Joint torques and the ground's reaction from an estimated movement."""
