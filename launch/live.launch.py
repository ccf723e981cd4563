"""Estimate the joints of a running robot, and score them against its encoders."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution, PythonExpression
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def generate_launch_description():
    configs = PathJoinSubstitution([FindPackageShare("imu_kinematics"), "config"])
    clock = {"use_sim_time": LaunchConfiguration("use_sim_time")}
    preset_config = PythonExpression(["('", LaunchConfiguration("model"), "' or 'hoap3') + '.yaml'"])
    settings = {
        parameter: ParameterValue(LaunchConfiguration(argument), value_type=str)
        for parameter, argument in (("config", "config"), ("model", "model"), ("subject.height", "height"))
    }
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "model",
                default_value="",
                choices=["", "hoap3", "human_squat", "human_leg"],
                description="A preset, instead of the config's model",
            ),
            DeclareLaunchArgument("height", default_value="", description="The person's height in metres"),
            DeclareLaunchArgument(
                "config", default_value=PathJoinSubstitution([configs, preset_config]), description="Config file"
            ),
            DeclareLaunchArgument("imu_topic", default_value="imu/data_raw", description="Raw IMU samples"),
            DeclareLaunchArgument("joint_states_topic", default_value="joint_states", description="The encoders"),
            DeclareLaunchArgument("compare", default_value="true", description="Score against the encoders"),
            DeclareLaunchArgument(
                "results_file", default_value="", description="JSON file for the scores, written at the end"
            ),
            DeclareLaunchArgument(
                "rviz", default_value="false", description="Show the estimated robot over the encoder one"
            ),
            DeclareLaunchArgument("use_sim_time", default_value="false", description="Follow /clock"),
            Node(
                package="imu_kinematics",
                executable="estimator_node",
                parameters=[clock, settings],
                remappings=[("imu/data_raw", LaunchConfiguration("imu_topic"))],
                output="screen",
            ),
            Node(
                package="imu_kinematics",
                executable="comparison_node",
                parameters=[
                    clock,
                    {"results_file": ParameterValue(LaunchConfiguration("results_file"), value_type=str)},
                ],
                remappings=[("joint_states", LaunchConfiguration("joint_states_topic"))],
                output="screen",
                condition=IfCondition(LaunchConfiguration("compare")),
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["-d", PathJoinSubstitution([configs, "overlay.rviz"])],
                parameters=[clock],
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
        ]
    )
