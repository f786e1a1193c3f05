"""The driver as a process, over DDS, with the emulator on a pseudo-terminal."""

import math
import signal
import sys
import time
from functools import partial

import numpy as np
import pytest
from builtin_interfaces.msg import Duration
from control_msgs.msg import JointTrajectoryControllerState
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import SetBool
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.sim._settings import build_rig, complete

JOINT = "qbmove1_shaft_joint"


def start(probe, bench, **parameters):
    given = {"port": bench.path, "reply_timeout": 0.02, **parameters}
    return probe.start("qbmove_driver", [config_path("qbmove")], given)


def report_with(probe, reports, words):
    """The first coming status of our driver whose message holds the words."""
    reports.clear()

    def found():
        ours = [r.status[0] for r in reports if r.status[0].name.startswith(probe.namespace + "/")]
        return next((status for status in ours if words in status.message), None)

    return probe.wait_for(found, f"diagnostics that say {words!r}")


def send_until(probe, publisher, value, condition, count=1):
    def sent():
        publisher.publish(Float64MultiArray(data=[value] * count))
        return condition()

    probe.wait_for(sent)


def test_topics_service_and_diagnostics(probe, bench):
    device = bench.emulate(position=0.3)
    states = probe.record(JointState, "joint_states")
    reports = probe.record(DiagnosticArray, "/diagnostics")
    began = time.time()
    driver = start(probe, bench)
    probe.wait_for(lambda: len(states) > 20)
    assert states[-1].name == [JOINT, "qbmove1_motor_1_joint", "qbmove1_motor_2_joint"]
    assert states[-1].position == pytest.approx([0.3, 0.8, -0.2], abs=0.002)
    stamps = [state.header.stamp.sec + state.header.stamp.nanosec / 1e9 for state in states]
    assert np.all(np.diff([began, *stamps, time.time()]) > 0)

    def motors_at(*angles):
        return lambda: states[-1].position[1:] == pytest.approx(angles, abs=0.003)

    commands = probe.connect(Float64MultiArray, "motor_commands")
    send_until(probe, commands, 0.5, motors_at(1.0, 0.0))
    presets = probe.connect(Float64MultiArray, "stiffness_presets")
    send_until(probe, presets, 0.4, motors_at(0.9, 0.1))

    for data in ([math.nan], [0.1, 0.2], [], [math.inf]):
        commands.publish(Float64MultiArray(data=data))
    status = report_with(probe, reports, "[inf]; the last good one holds")
    values = {pair.key: pair.value for pair in status.values}
    assert (values["refused"], status.level) == ("4", DiagnosticStatus.WARN)
    assert {"rate", "bus_errors", f"currents.{JOINT}"} <= values.keys()
    assert driver.log.count("refused motor_commands") == 1
    assert device.references == pytest.approx((0.9, 0.1), abs=0.003)

    for on in (False, True):
        request = SetBool.Request(data=on)
        probe.wait_for(
            lambda r=request: probe.call(SetBool, "qbmove_driver/enable_motors", r).success
        )
        assert device.active == on

    device.connected = False
    assert report_with(probe, reports, f"({JOINT}) is silent").level == DiagnosticStatus.ERROR
    answer = probe.call(SetBool, "qbmove_driver/enable_motors", SetBool.Request(data=True))
    assert (answer.success, "is silent" in answer.message) == (False, True)
    device.connected = True
    driver.wait_for_log("all devices are back")


