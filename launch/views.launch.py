"""Watch or record a running controller. The other launch files include this one."""

import atexit
import tempfile
from pathlib import Path

from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    OpaqueFunction,
)
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from flexjoint_adaptive.resources import PACKAGE, find_config
from flexjoint_adaptive.views import View, recorded_topics, view_path
from launch import LaunchDescription

ARGUMENTS = {
    "config": ("paper", "A parameter file, or the name of a shipped one"),
    "namespace": ("", "The namespace of the nodes"),
    "joint": ("", "The joint that the views show; by default the first"),
    "rqt_plot": ("false", "Plot the tracking error, s, the estimates, the load and the dead time"),
    "rviz": ("false", "Show the link, its reference, the equilibrium and the stiffness"),
    "plotjuggler": ("false", "Open PlotJuggler with a layout of seven plots"),
    "record": ("false", "Record a rosbag: a new folder, or true for one named after the time"),
}


def viewer(name, *arguments, **options):
    """At a low priority, so that drawing takes no time from the control loop."""
    options |= {"exec_name": name, "prefix": "nice", "output": "screen"}
    return Node(package=name, executable=name, arguments=list(map(str, arguments)), **options)


def temporary(name, text):
    """A file that lasts as long as the launch."""
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    path = Path(folder.name, name)
    path.write_text(text, encoding="utf-8")
    return path


def rqt_plot(view):
    """rqt_plot drops the topics that do not exist yet, so it waits for the first telemetry."""
    perspective = temporary("flexjoint.perspective", view.perspective())
    window = viewer("rqt_gui", "--perspective-file", perspective)
    topic = [f"{view.controller}/sliding_error", "std_msgs/msg/Float64MultiArray"]
    wait = ["ros2", "topic", "echo", "--once", "--no-daemon", *topic]
    return [ExecuteProcess(cmd=wait, name="wait_for_telemetry", on_exit=[window])]


def rviz(view):
    return [
        Node(
            package=PACKAGE,
            executable="visualizer",
            name="visualizer",
            namespace=view.namespace,
            parameters=[view.config, {"joint": view.joint}],
            output="screen",
        ),
        Node(
            package="robot_state_publisher",
            executable="robot_state_publisher",
            name="rig_state_publisher",
            namespace=view.namespace,
            parameters=[
                {
                    "robot_description": ParameterValue(view.rig(), value_type=str),
                    "publish_frequency": 60.0,
                }
            ],
            # The robot may have a description of its own.
            remappings=[("robot_description", "visualizer/rig_description")],
            output="screen",
        ),
        viewer("rviz2", "-d", view_path("rig.rviz"), namespace=view.namespace),
    ]


def plotjuggler(view):
    layout = temporary("flexjoint.xml", view.layout())
    return [viewer("plotjuggler", "--nosplash", "--layout", layout)]


def record(bag, namespace):
    if bag.lower() in ("", "0", "false"):
        return []
    command = ["ros2", "bag", "record", *recorded_topics(namespace)]
    if bag.lower() not in ("1", "true"):
        folder = Path(bag).expanduser()
        if folder.exists():  # The recorder would give up alone, and the run would go unrecorded.
            raise FileExistsError(f"record: {folder} exists already; name a new folder")
        command += ["--output", str(folder)]
    return [ExecuteProcess(cmd=command, output="screen")]


def views(context):
    given = context.launch_configurations
    actions = record(given["record"], given["namespace"])
    for show in (rqt_plot, rviz, plotjuggler):
        if IfCondition(LaunchConfiguration(show.__name__)).evaluate(context):
            view = View(find_config(given["config"]), given["namespace"], given["joint"])
            actions += show(view)
    return actions


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=views)])
