"""The 2013 method: weighted Fourier linear combiners, then inverse kinematics."""
