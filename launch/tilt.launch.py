"""Add an orientation to raw IMU samples."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue


def generate_launch_description():
    parameters = {name: LaunchConfiguration(name) for name in ("publish_tf", "use_sim_time")}
    parameters["config"] = ParameterValue(LaunchConfiguration("config"), value_type=str)
    return LaunchDescription(
        [
            DeclareLaunchArgument("publish_tf", default_value="false", description="Publish odom to the IMU's frame"),
            DeclareLaunchArgument("config", default_value="", description="Config file"),
            DeclareLaunchArgument("imu_topic", default_value="imu/data_raw", description="Raw IMU samples"),
            DeclareLaunchArgument("use_sim_time", default_value="false", description="Follow /clock"),
            Node(
                package="imu_kinematics",
                executable="tilt_node",
                parameters=[parameters],
                remappings=[("imu/data_raw", LaunchConfiguration("imu_topic"))],
                output="screen",
            ),
        ]
    )
