"""`python -m imu_kinematics` is the `imu-kinematics` command."""

from .cli.main import main

main(prog_name="imu-kinematics")
