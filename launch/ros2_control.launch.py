"""The controller on top of ros2_control, which reads the encoders and forwards the setpoints."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from flexjoint_adaptive.resources import find_config
from flexjoint_adaptive.settings.files import read_description
from launch import LaunchDescription

ARGUMENTS = {
    "config": ("one_servo", "A parameter file with the controllers' sections, or a shipped one"),
    "urdf": ("one_servo.urdf", "A URDF or xacro file with a <ros2_control> tag, or a shipped one"),
    "xacro_args": ("", "The xacro's arguments, as in 'port:=/dev/ttyUSB0'"),
    "namespace": ("", "The namespace of the nodes"),
}


def nodes(context):
    given = context.launch_configurations
    config, urdf = (str(find_config(given[name])) for name in ("config", "urdf"))
    description = ParameterValue(read_description(urdf, given["xacro_args"]), value_type=str)
    place = {"namespace": given["namespace"], "output": "screen"}
    ours = {"config": config, "urdf": urdf, "motor_commands": "motor_controller/commands"}
    return [
        Node(
            package="robot_state_publisher",
            executable="robot_state_publisher",
            parameters=[{"robot_description": description}],
            **place,
        ),
        Node(
            package="controller_manager",
            executable="ros2_control_node",
            parameters=[config],
            remappings=[("~/robot_description", "robot_description")],  # Humble's topic.
            on_exit=Shutdown(),
            **place,
        ),
        *(
            Node(
                package="controller_manager",
                executable="spawner",
                arguments=[controller, "--param-file", config],
                **place,
            )
            for controller in ("joint_state_broadcaster", "motor_controller")
        ),
        IncludeLaunchDescription(
            str(Path(__file__).with_name("robot.launch.py")), launch_arguments=ours.items()
        ),
    ]


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])
