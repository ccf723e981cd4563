"""Follow a barbell, and measure each lift."""

from imu_kinematics.ros.launching.actions import describe


def generate_launch_description():
    return describe(__file__)
