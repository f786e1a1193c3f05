"""The plugin in the real LeRobot, on the emulated SO-101. Run `make test-lerobot`."""

import math
import signal
import time
from contextlib import ExitStack
from random import Random

import numpy as np
import pytest
from lerobot.robots import make_robot_from_config
from lerobot.robots.so_follower import SO101FollowerConfig
from lerobot_robot_flexjoint import FlexjointFollowerConfig

from flexjoint_adaptive.demo._lerobot import TYPES, errors_of, follow, teleoperation
from flexjoint_adaptive.logs._record import read_record
from flexjoint_adaptive.sim._bus_servos import SO101
from flexjoint_adaptive.sim._servo_motions import sines
from flexjoint_adaptive.sim.emulator import _feetech as at
from flexjoint_adaptive.sim.emulator._so101 import Follower
from flexjoint_adaptive.sim.emulator.terminal import Emulator

MOTION = sines(Random(1), SO101)


def wait_until(condition, what, patience=20.0):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.01)


class Desk:
    """A robot, connected to an emulated arm, and a user's loop at 30 Hz."""

    def __init__(self, stack, folder, kind, **options):
        self.bus = Follower()
        self.arm = self.bus.arm
        self.bus.write_calibration(folder / "arm.json")
        port = stack.enter_context(Emulator([self.bus])).path
        self.robot = make_robot_from_config(kind(port, id="arm", calibration_dir=folder, **options))
        stack.enter_context(self.robot)

    def stream(self, seconds, angles):
        """`angles` gives the arm's five [rad], from the time since the start."""
        start, frames = self.bus.time, 0
        while (now := self.bus.time - start) < seconds:
            self.robot.get_observation()
            self.send(angles(now))
            frames += 1
            wait_until(lambda n=frames: self.bus.time > start + n / 30, "the next frame")

    def send(self, angles):
        pairs = zip(SO101, angles, strict=False)
        return self.robot.send_action({f"{joint}.pos": math.degrees(x) for joint, x in pairs})

    def warm_up(self):
        self.stream(6.0, lambda t: [0.3 * math.sin(math.pi * t / 1.5)] * 5)
        self.stream(1.0, lambda t: [0.0] * 5)
        return self

    def reaches(self, angles):
        wait_until(lambda: np.allclose(self.arm.position[:5], angles, atol=0.01), "the target")


@pytest.fixture
def desk(tmp_path):
    with ExitStack() as stack:
        yield lambda kind=FlexjointFollowerConfig, **options: Desk(stack, tmp_path, kind, **options)


def test_teleoperation_halves_the_stock_error_and_ctrl_c_ends_it_cleanly(tmp_path):
    with ExitStack() as stack:
        options = {"stock": [], "flexjoint": [f"--robot.record={tmp_path / 'run.csv'}"]}
        sessions = {
            name: stack.enter_context(teleoperation(tmp_path / name, kind, MOTION, options[name]))
            for name, kind in TYPES.items()
        }
        runs, ours = follow(sessions, MOTION, 45.0), sessions["flexjoint"]
        ours.process.send_signal(signal.SIGINT)
        assert ours.process.wait(30) == 0
    stock, steered = (
        np.mean(errors_of(x[x[:, 0] > 30]) ** 2, axis=0) ** 0.5 for x in runs.values()
    )
    assert (steered < stock / 2).all()
    assert not any(servo[at.TORQUE] for servo in ours.follower.servos)
    assert "Traceback" not in ours.log.read_text()
    assert (tmp_path / "flexjoint/robot.flexjoint.yaml").exists()
    assert read_record(tmp_path / "run.csv").joints == list(SO101[:5])


