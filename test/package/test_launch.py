"""The launch files under the real `ros2 launch`. ROS from wheels has none, so they skip there."""

import os
import re
import shutil
import sys

import pytest
import two_link
from std_msgs.msg import Float64MultiArray

from flexjoint_adaptive.resources import PACKAGE, share_directory

pytest.importorskip("launch_ros")

NODES = ["adaptive_controller", "qbmove_driver", "simulator", "trajectory_player", "visualizer"]


@pytest.fixture
def launch(probe, tmp_path):
    """Launch from an ament prefix of its own, so that the code under test needs no colcon build."""
    prefix = tmp_path / "prefix"
    for node in NODES:
        install(prefix, PACKAGE, node, f'exec "{sys.executable}" -m {PACKAGE}.nodes {node} "$@"')
    paths = os.pathsep.join([str(prefix), os.environ["AMENT_PREFIX_PATH"]])

    def start(file, *arguments):
        command = [shutil.which("ros2"), "launch", "-n", share_directory() / "launch" / file]
        return probe.run(
            [*command, f"namespace:={probe.namespace}", *arguments],
            env={**os.environ, "AMENT_PREFIX_PATH": paths, "PYTHONUNBUFFERED": "1"},
        )

    yield start
    for process in probe.processes:
        process.stop()  # On SIGTERM, launch would leave its nodes behind.


def install(prefix, package, executable, line):
    marker = prefix / "share/ament_index/resource_index/packages" / package
    script = prefix / "lib" / package / executable
    for path in (marker, script):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!/bin/sh\n{line}\n")
    script.chmod(0o755)


def test_the_simulation_plays_and_ends_quietly(probe, launch):
    run = launch("simulation.launch.py", "law:=composite", "cycles:=3")
    commands = probe.record(Float64MultiArray, "motor_commands")
    probe.wait_for(lambda: commands and abs(commands[-1].data[0]) > 0.5, "motion")
    assert probe.get_remote("adaptive_controller", "law") == "composite"
    assert probe.get_remote("trajectory_player", "cycles") == 3
    assert run.stop() == 0
    assert run.log.count("process has finished cleanly") == 3
    assert "Traceback" not in run.log


def test_the_qbmove_launch_drives_an_emulated_device(probe, launch):
    emulator = probe.run([sys.executable, "-u", "-m", f"{PACKAGE}.cli", "emulate"])
    port = probe.wait_for(lambda: re.search(r"/dev/pts/\d+", emulator.log), "a port").group()
    run = launch("qbmove.launch.py", f"port:={port}")
    commands = probe.record(Float64MultiArray, "motor_commands")
    probe.wait_for(lambda: len(commands) > 100, "setpoints")
    assert max(abs(command.data[0]) for command in commands) < 0.02
    assert run.stop() == 0


def test_a_driver_that_cannot_start_ends_the_launch(launch, tmp_path):
    run = launch("qbmove.launch.py", f"port:={tmp_path}/absent")
    run.wait()
    assert re.search(r"qbmove_driver: .*absent", run.log)


def test_each_viewer_is_handed_its_files(launch, probe, tmp_path):
    """The viewers need a screen, so scripts that print their arguments take their place."""
    for viewer in ("plotjuggler", "robot_state_publisher", "rqt_gui", "rviz2"):
        install(tmp_path / "prefix", viewer, viewer, 'echo "$@"')
    run = launch("simulation.launch.py", "rqt_plot:=true", "rviz:=true", "plotjuggler:=true")
    run.wait_for_log("flexjoint.perspective")
    assert "views/rig.rviz" in run.log
    assert "flexjoint.xml" in run.log
    assert "robot_description:=visualizer/rig_description" in run.log
    assert probe.get_remote("visualizer", "joint") == "qbmove1_shaft_joint"


def test_the_ros2_control_example_hands_each_program_its_files(launch, probe, tmp_path):
    """Scripts that print their arguments take the place of ros2_control."""
    programs = [("controller_manager", name) for name in ("ros2_control_node", "spawner")]
    for package, name in [*programs, ("robot_state_publisher", "robot_state_publisher")]:
        install(tmp_path / "prefix", package, name, 'echo "$@"; exec sleep 60')
    run = launch("ros2_control.launch.py")
    run.wait_for_log("no state of elbow")
    assert re.search(r"motor_controller --param-file \S+/one_servo.yaml", run.log)
    assert "~/robot_description:=robot_description" in run.log
    assert probe.get_remote("adaptive_controller", "limits.elbow.upper") == 1.5
    assert probe.count_publishers(f"{probe.namespace}/motor_controller/commands") == 1


def test_a_recording_never_goes_to_an_existing_folder(launch, tmp_path):
    run = launch("simulation.launch.py", f"record:={tmp_path}")
    assert run.wait() == 1
    assert "exists already" in run.log
    assert "process started" not in run.log


def test_a_missing_viewer_and_a_dead_recorder_leave_the_robot_running(probe, launch, tmp_path):
    run = launch("simulation.launch.py", "plotjuggler:=true", "record:=/dev/null/run")
    commands = probe.record(Float64MultiArray, "motor_commands")
    run.wait_for_log("the recording has stopped")
    probe.wait_for(lambda: commands and abs(commands[-1].data[0]) > 0.5, "motion")
    assert "Traceback" not in run.log
    assert run.stop() == 0


def test_any_robot_starts_from_a_xacro_on_its_own_topics(probe, launch, tmp_path):
    pytest.importorskip("xacro")
    start = '<robot xmlns:xacro="http://www.ros.org/wiki/xacro" '
    text = two_link.urdf().replace("<robot ", start).replace('"2.5"', '"${$(arg most) / 2}"')
    (xacro := tmp_path / "arm.xacro").write_text(text)
    names = {"joints": ["shoulder", "elbow"], "motors.shoulder": ["shoulder_servo"]}
    robot = names | {"motors.elbow": ["elbow_servo"], "servo.zero": 3.1416, "plant.curve": [9.0]}
    topics = ["-r", "joint_states:=states", "-r", "motor_commands:=servos/in"]
    probe.start("simulator", parameters=robot, arguments=topics)
    own = ["joint_states:=states", "motor_commands:=servos/in"]
    files = ["config:=bus_servos", f"urdf:={xacro}", "xacro_args:=most:=4"]
    launch("robot.launch.py", *files, *own).wait_for_log("set `transmission.shoulder.offset` to -3")
    assert probe.get_remote("adaptive_controller", "limits.elbow.upper") == 2.0
