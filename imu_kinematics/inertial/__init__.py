"""An inertial error-state Kalman filter, which the joint, tilt and lift methods each give their own measurements."""
