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
    "law": ("", "composite, paper, fixed, direct or a plugin; by default the parameter file's"),
    "player": ("true", "false leaves the link holding, for trajectories of your own"),
    "motion": ("", "A CSV file to play instead of the paper's motion"),
    "cycles": ("", "How often the motion is played; 0 repeats it until the end"),
    "lockstep": ("false", "Run on a simulation clock that waits for the controller"),
}


def nodes(context):
    given = context.launch_configurations
    lockstep = IfCondition(LaunchConfiguration("lockstep")).evaluate(context)
    topics = [(topic, given[topic]) for topic in ("joint_states", "motor_commands")]

    def node(name, values, **options):
        """A value that is empty or false leaves the parameter file's in force."""
        overrides = [{key: ParameterValue(v, value_type=type(v))} for key, v in values.items() if v]
        return Node(
            package=PACKAGE,
            executable=name,
            name=name,
            namespace=given["namespace"],
            parameters=[find_config(given["config"]), *overrides],
            remappings=topics + [("/clock", "clock")] * lockstep,
            output="screen",
            **options,
        )

    controller = {"use_sim_time": lockstep, "law": given["law"]}
    player = {"use_sim_time": lockstep, "file": given["motion"], "cycles": given["cycles"]}
    return [
        node("simulator", {"lockstep": lockstep}, on_exit=Shutdown()),
        node("adaptive_controller", controller, on_exit=Shutdown()),
        node("trajectory_player", player, condition=IfCondition(LaunchConfiguration("player"))),
    ]


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    views = IncludeLaunchDescription(str(Path(__file__).with_name("views.launch.py")))
    return LaunchDescription([*arguments, views, OpaqueFunction(function=nodes)])
