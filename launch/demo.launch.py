"""Let a simulated HOAP-3 squat through the nodes, print the scores and end."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, RegisterEventHandler, Shutdown
from launch.conditions import IfCondition
from launch.event_handlers import OnProcessExit
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import Command, LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def generate_launch_description():
    share = FindPackageShare("imu_kinematics")
    urdf = PathJoinSubstitution([share, "urdf", "hoap3.urdf.xacro"])
    description = ParameterValue(Command(["xacro '", urdf, "'"]), value_type=str)
    imu, joint_states = LaunchConfiguration("imu_topic"), LaunchConfiguration("joint_states_topic")
    return LaunchDescription(
        [
            DeclareLaunchArgument("duration", default_value="30", description="Seconds of squats"),
            RegisterEventHandler(OnProcessExit(on_exit=lambda _, context: None if context.is_shutdown else Shutdown())),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(PathJoinSubstitution([share, "launch", "live.launch.py"])),
                launch_arguments=[("use_sim_time", "true")],
            ),
            Node(
                package="imu_kinematics",
                executable="player_node",
                parameters=[
                    {
                        "config": ParameterValue(LaunchConfiguration("config"), value_type=str),
                        "duration": LaunchConfiguration("duration"),
                    }
                ],
                remappings=[("imu/data_raw", imu), ("joint_states", joint_states)],
                output="screen",
            ),
            Node(
                package="robot_state_publisher",
                executable="robot_state_publisher",
                parameters=[{"robot_description": description, "use_sim_time": True}],
                remappings=[("joint_states", joint_states)],
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
        ]
    )
