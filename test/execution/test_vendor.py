"""config/qbmove_vendor.yaml as shipped, on a qbmove that behaves as under the vendor's stack."""

import pytest

from flexjoint_adaptive import Outcome, Tracker
from flexjoint_adaptive.sim.plant import Plant, PlantFigures

NAMES = ["qbmove1_shaft_joint", "qbmove1_motor_1_joint", "qbmove1_motor_2_joint"]


class Vendor:
    """It starts with both motors at zero. While `failing`, it publishes zeros."""

    def __init__(self, preset=0.0):
        self.tracker, self.plant = Tracker("qbmove_vendor"), Plant(PlantFigures(), 0.0, preset)
        self.time, self.failing, self.links = 0.0, False, []

    def run(self, seconds):
        for _ in range(round(200 * seconds)):
            readings = [0.0] * 3 if self.failing else self.plant.read()
            if sent := self.tracker.step(self.time, dict(zip(NAMES, readings, strict=True))):
                first, second = sent.values()
                self.plant.command((first + second) / 2, (first - second) / 2)
            self.plant.advance(0.005)
            self.time += 0.005
            self.links.append(self.plant.position)
        return self

    def go(self, angle):
        goal = self.tracker.move_to({NAMES[0]: angle}, 1.5)
        self.run(3.2)
        return goal.outcome

    @property
    def preset(self):
        _, first, second = self.plant.read()
        return (first - second) / 2


def test_from_slack_springs_it_reaches_four_goals():
    robot = Vendor().run(0.3)
    assert "start_preset" in robot.tracker.cause
    assert [robot.go(angle) for angle in (0.8, -0.6, 1.2, 0.0)] == [Outcome.SUCCEEDED] * 4
    assert (max(robot.links) < 1.21, robot.preset) == (True, pytest.approx(0.45, abs=0.01))


def test_zeros_with_the_link_at_zero_are_a_fault_until_the_reads_are_back():
    robot = Vendor().run(2.0)
    robot.failing = True
    robot.run(1.0)
    assert (robot.tracker.state, "zeros" in robot.tracker.cause) == ("fault", True)
    assert robot.go(0.5) is Outcome.REFUSED
    assert (max(map(abs, robot.links)) < 0.005, robot.preset > 0.44) == (True, True)
    robot.failing = False
    assert robot.run(1.0).go(0.5) is Outcome.SUCCEEDED


def test_a_single_failed_read_is_dropped():
    robot = Vendor().run(2.0)
    robot.failing = True
    robot.run(0.005).failing = False
    assert robot.run(0.5).tracker.supervisor.intake.gate.dropped == 1
    assert not robot.tracker.supervisor.last_fault


def test_zeros_at_the_start_latch_no_preset():
    robot = Vendor(preset=0.45)
    robot.failing = True
    robot.run(0.5).failing = False
    assert robot.run(2.0).go(0.5) is Outcome.SUCCEEDED
    assert robot.preset == pytest.approx(0.45, abs=0.01)
