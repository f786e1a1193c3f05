"""Watch or record a running controller. The other launch files include this one."""

import atexit
import tempfile
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError
from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, SubstitutionFailure
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import ExecutableInPackage

from flexjoint_adaptive.resources import PACKAGE, find_config
from flexjoint_adaptive.views import View, recorded_topics, view_path
from launch import LaunchDescription

ARGUMENTS = {
    "config": ("paper", "A parameter file, or the name of a shipped one"),
    "namespace": ("", "The namespace of the nodes"),
    "joint": ("", "The joint that the views show; by default the first"),
    "joint_states": ("joint_states", "The topic on which the controller takes its states"),
    "motor_commands": ("motor_commands", "The topic on which it sends its setpoints"),
    "rqt_plot": (
        "false",
        "Plot the tracking error, s, the estimates, the torques and the dead time",
    ),
    "rviz": ("false", "Show the link, its reference, the equilibrium and the stiffness"),
    "plotjuggler": ("false", "Open PlotJuggler with a layout of eight plots"),
    "record": ("false", "Record a rosbag: a new folder, or true for one named after the time"),
}


def viewer(name, *arguments, **options):
    """At a low priority, so that drawing takes no time from the control loop."""
    options |= {"exec_name": name, "prefix": "nice", "output": "screen"}
    return Node(package=name, executable=name, arguments=list(map(str, arguments)), **options)


def unless_over(action):
    """For a process's end that is not the launch's."""
    return lambda event, context: None if context.is_shutdown else [action]


def missing(packages, context):
    """A program that cannot be found would end the whole launch, and the robot with it."""
    for package in packages:
        try:
            ExecutableInPackage(package, package).perform(context)
        except (PackageNotFoundError, SubstitutionFailure):
            yield package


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
    return [ExecuteProcess(cmd=wait, name="wait_for_telemetry", on_exit=unless_over(window))]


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


def record(bag, topics):
    if bag.lower() in ("", "0", "false"):
        return []
    command = ["ros2", "bag", "record", "-e", f"^({'|'.join(topics)})$"]
    if bag.lower() not in ("1", "true"):
        folder = Path(bag).expanduser()
        if folder.exists():  # The recorder would give up alone, and the run would go unrecorded.
            raise FileExistsError(f"record: {folder} exists already; name a new folder")
        command += ["--output", str(folder)]
    stopped = LogInfo(msg="WARNING: the recording has stopped; the robot runs on without it")
    return [ExecuteProcess(cmd=command, output="screen", on_exit=unless_over(stopped))]


def remappings(context):
    """Those of the arguments, and before them those that an including file has set."""
    given = context.launch_configurations
    found = {name: given[name] for name in ("joint_states", "motor_commands")}
    return found | {old.lstrip("/"): new for old, new in reversed(given.get("ros_remaps", []))}


def views(context):
    given = context.launch_configurations
    actions = record(given["record"], recorded_topics(given["namespace"], remappings(context)))
    needs = {
        rqt_plot: ["rqt_gui"],
        rviz: ["rviz2", "robot_state_publisher"],
        plotjuggler: ["plotjuggler"],
    }
    for show, packages in needs.items():
        if not IfCondition(LaunchConfiguration(show.__name__)).evaluate(context):
            continue
        if absent := " and ".join(missing(packages, context)):
            actions += [LogInfo(msg=f"WARNING: no {show.__name__}: {absent} is not installed")]
        else:
            view = View(find_config(given["config"]), given["namespace"], given["joint"])
            actions += show(view)
    return actions


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=views)])
