"""Let a simulated HOAP-3 or person move through the nodes, print the scores and end."""

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    RegisterEventHandler,
    SetLaunchConfiguration,
    Shutdown,
)
from launch.conditions import IfCondition
from launch.event_handlers import OnProcessExit
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import Command, LaunchConfiguration, PathJoinSubstitution, PythonExpression
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def generate_launch_description():
    share = FindPackageShare("imu_kinematics")
    model, height = LaunchConfiguration("model"), LaunchConfiguration("height")
    urdf = PathJoinSubstitution([share, "urdf", PythonExpression(["('", model, "' or 'hoap3') + '.urdf.xacro'"])])
    scale = PythonExpression(["'", height, "' and 'height:=", height, "'"])
    description = ParameterValue(Command(["xacro '", urdf, "' free_legs:=true ", scale]), value_type=str)
    movement, given_model = LaunchConfiguration("movement"), LaunchConfiguration("model", default="")
    hoap3_dances = PythonExpression(["'", movement, "' == 'dance' and '", given_model, "' in ('', 'hoap3')"])
    imu, joint_states = LaunchConfiguration("imu_topic"), LaunchConfiguration("joint_states_topic")
    return LaunchDescription(
        [
            DeclareLaunchArgument("duration", default_value="30", description="Seconds of movement"),
            DeclareLaunchArgument(
                "movement",
                default_value="squat",
                choices=["squat", "irregular", "sway", "dance"],
                description="With dance, the HOAP-3 moves all twelve leg joints in 3D",
            ),
            SetLaunchConfiguration(
                "config",
                LaunchConfiguration("config", default=[PathJoinSubstitution([share, "config", "hoap3_legs.yaml"])]),
                condition=IfCondition(hoap3_dances),
            ),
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
                        "model": ParameterValue(model, value_type=str),
                        "subject.height": ParameterValue(height, value_type=str),
                        "movement": movement,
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
