"""Estimate the joints of a running robot, and score them against its encoders."""

from imu_kinematics.ros.launching.actions import describe


def generate_launch_description():
    return describe(__file__)
