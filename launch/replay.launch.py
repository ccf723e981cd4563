"""Play a bag through the nodes on the bag's clock, print the scores and end."""

from imu_kinematics.ros.launching.actions import describe


def generate_launch_description():
    return describe(__file__)
