"""Goals in the closed loop: tolerances, cancel, pre-emption, contact."""

import gc
import sys
from math import nan, sin

import numpy as np
import pytest
from bench import PERIOD, Bench, largest_step

from flexjoint_adaptive._core.reference.goal import Outcome
from flexjoint_adaptive._core.reference.goals import MOST_WAITING
from flexjoint_adaptive.motion.request import Request
from flexjoint_adaptive.settings.execution import tolerances


@pytest.fixture
def bench():
    return Bench().run(0.1)


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def test_the_states_follow_a_goal():
    bench = Bench()
    early = bench.move(1.0, a=1.0)
    assert (bench.supervisor.state, early.changes) == ("waiting", [Outcome.REFUSED])
    assert bench.run(0.1).supervisor.state == "holding"
    goal = bench.move(2.0, a=1.0)
    assert bench.run(0.1).supervisor.state == "tracking"
    assert bench.finish(goal) < 2.6
    assert (bench.supervisor.state, goal.changes) == ("holding", [None, Outcome.SUCCEEDED])
    assert [plant.position for plant in bench.plants.values()] == pytest.approx([1, 0], abs=0.02)


def test_cancel_brakes_within_the_limit_and_ends_at_rest(bench):
    goal = bench.move(2.0, a=1.07)
    assert bench.run(1.0).reference()[1][0] == pytest.approx(1.0, abs=0.05)
    bench.supervisor.goals.cancel(goal)
    speeds = [bench.reference()[1][0]]
    while goal.outcome is None:
        speeds.append(bench.run(PERIOD).reference()[1][0])
    assert (goal.outcome, speeds[-1]) == (Outcome.CANCELED, 0.0)
    assert np.abs(np.diff(speeds)).max() <= 40.0 * PERIOD


def test_cancels_with_a_tracking_error_neither_step_nor_sag():
    bench = Bench(["a"], law="fixed").run(0.1)
    bench.plants["a"].push = -0.05
    bench.run(3.0)
    assert bench.plants["a"].position < -0.04
    estimates, count = bench.controller.estimates, len(bench.setpoints)
    for _ in range(5):
        goal = bench.move(1.0, a=0.0)
        bench.run(0.2).supervisor.goals.cancel(goal)
        bench.finish(goal)
    assert (bench.reference()[0], bench.controller.estimates) == ([0.0], estimates)
    assert largest_step(bench.setpoints[count:]) < 0.01


@pytest.mark.parametrize("awaited", [True, False])
def test_a_new_trajectory_ends_the_goal_and_continues_its_motion(bench, awaited):
    first = bench.move(10.0, a=2.0)
    before = bench.run(1.0).reference()
    second = bench.submit(Request(["a"], [1.0], [[-0.5]]), awaited)
    while bench.supervisor.goals.work():
        pass
    assert np.array(bench.reference()) == pytest.approx(np.array(before))
    assert first.changes == [None, Outcome.INTERRUPTED]
    assert "pre-empted" in first.reason
    bench.finish(second)
    assert second.outcome is Outcome.SUCCEEDED


def test_a_refusal_leaves_the_goal_alone(bench):
    goal = bench.move(1.0, a=1.0)
    refused = bench.run(0.3).move(1.0, a=nan)
    bench.finish(goal)
    assert (refused.changes, goal.outcome) == ([Outcome.REFUSED], Outcome.SUCCEEDED)


def test_a_flood_of_trajectories_is_bounded_and_the_last_one_wins(bench):
    goals = [bench.move(1.0, a=0.01 * k) for k in range(100)]
    assert sum(goal.outcome is None for goal in goals) == MOST_WAITING
    bench.finish(goals[-1])
    assert all(goal.outcome for goal in goals)
    assert bench.plants["a"].position == pytest.approx(0.99, abs=0.02)


def test_a_stamp_on_the_nodes_clock_sets_the_start(bench):
    goal = bench.submit(Request(["a"], [0.0, 1.0], [[0.0], [0.5]]), stamp=bench.time + 0.7)
    assert abs(bench.run(0.69).reference()[0][0]) < 1e-4
    assert bench.finish(goal) == pytest.approx(1.0, abs=0.1)


