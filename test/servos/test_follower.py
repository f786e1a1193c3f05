"""The plugin's work without LeRobot: on the emulated SO-101's registers, in simulated time."""

import math
import threading

import numpy as np
import pytest

pytest.importorskip("mujoco")

from flexjoint_adaptive._follower.follower import Follower
from flexjoint_adaptive._follower.health import Health
from flexjoint_adaptive._follower.steering import Steering
from flexjoint_adaptive.sim._bus_servos import SO101
from flexjoint_adaptive.sim.emulator import _feetech as at
from flexjoint_adaptive.sim.emulator import _so101 as so101
from flexjoint_adaptive.sim.signals import ENCODER_STEP

ARM = SO101[:5]
REGISTERS = {"Present_Position": at.POSITION, "Goal_Position": at.GOAL, "Present_Load": at.LOAD}
REGISTERS |= {"Present_Temperature": at.TEMPERATURE, "Status": at.STATUS}


class Bench:
    """Without a `memory`, targets go straight to the servos."""

    def __init__(self, memory=None, overload=80):
        self.arm, self.losing, self.writes, self.follower = so101.Follower(), 0, 0, None
        self.servos = dict(zip(ARM, self.arm.servos, strict=False))
        for servo in self.arm.servos:
            servo[at.P_COEFFICIENT], servo[at.OVERLOAD] = 16, overload
        self.arm.advance(1.0)
        if memory:
            ranges = {name: (x[at.LOWEST], x[at.HIGHEST]) for name, x in self.servos.items()}
            health = Health(dict.fromkeys(ARM, overload / 100), dict.fromkeys(ARM, 70))
            self.steering = Steering(ranges, memory, {})
            self.follower = Follower(self, self.steering, health, lambda: self.arm.time)

    def read(self, register):
        if self.losing:
            self.losing -= 1
            raise ConnectionError
        return {name: servo[REGISTERS[register]] for name, servo in self.servos.items()}

    def write(self, goals):
        self.writes += 1
        for name, goal in goals.items():
            self.servos[name][at.GOAL] = goal

    def run(self, seconds, angle=None):
        """Targets come at 25 Hz. Returns the shoulder's errors."""
        errors = []
        for step in range(round(50 * seconds)):
            if angle and not step % 2:
                self.target = angle(self.arm.time) if callable(angle) else angle
                ticks = dict.fromkeys(ARM, 2048 + round(self.target / ENCODER_STEP))
                (self.follower.aim if self.follower else self.write)(ticks)
            if self.follower:
                self.follower.cycle()
            self.arm.advance(0.02)
            errors.append(self.arm.arm.position[1] - getattr(self, "target", 0.0))
        return np.array(errors)


def wave(time):
    return 0.3 * math.sin(2.0 * time)


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path / "learned.yaml")


def test_a_stream_is_followed_and_what_was_learned_serves_the_next_run(bench, tmp_path):
    first = bench.run(3.0, wave)
    ours, stock = bench.run(5.0, wave), Bench().run(8.0, wave)[150:]
    assert ours.std() < stock.std() / 2
    assert abs(ours.mean()) < 0.005 < abs(stock.mean()) / 5
    bench.follower.stop()
    again = Bench(tmp_path / "learned.yaml")
    assert (
        again.steering.tracker.controller.estimates == bench.steering.tracker.controller.estimates
    )
    assert abs(again.run(3.0, wave)[25:]).mean() < abs(first[25:]).mean()


def test_an_arm_that_lay_at_its_limit_catches_up_with_its_leader_without_a_warning(bench, caplog):
    for on in (0, 1):
        for servo in bench.arm.servos:
            servo.write(at.TORQUE[0], bytes([on]))
        bench.run(0.1 if on else 4.0)
    errors = bench.run(4.0, wave)
    assert errors[0] > 1.5 > 30 * abs(errors[125:]).max()
    assert "steps aside" not in caplog.text


def test_a_damaged_memory_is_named_and_left_as_it_is(tmp_path, caplog):
    (memory := tmp_path / "learned.yaml").write_text("{")
    bench = Bench(memory)
    assert abs(bench.run(3.0, 0.2)[-1]) < 0.005
    bench.follower.stop()
    assert (memory.read_text(), "learning afresh" in caplog.text) == ("{", True)


