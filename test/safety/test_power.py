"""Motors that lose their power, first readings that are false, and a model that is."""

import math
from dataclasses import replace

import numpy as np
import pytest
from field_faults import User, bus_servo, qbmove, ramp, servo_gripper

from flexjoint_adaptive import Event, Outcome
from flexjoint_adaptive.benchmark.machines._changing import WIRING
from flexjoint_adaptive.sim.plant import Obstacle, Plant
from flexjoint_adaptive.sim.rig import QbmoveRig


def starting_at(machine, position):
    figures = machine.build().plants[0].figures
    return replace(machine, build=lambda: QbmoveRig(Plant(figures, position)))


@pytest.mark.parametrize("machine", [bus_servo, servo_gripper])
def test_a_link_that_was_moved_with_the_torque_off_returns_slowly(machine):
    user = User(machine()).warm_up()
    user.plant.limp = 0.05
    for angle in np.linspace(0.0, 0.9, 100):
        user.plant.obstacle = Obstacle(30.0, angle, angle, 0.3)
        user.run(0.02)
    user.plant.obstacle = None
    user.run(1.0)
    assert {warning.code for warning in user.tracker.warnings} & {"motor_lost", "contact"}
    user.plant.limp = 0.0
    links = user.run(5.0)
    assert abs(np.diff(links)).max() * machine().rate < 2.0
    assert abs(links[-1]) < 0.01
    assert not user.codes() & set(WIRING)


@pytest.mark.parametrize("reset", [False, True])
def test_after_a_motor_has_stood_in_mid_goal_the_next_goal_is_reached(reset):
    user = User(qbmove()).warm_up()
    tracker, (joint,) = user.tracker, user.joints
    first = tracker.move_to({joint: 1.5}, 2.0)
    user.run(0.8)
    user.plant.powered = False
    user.run(5.0)
    assert first.outcome is Outcome.GOAL_VIOLATED
    assert "motor does not follow" in first.reason
    user.plant.powered, known = True, tracker.controller.estimates
    if reset:
        tracker.reset()
    assert np.ptp(user.run(0.5)) < 0.2
    second = tracker.move_to({joint: -0.5}, 1.5)
    assert user.run(2.5)[-1] == pytest.approx(-0.5, abs=0.005)
    assert second.outcome is Outcome.SUCCEEDED
    assert tracker.controller.estimates[0] == pytest.approx(known[0], rel=0.1)


def test_reset_leaves_a_fault_and_holds_where_the_robot_is():
    user = User(bus_servo()).warm_up()
    user.spoil = lambda angles: {**angles, "motor": angles["motor"] + 1.0}
    user.run(1.0)
    user.spoil = dict
    user.run(1.0)
    assert user.tracker.modes == {"joint": "fault"}
    assert user.tracker.warnings[0].code == "wrong_motor_reading"
    user.tracker.reset()
    assert abs(user.run(1.0)).max() < 0.01
    assert user.tracker.modes == {"joint": "closed_loop"}
    assert user.tracker.reference["joint"] == pytest.approx(0.0, abs=0.01)


@pytest.mark.parametrize("machine", [bus_servo, servo_gripper])
@pytest.mark.parametrize("seconds", [0.05, 1.5])
def test_failed_first_reads_move_nothing(machine, seconds):
    limits = {"limits.joint.lower": -2.0, "limits.joint.upper": 2.0}
    user = User(starting_at(machine(), 1.0), **limits)
    user.spoil = lambda angles: dict.fromkeys(angles, -math.pi)
    user.run(seconds)
    (warning,) = user.tracker.warnings
    assert (warning.code, warning.joint, user.sent) == ("outside_limits", "joint", [])
    assert "read has failed" in warning
    user.spoil = dict
    assert user.run(2.0) == pytest.approx(1.0, abs=0.01)
    assert user.tracker.state == "holding"


@pytest.mark.parametrize(
    ("read", "cause"), [(lambda angle: angle % math.tau, "2π"), (math.degrees, "unit")]
)
def test_control_never_starts_from_readings_outside_the_limits(read, cause):
    limits = {"limits.joint.lower": -1.5, "limits.joint.upper": 1.5}
    user = User(starting_at(bus_servo(), -0.3), **limits)
    user.spoil = lambda angles: {name: read(angle) for name, angle in angles.items()}
    user.run(2.0)
    assert (user.sent, user.tracker.modes) == ([], {"joint": "waiting"})
    assert cause in user.tracker.cause


def test_a_model_that_is_worse_than_none_gives_way_to_direct():
    changes = {"adapt": False, "springs.joint.initial": [0.02]}
    ours = User(bus_servo(), **changes)
    ours.run(0.3)
    times = np.arange(0.05, 14.0, 0.05)
    ours.tracker.follow(times, [ramp([0.0], [1.0], 0.9)(abs((t + 0.9) % 1.8 - 0.9)) for t in times])
    ours.run(9.0)
    assert ours.tracker.modes == {"joint": "direct"}
    event = next(event for event in ours.tracker.events if event.code == "direct")
    assert isinstance(event, Event)
    assert event.figures["error"] > event.figures["direct_error"]
    ours.run(1.0)
    assert ours.sent[-1] == pytest.approx(ours.tracker.reference["joint"], abs=1e-6)


@pytest.mark.parametrize(
    ("machine", "step"), [(qbmove, 0.07), (bus_servo, 0.11), (servo_gripper, 0.2)]
)
def test_a_step_in_a_reading_that_a_fast_link_could_make_moves_nothing(machine, step):
    user = User(machine()).warm_up()
    user.spoil = lambda angles: angles | {user.joints[0]: angles[user.joints[0]] + step}
    assert abs(user.run(2.0)).max() < 0.005
