"""Loads and contacts are no faults, and never lead the setpoint away."""

import math

import numpy as np
import pytest
from bench import PERIOD, Bench

from flexjoint_adaptive._core.reference.goal import Outcome


def ready(moved, **changes):
    """A holding joint. One that has `moved` has proven its readings."""
    bench = Bench(["a"], **changes).run(0.3)
    for target in (0.8, 0.0) * moved:
        bench.finish(bench.move(1.5, a=target))
    return bench.run(0.3)


def pushed(bench, torque, seconds):
    """The link's true angles under a `torque` that is a function of time."""
    plant, angles = bench.plants["a"], []
    for time in np.arange(0.0, seconds, PERIOD):
        plant.push = torque(time)
        bench.run(PERIOD)
        angles.append(plant.position)
    return np.array(angles)


@pytest.mark.parametrize("moved", [False, True])
def test_an_overload_does_not_drag_the_setpoint(moved):
    bench = ready(moved, **{"limits.a.deflection": 0.2})
    bench.setpoints.clear()
    assert pushed(bench, lambda time: -2.5 * min(time / 2, 1.0), 3.0).min() > -0.45
    assert np.min(bench.setpoints) > -0.01
    assert not bench.supervisor.last_fault


@pytest.mark.parametrize("moved", [False, True])
def test_a_link_comes_back_after_a_push_and_after_its_end(moved):
    bench = ready(moved)
    for torque in (0.3, 0.0):
        assert abs(pushed(bench, lambda _, torque=torque: torque, 4.0)[-50:]).max() < 0.01
    assert not bench.supervisor.last_fault


def test_a_shaken_link_is_no_fault_and_stays_centred():
    bench = ready(False)
    angles = pushed(bench, lambda time: 0.3 * math.sin(2 * math.pi * time), 5.0)
    assert abs(angles[-800:].mean()) < 0.03
    assert not bench.supervisor.last_fault


@pytest.mark.parametrize("moved", [False, True])
def test_the_spring_unwinds_after_an_abort_at_a_wall(moved):
    bench = ready(moved, **{"constraints.a.trajectory": 0.1})
    plant, goal = bench.plants["a"], bench.move(2.0, a=1.0)
    for _ in range(800):
        plant.blocked = 0.3 <= plant.position < np.mean(plant.motors)
        bench.run(PERIOD)
    assert goal.outcome is Outcome.PATH_VIOLATED
    assert plant.position == pytest.approx(0.3, abs=0.02)
    assert np.mean(plant.motors) - plant.position < 0.03
    assert bench.supervisor.state == "holding"
