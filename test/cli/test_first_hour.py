"""The steps of docs/start.md on an emulated qbmove with our driver, and one file for every node."""

import re
import signal
import sys
from pathlib import Path

import pytest
from robot_link import trajectory
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

COMMAND = [sys.executable, "-u", "-m", "flexjoint_adaptive.cli"]


def test_from_the_guides_file_through_a_calibration_to_a_goal(probe, tmp_path):
    emulator = probe.run([*COMMAND, "emulate", "--ids", "3"])
    port = probe.wait_for(lambda: re.search(r"/dev/pts/\d+", emulator.log), "a port").group()
    (text,) = re.findall(
        r"```yaml\n(.*?)```", (Path(__file__).parents[2] / "docs/start.md").read_text(), re.S
    )
    start, robot = tmp_path / "start.yaml", tmp_path / "robot.yaml"
    start.write_text(text.replace("/dev/ttyUSB0", port).replace("{elbow: 1}", "{elbow: 3}"))
    driver = probe.start("qbmove_driver", [start])
    place = ["--ros-args", "-r", f"__ns:={probe.namespace}"]
    calibration = probe.run([*COMMAND, "calibrate", start, "-o", robot, "--yes", *place])
    assert calibration.popen.wait(300) == 0, calibration.log
    driver.popen.send_signal(signal.SIGINT)
    driver.wait()

    probe.start("qbmove_driver", [robot])
    probe.start("adaptive_controller", [robot]).wait_for_log("holding")
    states = probe.record(JointState, "joint_states")
    topic = probe.connect(JointTrajectory, "adaptive_controller/joint_trajectory")
    topic.publish(trajectory(["elbow"], (1.5, [1.0])))
    probe.wait_for(lambda: states and states[-1].position[0] == pytest.approx(1.0, abs=0.005))
