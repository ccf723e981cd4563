"""One Kalman filter for any tree of joints, any number of IMUs, and the encoders that there are."""
