"""Real clients' messages, in a closed loop with a qbmove. docs/clients.md quotes these runs."""

import numpy as np
import pytest
from bench import PERIOD, PRESET, Bench
from clients import (
    PLANNERS,
    as_request,
    humble_jog,
    leader,
    leader_angle,
    rolling_window,
    time_optimal,
    trailing,
    with_pause,
)

from flexjoint_adaptive._core.reference.goal import Outcome
from flexjoint_adaptive.sim.plant import Plant, PlantFigures


@pytest.fixture
def bench():
    """One joint that has moved for a few seconds, and rests at zero."""
    bench = Bench(["a"]).run(0.1)
    for target in (0.8, -0.8, 0.0):
        bench.finish(bench.move(1.3, a=target))
    return bench


def watch(bench, seconds, sender=None, every=2):
    """The link's true angle at each step. `sender(time)` gives a message `every` so many."""
    link, start = [], bench.time
    for k in range(round(seconds / PERIOD)):
        if sender and k % every == 0:
            request = sender(bench.time - start)
            stamp = 0.0 if request.start is None else start + request.start
            bench.submit(request, awaited=False, stamp=stamp)
        link.append(bench.run(PERIOD).plants["a"].position)
    return np.array(link)


def refusals(bench):
    return [line for line in bench.lines if "refused" in line]


@pytest.mark.parametrize("planner", PLANNERS)
def test_plans_at_the_limits_succeed_within_moveits_allowance(bench, planner):
    for ends in ([0.0, 1.5], [1.5, 1.3]):
        plan = planner(ends, 0.1, 5.5, 40.0)
        goal = bench.run(0.3).submit(as_request(plan))
        assert bench.finish(goal) < 1.1 * plan[0][-1] + 0.5
        assert goal.outcome is Outcome.SUCCEEDED


def test_the_link_rests_in_a_pause_between_two_plans(bench):
    plans = (time_optimal(ends, 0.1, 2.0, 4.0) for ends in ([0, -1], [-1, -1.8]))
    bench.submit(as_request(with_pause(*plans, 3.0)))
    assert abs(watch(bench, 3.9)[round(1.2 / PERIOD) :] + 1.0).max() < 0.02


@pytest.mark.parametrize(("seconds", "angle"), [(2.0, 1.0), (2.0, 2.0), (3.0, -1.5)])
def test_a_cancel_neither_jerks_the_setpoint_nor_kicks_it_back(bench, seconds, angle):
    goal = bench.move(seconds, a=angle)
    bench.run(seconds / 2).supervisor.goals.cancel(goal)
    bench.setpoints.clear()
    setpoints = np.sign(angle) * np.ravel(bench.run(2.0).setpoints)
    assert abs(np.diff(setpoints)).max() < 0.045  # Encoder steps alone make it vary threefold.
    assert setpoints.max() - setpoints[-1] < 0.045  # The feedback's answer to one encoder step.
    assert goal.outcome is Outcome.CANCELED


def test_the_link_trails_a_leader_arm_by_under_a_tenth_of_a_second(bench):
    link = watch(bench, 8.0, leader)
    delay, error = trailing(PERIOD * np.arange(1, len(link) + 1), link, leader_angle)
    assert (delay < 0.1, error < 0.015, refusals(bench)) == (True, True, [])


@pytest.mark.parametrize("with_velocity", [False, True])
def test_a_jog_on_the_measured_angle_goes_as_far_as_the_motor_alone(bench, with_velocity):
    alone = Plant(PlantFigures(), 0.0, PRESET)
    for _ in range(57):
        alone.command(alone.read()[0] + 0.034, PRESET)
        alone.advance(0.035)
    read = bench.plants["a"].read
    link = watch(bench, 2.0, lambda _: humble_jog(read()[0], 1.0, with_velocity), every=7)
    assert 0.8 * alone.position < link[-1] < 2.0


def test_a_rolling_window_that_stops_sharply_leaves_no_ringing(bench):
    def angle(time):
        return float(np.clip(time - 0.3, 0.0, 1.0))

    link = watch(bench, 2.5, lambda time: rolling_window(time, angle))
    assert abs(link[round(1.6 / PERIOD) :] - 1.0).max() < 0.02
    assert not refusals(bench)
