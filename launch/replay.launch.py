"""Play a bag through the nodes on the bag's clock, print the scores and end."""

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessExit, OnProcessIO
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import Command, LaunchConfiguration, PathJoinSubstitution, ThisLaunchFileDir
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue


def encoder_tf(context):
    if not LaunchConfiguration("urdf").perform(context):
        return []
    description = ParameterValue(Command(["xacro '", LaunchConfiguration("urdf"), "'"]), value_type=str)
    return [
        Node(
            package="robot_state_publisher",
            executable="robot_state_publisher",
            parameters=[{"robot_description": description, "use_sim_time": True}],
            remappings=[("joint_states", LaunchConfiguration("joint_states_topic"))],
        )
    ]


def generate_launch_description():
    bag, speed = LaunchConfiguration("bag"), LaunchConfiguration("speed")
    play = ExecuteProcess(cmd=["ros2", "bag", "play", bag, "--rate", speed, "--delay", "4", "--clock"], output="screen")

    def play_when_ready(output):  # the estimator's first start compiles its kernels, so no fixed delay would do
        return play if b"Estimating " in output.text else None

    return LaunchDescription(
        [
            DeclareLaunchArgument("bag", description="The bag to play"),
            DeclareLaunchArgument("speed", default_value="1.0", description="Seconds played per second"),
            DeclareLaunchArgument(
                "urdf", default_value="", description="Gives the encoder robot's TF, if the bag has none"
            ),
            RegisterEventHandler(OnProcessIO(on_stdout=play_when_ready, on_stderr=play_when_ready)),
            RegisterEventHandler(OnProcessExit(on_exit=lambda _, context: None if context.is_shutdown else Shutdown())),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(PathJoinSubstitution([ThisLaunchFileDir(), "live.launch.py"])),
                launch_arguments=[("use_sim_time", "true")],
            ),
            OpaqueFunction(function=encoder_tf),
        ]
    )
