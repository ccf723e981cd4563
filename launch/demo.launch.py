"""Let a simulated HOAP-3 or person move through the nodes, print the scores and end."""

from imu_kinematics.ros.launching.actions import describe


def generate_launch_description():
    return describe(__file__)