def test_a_violated_path_tolerance_is_a_fault_that_gives_way_and_passes():
    bench = Bench(["a"], **{"constraints.a.trajectory": 0.1}).run(0.1)
    bench.plants["a"].blocked = True
    goal = bench.move(2.0, a=1.0)
    bench.finish(goal)
    assert goal.outcome is Outcome.PATH_VIOLATED
    assert (bench.supervisor.state, bench.controller.paused) == ("fault", True)
    assert "a is off by 0.1" in bench.supervisor.cause
    assert bench.run(2.1).reference()[0] == [0.0]
    assert (bench.supervisor.state, bench.controller.paused) == ("holding", False)
    assert abs(bench.setpoints[-1][0]) < 0.2


def test_a_link_that_still_rings_gets_its_answer_within_moveits_allowance(bench):
    goal = bench.move(2.0, a=1.0)
    start = bench.time
    while goal.outcome is None:
        bench.plants["a"].push = 0.5 * sin(25.0 * bench.time)
        bench.run(PERIOD)
    assert goal.outcome is Outcome.GOAL_VIOLATED
    assert bench.time - start < 2.7


def test_a_goals_own_tolerances_override_keep_or_lift_the_defaults(bench):
    defaults = tolerances(bench.values)
    own = defaults.overridden([("b", 0.3, 0.0)], [("a", -1.0, 0.5), ("b", 0.0, -1.0)], -1.0)
    assert (own.path.position, own.goal.position) == ([0.0, 0.3], [0.0, 0.02])
    assert (own.goal.velocity, own.goal_time) == ([0.5, 0.0], 0.0)
    for illegal in [("c", 0.1, 0.0), ("a", -2.0, 0.0), ("a", 0.0, nan)]:
        with pytest.raises(ValueError, match="none"):
            defaults.overridden([illegal], [], 0.0)


@pytest.mark.parametrize("awaited", [True, False], ids=["action", "topic"])
def test_a_blocked_link_stays_compliant_and_tracks_as_well_afterwards(awaited):
    bench = Bench(["a"]).run(0.1)
    plant = bench.plants["a"]

    def there_and_back():
        bench.finish(bench.move(2.0, a=0.0))
        bench.move(1.0, a=1.0)
        errors = bench.errors(1.2)
        bench.move(1.0, a=0.0)
        return rms(errors + bench.errors(1.2))

    there_and_back()
    before = there_and_back()
    plant.blocked, count = True, len(bench.setpoints)
    bench.submit(Request(["a"], [2.0], [[1.5]]), awaited)
    bench.run(5.0)
    assert np.abs(np.array(bench.setpoints[count:]) - plant.position).max() <= 0.45
    plant.blocked = False
    assert np.ptp(bench.run(3.0).errors(0.5)) < 0.005
    assert there_and_back() < 1.5 * before + 0.001


def test_memory_stays_flat_while_points_stream_in():
    bench = Bench(["a"], law="fixed", rate=20.0).run(0.1)
    bench.send = lambda *state: (bench.deliver(*state), bench.setpoints.clear())

    def blocks_after(points):
        for _ in range(points):
            bench.submit(Request(["a"], [0.1], [[0.1 * sin(bench.time)]]), awaited=False)
            bench.run(0.05, 0.05)
        gc.collect()
        return sys.getallocatedblocks()

    early = blocks_after(300)
    assert blocks_after(1000) - early < 300


def test_a_goals_progress_counts_on_its_own_clock():
    bench = Bench(["a"]).run(0.1)
    bench.submit(Request(["a"], [1.0, 2.0, 3.0], [[0.1], [0.2], [0.3]]))
    assert bench.run(0.5).supervisor.goals.progress() == pytest.approx((0.5, 0.5, 0), abs=0.02)
    bench.supervisor.goals.scale(0.5)
    assert bench.run(2.0).supervisor.goals.progress() == pytest.approx((1.6, 2.5, 1), abs=0.03)
