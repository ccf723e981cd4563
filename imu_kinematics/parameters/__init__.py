"""Parameters: their declaration, and values from files, flags and ROS."""
