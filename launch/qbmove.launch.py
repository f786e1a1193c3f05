"""The driver and the controller on real qbmoves. The links hold still until a trajectory comes."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from flexjoint_adaptive.resources import PACKAGE, find_config
from launch import LaunchDescription


def nodes(context):
    given = context.launch_configurations
    port = {"port": ParameterValue(given["port"], value_type=str)}
    return [
        Node(
            package=PACKAGE,
            executable=name,
            name=name,
            namespace=given["namespace"],
            parameters=[find_config(given["config"]), *overrides],
            remappings=[(topic, given[topic]) for topic in ("joint_states", "motor_commands")],
            output="screen",
            on_exit=Shutdown(),
        )
        for name, overrides in (("qbmove_driver", [port]), ("adaptive_controller", []))
    ]


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("port", description="The serial port, such as /dev/ttyUSB0"),
            DeclareLaunchArgument(
                "config", default_value="qbmove", description="A parameter file, or a shipped one"
            ),
            IncludeLaunchDescription(str(Path(__file__).with_name("views.launch.py"))),
            OpaqueFunction(function=nodes),
        ]
    )
