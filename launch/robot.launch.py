"""The controller alone, for a robot that already publishes its states and takes setpoints."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from flexjoint_adaptive.resources import PACKAGE, find_config
from flexjoint_adaptive.settings.files import read_description
from launch import LaunchDescription

ARGUMENTS = {
    "config": (None, "A parameter file, or the name of a shipped one"),
    "urdf": ("", "A URDF or xacro file; by default the inertias, or the robot_description topic"),
    "xacro_args": ("", "The xacro's arguments, as in 'prefix:=left_ tool:=none'"),
    "use_sim_time": ("", "true follows /clock; by default the parameter file's"),
}


def controller(context):
    given = context.launch_configurations
    parameters = [find_config(given["config"])]
    if given["urdf"]:
        urdf = read_description(Path(given["urdf"]).expanduser(), given["xacro_args"])
        parameters.append({"robot_description": ParameterValue(urdf, value_type=str)})
    if given["use_sim_time"]:
        parameters.append({"use_sim_time": given["use_sim_time"].lower() in ("1", "true")})
    return [
        Node(
            package=PACKAGE,
            executable="adaptive_controller",
            name="adaptive_controller",
            namespace=given["namespace"],
            parameters=parameters,
            remappings=[(topic, given[topic]) for topic in ("joint_states", "motor_commands")],
            output="screen",
            on_exit=Shutdown(),
        )
    ]


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    views = IncludeLaunchDescription(str(Path(__file__).with_name("views.launch.py")))
    return LaunchDescription([*arguments, views, OpaqueFunction(function=controller)])