@pytest.mark.parametrize("use_degrees", [True, False])
def test_calibration_features_and_returned_actions_are_the_stock_ones(desk, use_degrees):
    options = {"use_degrees": use_degrees, "max_relative_target": 20.0}
    stock, ours = desk(SO101FollowerConfig, **options), desk(**options)
    for name in ("name", "calibration_fpath", "observation_features", "action_features"):
        assert getattr(ours.robot, name) == getattr(stock.robot, name)
    action = {"shoulder_pan.pos": 70.0, "shoulder_lift.pos": 10.0, "gripper.pos": 12.5}
    assert ours.robot.send_action(action) == stock.robot.send_action(action)
    wait_until(lambda: abs(ours.robot.get_observation()["shoulder_lift.pos"] - 10) < 0.5, "no sag")
    assert ours.bus.servos[5][at.GOAL] == stock.bus.servos[5][at.GOAL]
    with pytest.raises(ValueError, match="finite"):
        ours.robot.send_action({"shoulder_pan.pos": math.nan})


def test_while_the_users_loop_is_blocked_the_arm_stops_at_the_last_target(desk, caplog):
    ours = desk().warm_up()
    last = 0.6 * 29 / 30
    ours.stream(1.0, lambda t: [min(0.6 * t, last)] + [0.0] * 4)
    blocked, furthest = ours.bus.time, []
    wait_until(
        lambda: furthest.append(ours.arm.position[0]) or ours.bus.time > blocked + 0.5, "0.5 s"
    )
    assert max(furthest) < last + 0.1
    ours.reaches([last] + [0.0] * 4)
    ours.stream(1.0, lambda t: [last - 0.3 * t] + [0.0] * 4)
    assert ours.arm.position[0] == pytest.approx(last - 0.3, abs=0.04)
    assert "steps aside" not in caplog.text


def test_a_grasp_is_as_firm_as_the_stock_one(desk):
    duties = []
    for one in (desk(SO101FollowerConfig), desk()):
        one.robot.send_action({"gripper.pos": 60.0})
        wait_until(lambda one=one: one.arm.position[5] > 0.9, "the gripper to open")
        one.arm.objects[5] = 0.6
        one.robot.send_action({"gripper.pos": 33.0})
        one.stream(1.5, lambda t: [0.0] * 5)
        duties.append(one.arm.duty[5])
        one.robot.send_action({"gripper.pos": 60.0})
        wait_until(lambda one=one: one.arm.position[5] > 0.9, "the gripper to let go")
    assert duties[1] == pytest.approx(duties[0], rel=0.05)
    assert duties[0] < -0.2


def test_a_table_is_pressed_about_as_hard_as_stock_and_the_arm_tracks_afterwards(desk):
    forces = []
    for kind in (SO101FollowerConfig, FlexjointFollowerConfig):
        one = desk(kind).warm_up()
        one.arm.table = 0.15
        one.stream(4.0, lambda t: [0.0, min(0.25 * t, 0.45), 0.0, 0.0, 0.0])
        forces.append(one.arm.force)
    assert 0.0 < forces[1] < 1.5 * forces[0]
    one.stream(1.0, lambda t: [0.0, 0.45 * (1 - t), 0.0, 0.0, 0.0])
    one.send([0.0] * 5)
    one.reaches([0.0] * 5)


def test_one_lost_packet_goes_unnoticed_and_many_give_the_arm_back_to_lerobot(desk, caplog):
    ours = desk()
    ours.send([0.2] * 5)
    ours.bus.faults.append("missing")
    ours.reaches([0.2] * 5)
    assert "steps aside" not in caplog.text
    ours.bus.faults.extend(["missing", "corrupt", "truncated"] * 2)
    wait_until(lambda: "loses packets" in caplog.text, "a warning")
    ours.send([0.0] * 5)
    wait_until(lambda: ours.bus.servos[1][at.GOAL] == 2048, "the bare target")
    wait_until(lambda: "steers the arm again" in caplog.text, "the end of the trouble")
    ours.reaches([0.0] * 5)


def test_torque_that_the_user_switches_off_stays_off(desk):
    ours = desk()
    ours.stream(1.0, lambda t: [0.1] * 5)
    ours.robot.bus.disable_torque()
    released = ours.bus.time
    wait_until(lambda: ours.bus.time > released + 0.5, "some cycles")
    assert not any(servo[at.TORQUE] for servo in ours.bus.servos)
