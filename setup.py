"""The files that ament expects beside the Python package. Everything else is in setup.cfg."""

from glob import glob

from setuptools import setup

PACKAGE = "imu_kinematics"

setup(
    python_requires=">=3.10",  # from setup.cfg this would become an object that colcon cannot read
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        *((f"share/{PACKAGE}/{folder}", glob(f"{folder}/*.*")) for folder in ("config", "launch", "urdf")),
        # `ros2 run` looks here. Entry points all go to one folder, and `imu-kinematics` belongs in bin.
        (f"lib/{PACKAGE}", glob("scripts/*_node")),
    ],
)