def test_a_slow_activation_holds_up_no_setpoints_and_a_stall_is_logged(probe, bench):
    slow, other = bench.emulate(2)
    slow.activation_time, other.plant.blocked = 1e6, True
    given = {"joints": [JOINT, "b"], "enable_on_start": False, "stall_timeout": 0.2}
    driver = start(probe, bench, **given)
    driver.wait_for_log("motors unknown")
    commands = probe.connect(Float64MultiArray, "motor_commands")
    client = probe.create_client(SetBool, "qbmove_driver/enable_motors")
    probe.wait_for(client.service_is_ready)

    def served_while_switching():
        """A setpoint that reaches one device before the other is asked for the last time."""
        with bench.emulator.lock:
            asked = [time for time, body in slow.received if body == b"\x80\x03"]
            return asked and any(body[0] == 0x82 and t < asked[-1] for t, body in other.received)

    answer = client.call_async(SetBool.Request(data=True))
    send_until(probe, commands, 0.65, served_while_switching, count=2)
    driver.wait_for_log("did not switch on")
    driver.wait_for_log("(b) has stalled")
    assert not (answer.done() and answer.result().success)


@pytest.mark.parametrize(
    ("number", "on_exit"), [(signal.SIGINT, "hold"), (signal.SIGTERM, "release")]
)
def test_a_signal_ends_it_quietly(probe, bench, number, on_exit):
    device = bench.emulate(position=0.6)
    driver = start(probe, bench, on_exit=on_exit)
    driver.wait_for_log("motors on")
    assert driver.stop(number) == 0
    assert "Traceback" not in driver.log
    assert device.active == (on_exit == "hold")
    assert device.plant.motors == pytest.approx((1.1, 0.1), abs=0.002)


@pytest.mark.parametrize("words", ["no such port", "refused activation"])
def test_a_failed_start_is_one_line(probe, bench, words):
    if words == "refused activation":
        bench.emulate(position=2.3)
    driver = start(probe, bench)
    assert driver.wait() == 1
    (line,) = driver.log.splitlines()
    assert words in line


def test_controller_driver_and_emulator_track_as_three_processes(probe, bench):
    """The error depends on the machine's load, so `benchmark bus --tracking` measures it."""
    bench.emulate()
    start(probe, bench)
    probe.start("adaptive_controller", [config_path("qbmove")])
    states = probe.record(JointTrajectoryControllerState, "adaptive_controller/controller_state")
    probe.wait_for(lambda: states)
    point = JointTrajectoryPoint(positions=[0.6], time_from_start=Duration(sec=3))
    goals = probe.connect(JointTrajectory, "adaptive_controller/joint_trajectory")
    goals.publish(JointTrajectory(joint_names=[JOINT], points=[point]))
    probe.wait_for(lambda: states[-1].feedback.positions[0] == pytest.approx(0.6, abs=0.003))
    moving = [state.error.positions[0] for state in states if state.reference.velocities[0]]
    assert np.median(np.abs(moving)) < 0.03


def test_it_runs_the_emulated_arm_whose_joints_load_each_other(probe, tmp_path):
    pytest.importorskip("mujoco")
    port, file = tmp_path / "port", tmp_path / "damped.yaml"
    file.write_text(config_path("qbarm").read_text().replace("viscous: 0.02", "viscous: 0.3"))
    states = probe.record(JointState, "joint_states")
    emulate = ["emulate", "--robot", file, "--link", port]
    probe.run([sys.executable, "-m", "flexjoint_adaptive.cli", *emulate]).wait_for_log("Try:")
    probe.start("qbmove_driver", [file], {"port": port, "reply_timeout": 0.02})
    setpoints = probe.connect(Float64MultiArray, "motor_commands")

    def rests_at(links, command):
        setpoints.publish(Float64MultiArray(data=command))
        found = [dict(zip(state.name, state.position, strict=True)) for state in states[-20:]]
        angles = [[one.get(joint) for joint in ("yaw", "shoulder", "elbow")] for one in found]
        return angles == [pytest.approx(links, abs=0.006)] * 20

    rig, shoulders = build_rig(complete(read_parameters(file, "simulator"))), []
    for command in ([0.3, -0.8, 0.7], [0.3, -0.8, 2.0]):
        rig.command(command)
        rig.advance(3.0)
        probe.wait_for(partial(rests_at, rig.position, command))
        shoulders.append(rig.position[1])
    assert shoulders[0] - shoulders[1] > 0.015
