"""Follow a barbell, and measure each lift."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue


def generate_launch_description():
    parameters = {name: ParameterValue(LaunchConfiguration(name), value_type=str) for name in ("config", "load")}
    parameters["use_sim_time"] = LaunchConfiguration("use_sim_time")
    return LaunchDescription(
        [
            DeclareLaunchArgument("load", default_value="", description="The mass lifted in kg, for power"),
            DeclareLaunchArgument("config", default_value="", description="Config file"),
            DeclareLaunchArgument("imu_topic", default_value="imu/data_raw", description="Raw IMU samples"),
            DeclareLaunchArgument("use_sim_time", default_value="false", description="Follow /clock"),
            Node(
                package="imu_kinematics",
                executable="lift_node",
                parameters=[parameters],
                remappings=[("imu/data_raw", LaunchConfiguration("imu_topic"))],
                output="screen",
            ),
        ]
    )
