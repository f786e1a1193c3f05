"""`flexjoint calibrate` against the simulator, over real DDS."""

import signal
import sys

import pytest
from std_msgs.msg import Float64MultiArray

from flexjoint_adaptive.resources import config_path


@pytest.fixture
def calibrate(probe, tmp_path):
    def start(*options):
        command = [sys.executable, "-m", "flexjoint_adaptive.cli", "calibrate", "qbmove", *options]
        place = ["-o", tmp_path / "robot.yaml", "--ros-args", "-r", f"__ns:={probe.namespace}"]
        return probe.run([*command, *place])

    start.simulator = probe.start("simulator", [config_path("qbmove")])
    start.commands = probe.record(Float64MultiArray, "motor_commands")
    return start


def test_nothing_moves_without_consent_or_beside_another_commander(probe, calibrate):
    unasked = calibrate()
    assert (unasked.wait(), "nothing was moved" in unasked.log) == (1, True)
    probe.create_publisher(Float64MultiArray, "motor_commands", 10)
    second = calibrate("--yes")
    assert (second.wait(), " also commands the motors" in second.log) == (1, True)
    probe.spin_for(0.1)
    # On a busy computer it may hold the motor for a moment before it hears of the other.
    assert all(abs(command.data[0]) < 0.02 for command in calibrate.commands)


def test_ctrl_c_and_lost_states_leave_the_robot_holding(probe, calibrate, tmp_path):
    for words in ("interrupted", "the states have stopped"):
        run = calibrate("--yes")
        probe.wait_for(lambda run=run: "\nmoving" in run.log, "the motion")
        calibrate.commands.clear()  # Not sooner: the last run's may still have been on their way.
        probe.wait_for(lambda: len(calibrate.commands) > 100, "setpoints")
        (run if words == "interrupted" else calibrate.simulator).popen.send_signal(signal.SIGINT)
        assert (run.wait(), words in run.log) == (1, True)
    assert not (tmp_path / "robot.yaml").exists()
