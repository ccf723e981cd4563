"""The default method: an error-state Kalman filter tied to the chain, which learns from finished repetitions."""
