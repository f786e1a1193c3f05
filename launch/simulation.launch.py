"""The simulator, the controller and the trajectory player."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from flexjoint_adaptive.resources import PACKAGE, find_config
from launch import LaunchDescription

ARGUMENTS = {
    "law": ("", "composite, paper, fixed or a plugin; by default the parameter file's"),
    "player": ("true", "false leaves the link holding, for trajectories of your own"),
    "motion": ("", "A CSV file to play instead of the paper's motion"),
    "cycles": ("", "How often the motion is played; 0 repeats it until the end"),
}


def nodes(context):
    given = context.launch_configurations

    def node(name, overrides, **options):
        values = {
            key: ParameterValue(given[argument], value_type=str)
            for key, argument in overrides.items()
            if given[argument]
        }
        return Node(
            package=PACKAGE,
            executable=name,
            name=name,
            namespace=given["namespace"],
            parameters=[find_config(given["config"]), *([values] if values else [])],
            output="screen",
            **options,
        )

    playing = IfCondition(LaunchConfiguration("player"))
    return [
        node("simulator", {}, on_exit=Shutdown()),
        node("adaptive_controller", {"law": "law"}, on_exit=Shutdown()),
        node("trajectory_player", {"file": "motion", "cycles": "cycles"}, condition=playing),
    ]


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    views = IncludeLaunchDescription(str(Path(__file__).with_name("views.launch.py")))
    return LaunchDescription([*arguments, views, OpaqueFunction(function=nodes)])