def test_nothing_is_written_before_a_target_or_after_a_release(bench):
    bench.run(0.5)
    assert not bench.writes
    bench.run(1.0, 0.2)
    bench.follower.release()
    writes = bench.writes
    bench.run(0.5)
    assert bench.writes == writes > 0


@pytest.mark.parametrize("seconds", [0.2, 3.0])
def test_at_the_end_a_move_is_finished_and_an_arm_at_rest_does_not_drop(bench, seconds):
    bench.run(0.04, 0.5)
    before = bench.run(seconds)[-1]
    bench.follower.stop()
    bench.follower = None
    assert abs(bench.run(1.0)[-1]) < (0.1 if abs(before) > 0.3 else 0.005)


def test_a_single_target_is_reached_though_a_packet_is_lost(bench, caplog):
    bench.run(0.04, 0.5)
    bench.run(0.1)
    bench.losing = 1
    assert abs(bench.run(3.0)[-1]) < 0.005
    assert "steps aside" not in caplog.text


@pytest.mark.parametrize("cause", ["loses packets", "is hot"])
def test_at_trouble_the_servos_get_the_bare_target_until_it_is_over(bench, cause, caplog):
    bench.run(3.0, 0.2)
    shoulder = bench.servos["shoulder_lift"]
    bench.losing, shoulder[at.TEMPERATURE] = (5, 30) if "packets" in cause else (0, 66)
    sagged = bench.run(1.5, 0.1)[-1]
    assert cause in bench.follower.aside
    assert cause in caplog.text
    assert shoulder[at.GOAL] == 2048 + round(0.1 / ENCODER_STEP)
    shoulder[at.TEMPERATURE] = 40
    errors = bench.run(6.0)
    assert (bench.follower.aside, abs(errors[-1]) < 0.005) == ("", True)
    assert errors.max() < sagged + 0.005


def test_a_computer_that_keeps_missing_cycles_leaves_the_arm_to_its_targets(bench):
    for _ in range(5):
        bench.run(0.1, 0.2)
        bench.arm.advance(0.06)
    assert "too busy" in bench.follower.aside


@pytest.mark.parametrize("depth", [0.08, 0.2])
def test_it_overloads_a_servo_no_sooner_than_direct(depth, tmp_path):
    def tripped_after(bench):
        bench.run(4.0, lambda time: wave(time) / 2)
        bench.run(1.5, 0.01)
        bench.arm.arm.objects[0] = 0.0
        for step in range(100):
            bench.run(0.04, -depth)
            if bench.servos["shoulder_pan"][at.STATUS]:
                return step
        return math.inf

    ours, direct = (tripped_after(Bench(x, overload=25)) for x in (tmp_path / "kept.yaml", None))
    assert ours >= direct - 1
    assert (direct < math.inf) == (depth > 0.1)


def test_a_thread_that_fails_or_hangs_leaves_the_arm_to_its_targets(bench, tmp_path, caplog):
    bench.run(1.0, 0.2)
    bench.arm.advance(0.3)
    bench.follower.aim({"elbow_flex": 2300})
    assert bench.servos["elbow_flex"][at.GOAL] == 2300
    assert "does not keep up" in caplog.text
    bench.run(0.5)
    assert not bench.follower.aside

    written = threading.Event()
    bench.read, bench.write = None, lambda goals: written.set()
    bench.follower.start()
    assert written.wait(30.0)
    bench.follower.stop()
    assert "thread has failed" in bench.follower.aside
    assert not (tmp_path / "learned.yaml").exists()


def test_the_bus_answers_whole_packets_however_they_are_cut_and_passes_over_junk():
    bus = so101.Follower()
    ping, read = bytes.fromhex("ffff010201fb"), bytes.fromhex("ffff0104023802be")
    stream = b"\x00\xff" + ping + ping[:-1] + b"\x00" + read
    replies = [reply.hex() for byte in stream for reply in bus.hear(bytes([byte]), 0.0)]
    assert replies == ["ffff010200fc", "ffff0104000008f2"]
