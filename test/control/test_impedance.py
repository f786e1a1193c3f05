"""A soft link: what a hand feels, what is sensed, and that the guards still hold."""

from copy import deepcopy
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from flexjoint_adaptive import Tracker
from flexjoint_adaptive.benchmark.machines import joints, softness
from flexjoint_adaptive.benchmark.machines.runs import Autopilot
from flexjoint_adaptive.benchmark.machines.softness import PUSH, Handled
from flexjoint_adaptive.sim._shipped import JOINT
from flexjoint_adaptive.sim.sensors import Misreading, SensorFigures

STIFFNESS = f"impedance.{JOINT}.stiffness"


@pytest.fixture(scope="module")
def qbmove():
    return Handled(joints.qbmove(Random(0)))


@pytest.fixture(scope="module")
def bus_servo():
    return Handled(joints.bus_servo(Random(0)))


@pytest.mark.parametrize("kind", ["qbmove", "bus_servo"])
@pytest.mark.parametrize("share", [0.25, 2.9])
def test_the_commanded_stiffness_is_felt_and_nothing_rings(request, kind, share):
    trained = request.getfixturevalue(kind)
    pushed = softness.pushed(trained, share * trained.own_stiffness)
    assert pushed[:2] == pytest.approx([1.0, 1.0], rel=0.15)
    assert (pushed.left < 0.02, pushed.wall < 0.01, pushed.hand < 0.01) == (True, True, True)


def test_a_released_link_is_helped_over_its_friction(qbmove):
    assert softness.pushed(qbmove, 0.25 * qbmove.own_stiffness).left < 0.013


def test_a_pushed_link_that_is_stiffened_tenfold_returns_gently(qbmove):
    one = qbmove.feel(stiffness=0.2 * qbmove.own_stiffness)
    one.run(2.0, PUSH)
    one.tracker.set({STIFFNESS: 2.5 * qbmove.own_stiffness})
    assert abs(np.diff(one.run(2.0, PUSH)[0])).max() * one.machine.rate < 1.15


def test_a_stiffness_beyond_the_delays_reach_is_capped_with_a_warning(bus_servo):
    (warning,) = bus_servo.feel(stiffness=500.0).tracker.controller.warnings()
    assert bus_servo.own_stiffness < float(warning.split()[6]) < 2 * bus_servo.own_stiffness


def test_following_the_spring_lets_a_preset_change_the_feel(qbmove):
    for preset in (0.45, 0.55):
        one = qbmove.feel(follow_spring=True)
        for one.preset in np.linspace(0.5, preset, 5):
            one.run(0.05)
        assert PUSH / one.run(2.0, PUSH)[0, -1] == pytest.approx(one.own_stiffness, rel=0.15)


def test_a_push_in_motion_stays_external_until_it_is_taken_as_the_load(qbmove):
    one = qbmove.feel(stiffness=0.8)
    one.move(12.0)
    assert abs(one.run(2.0)[0]).max() < 0.015
    assert one.run(4.0, PUSH)[:2, -200:].mean(axis=1) == pytest.approx([0.125, PUSH], rel=0.15)
    one.tracker.take_load()
    assert abs(one.run(4.0, PUSH)[:2, -200:].mean(axis=1)).max() < 0.02
    assert not one.tracker.supervisor.last_fault


def test_a_change_of_feel_under_a_push_makes_no_jump(qbmove):
    one = deepcopy(qbmove)
    one.run(1.0, PUSH)
    for stiffness, gives in ((0.4, 0.24), (4.0, 0.025), (0.4, 0.24), (0.0, 0.0)):
        one.tracker.set({STIFFNESS: stiffness})
        errors, _, setpoints = one.run(1.5, PUSH)
        assert abs(np.diff(setpoints)).max() < 0.03
        assert errors[-1] == pytest.approx(gives, rel=0.15, abs=0.003)
    assert not one.tracker.supervisor.last_fault


def test_a_touch_stops_the_motion_within_a_tenth_of_a_second_and_free_motion_does_not(qbmove):
    assert softness.touched(qbmove) < 0.1


def run(machine, goal, seconds=3.0):
    pilot = Autopilot(replace(machine, told={**machine.told, STIFFNESS: goal[0]}), goal[1])
    _, errors = machine.run(pilot, -0.5, seconds)
    return abs(errors).max(), pilot.supervisor.last_fault


def test_a_loaded_link_that_is_soft_from_the_start_does_not_drop():
    moved, fault = run(joints.qbmove(Random(0), gravity=0.4), (0.4, 3.0))
    assert (moved < 0.15, fault) == (True, "")


@pytest.mark.parametrize("stiffness", [0.4, 3.0])
@pytest.mark.parametrize("scale", [1.0, -1.0])
def test_a_hand_is_no_fault_and_a_wrong_sign_does_not_run_away(stiffness, scale):
    events = [(0.5, lambda rig: setattr(rig.plants[0], "push", 0.05))]
    machine = replace(joints.qbmove(Random(0)), motion=Still(), events=events)
    machine = replace(machine, sensors=SensorFigures(link=Misreading(scale=scale)))
    moved, fault = run(machine, (stiffness, None))
    assert (moved < 0.16, fault) == (True, "")


class Still:
    def sample(self, time):
        return [0.0], [0.0], [0.0]


def test_only_the_composite_law_takes_a_feel():
    with pytest.raises(ValueError, match="stiffness' needs `law: composite`"):
        Tracker("paper", {STIFFNESS: 1.0})
