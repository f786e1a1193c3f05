"""The virtual joints for the preset and the stiffness, in a trajectory."""

import pytest
from bench import Bench

from flexjoint_adaptive._core.reference.goal import Outcome
from flexjoint_adaptive.motion.request import Request

LINK, PRESET = "cube_shaft_joint", "cube_stiffness_preset_virtual_joint"
STIFFNESS = "cube_stiffness_virtual_joint"


@pytest.fixture
def bench():
    return Bench([LINK, "b"]).run(0.1)


def test_it_runs_from_the_measured_preset_through_the_points(bench):
    rows, presets = [[0.6, 0.1], [1.0, 0.2]], bench.supervisor.goals.presets
    goal = bench.submit(Request([PRESET, LINK], [1.0, 2.0], rows, [[0.0, 0.1], [0.0, 0.0]]))
    bench.run(0.5)
    assert presets.values == pytest.approx([0.4225, 0.5], abs=0.005)
    bench.run(1.495)
    assert presets.values[0] == pytest.approx(0.575, abs=0.005)
    bench.preset = 0.575
    bench.finish(goal)
    assert (goal.outcome, bench.reference()[0][0]) == (
        Outcome.SUCCEEDED,
        pytest.approx(0.2, abs=1e-3),
    )


def test_alone_it_leaves_the_links_holding_and_a_cancel_stops_it(bench):
    goal = bench.submit(Request([PRESET], [1.0], [[0.0]]))
    assert bench.run(0.5).supervisor.goals.presets.values[0] == pytest.approx(0.25, abs=0.01)
    bench.supervisor.goals.cancel(goal)
    assert not bench.run(0.02).supervisor.goals.presets.values
    assert bench.reference()[0] == pytest.approx([0.0, 0.0], abs=1e-9)


@pytest.mark.parametrize(
    ("row", "words"),
    [([0.0, 1.5], "1.5, not 0 to 1"), ([0.0, float("nan")], "nan"), ([0.0], "1 values")],
)
def test_an_unfit_one_is_refused(bench, row, words):
    goal = bench.submit(Request([LINK, PRESET], [1.0], [row]))
    bench.run(0.02)
    assert (goal.outcome, words in goal.reason) == (Outcome.REFUSED, True)


def test_a_preset_that_is_not_measured_is_never_guessed():
    bench = Bench([LINK, "b"], **{"motors.b": None}).run(0.1)
    lone = bench.submit(Request([PRESET], [1.0], [[0.5]]))
    bench.submit(Request([PRESET, "b_stiffness_preset_virtual_joint"], [1.0], [[0.5, 1.0]]))
    assert bench.run(0.02).supervisor.goals.presets.values == pytest.approx([0.5, 0.575], abs=0.01)
    assert "b_stiffness_preset_virtual_joint is not measured" in lone.reason


def test_a_goal_waits_for_its_preset_while_that_comes_nearer(bench):
    goal = bench.submit(Request([PRESET], [0.1], [[0.2]]))
    while goal.outcome is None:
        bench.preset = max(bench.preset - 0.005, 0.115)
        bench.run(0.025)
    assert (goal.outcome, bench.preset) == (Outcome.SUCCEEDED, pytest.approx(0.115, abs=0.01))


def test_a_preset_that_does_not_come_fails_its_goal(bench):
    goal = bench.submit(Request([PRESET], [0.1], [[0.2]]))
    bench.finish(goal)
    assert (goal.outcome, goal.reason.code) == (Outcome.GOAL_VIOLATED, "preset_tolerance")


@pytest.mark.parametrize(
    ("names", "row", "words"),
    [
        ([STIFFNESS], [-1.0], "not a stiffness"),
        ([STIFFNESS, PRESET], [1.0, 0.5], "given twice"),
    ],
)
def test_an_unfit_stiffness_is_refused(bench, names, row, words):
    goal = bench.submit(Request(names, [1.0], [row]))
    bench.run(0.02)
    assert (goal.outcome, words in goal.reason) == (Outcome.REFUSED, True)
