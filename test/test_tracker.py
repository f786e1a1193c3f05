"""The interface for plain Python."""

import math
import re
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from bench import PERIOD, PRESET, parameters, readings

from flexjoint_adaptive import Tracker
from flexjoint_adaptive._core.reference.goal import Outcome
from flexjoint_adaptive.sim.plant import Plant, PlantFigures


class Robot:
    def __init__(self, start=0.0, zero=0.0, **changes):
        self.tracker = Tracker(parameters=parameters(["a"], **changes))
        self.plant, self.time, self.zero = Plant(PlantFigures()), start, zero

    def run(self, seconds):
        for _ in range(round(seconds / PERIOD)):
            angles = readings({"a": self.plant})
            angles["a"] += self.zero
            if setpoints := self.tracker.step(self.time, angles):
                self.plant.command(setpoints["a"], PRESET)
            self.plant.advance(PERIOD)
            self.time += PERIOD
        return self.plant.position


def test_the_manuals_page_runs_without_any_extra(tmp_path):
    page = (Path(__file__).parents[1] / "docs/python.md").read_text()
    code = "".join(re.findall(r"```python\n(.*?)```", page.partition("## Calibrating")[0], re.S))
    absent = "import sys; sys.modules.update(rclpy=None, rosbags=None, jinja2=None, mujoco=None)\n"
    command = [sys.executable, "-c", absent + code]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr) == ("goal reached at 0.20 rad\n", "")


@pytest.mark.parametrize("start", [0.0, -3.0, 1.7e9])
@pytest.mark.parametrize("duration", [0.0, 1.0])
def test_a_target_is_reached_on_any_clock(start, duration):
    robot = Robot(start)
    robot.run(0.1)
    goal = robot.tracker.move_to({"a": 0.6}, duration)
    assert robot.run(2.5) == pytest.approx(0.6, abs=0.005)
    assert (goal.outcome, robot.tracker.state) == (Outcome.SUCCEEDED, "holding")


def test_targets_at_every_step_are_followed():
    robot = Robot()
    for step in range(600):
        robot.tracker.move_to({"a": 0.4 * (1 - math.cos(step * PERIOD))})
        robot.run(PERIOD)
    assert robot.plant.position == pytest.approx(0.79, abs=0.02)
    assert not robot.tracker.supervisor.goals.last_refusal


def test_a_bad_trajectory_is_refused_and_logged_while_the_link_holds(caplog):
    robot = Robot()
    robot.run(0.1)
    for goal in (robot.tracker.follow([1.0], [[math.nan]]), robot.tracker.move_to({"b": 1.0})):
        assert goal.outcome is Outcome.REFUSED
        assert goal.reason in caplog.text
    assert robot.run(0.5) == pytest.approx(0.0, abs=0.002)
    with pytest.raises(ValueError, match="finite"):
        robot.tracker.step(math.nan, {})


def test_an_early_goal_never_starts_after_a_fault_or_a_stop():
    wrong, stopped = Robot(zero=0.9), Robot()
    goals = [robot.tracker.move_to({"a": 0.5}, 1.0) for robot in (wrong, stopped)]
    stopped.tracker.stop()
    wrong.run(0.2)
    assert "zero" in wrong.tracker.cause
    wrong.zero = 0.0
    assert [wrong.run(2.0), stopped.run(2.0)] == pytest.approx([0.0, 0.0], abs=0.002)
    assert [goal.outcome for goal in goals] == [Outcome.REFUSED] * 2


def test_a_loop_that_stalls_in_mid_motion_ends_the_goal():
    robot = Robot()
    goal = robot.tracker.move_to({"a": 1.0}, 2.0)
    there = robot.run(0.8)
    robot.time += 5.0
    assert robot.run(2.0) == pytest.approx(there, abs=0.03)
    assert goal.outcome is Outcome.INTERRUPTED


def test_estimates_outlast_a_restart(tmp_path):
    robot = Robot(estimates_file=str(tmp_path / "known.yaml"))
    robot.tracker.move_to({"a": 1.0}, 0.7)
    robot.run(1.0)
    robot.tracker.save_estimates()
    again = Robot(estimates_file=str(tmp_path / "known.yaml")).tracker.controller
    assert again.estimates[0] == pytest.approx(robot.tracker.controller.estimates[0])
    assert again.estimates != Robot().tracker.controller.estimates


@pytest.mark.parametrize("pause", [0.3, 5.0])
@pytest.mark.parametrize("before", ["nothing", "a goal", "a stream", "a stop"])
@pytest.mark.parametrize("asked_first", [True, False])
def test_a_loop_that_stands_still_at_rest_costs_nothing(pause, before, asked_first):
    robot = Robot()
    robot.run(0.1)
    goal = robot.tracker.move_to({"a": 0.1}, 0.8) if before == "a goal" else None
    while goal and not goal.outcome:
        robot.run(PERIOD)
    for _ in range(20 * (before == "a stream")):
        robot.tracker.move_to({"a": 0.0})
        robot.run(PERIOD)
    if before == "a stop":
        robot.tracker.stop()
    robot.time += pause
    start = robot.run(0.0 if asked_first else PERIOD)
    goal = robot.tracker.move_to({"a": start + 0.6}, 1.0)
    robot.run(0.5)
    assert robot.tracker.reference["a"] - start == pytest.approx(0.3, abs=0.02)
    robot.run(1.0)
    assert (goal.outcome, robot.tracker.supervisor.last_fault) == (Outcome.SUCCEEDED, "")


def test_a_far_target_before_the_first_step_is_reached():
    robot = Robot()
    robot.plant = Plant(PlantFigures(), 1.5, PRESET)
    goal = robot.tracker.move_to({"a": 0.0})
    assert robot.run(2.5) == pytest.approx(0.0, abs=0.005)
    assert goal.outcome is Outcome.SUCCEEDED


@pytest.mark.parametrize("spacing", [0.001, 0.01])
@pytest.mark.parametrize("rate", [1.0, 0.5])
def test_a_long_plan_starts_at_once_and_is_taken_in_while_it_runs(spacing, rate):
    robot, times = Robot(speed_scaling=rate), spacing * np.arange(100_000)
    robot.run(0.1)
    goal = robot.tracker.follow(times, 0.5 * np.sin(times)[:, None] ** 3)
    assert len(goal.sequels[-1].times) == len(times)
    for second in range(1, 8):
        robot.run(1.0)
        wanted = 0.5 * math.sin(rate * second + (1 - rate) * 0.08) ** 3
        assert robot.tracker.reference["a"] == pytest.approx(wanted, abs=0.006)
    assert (goal.outcome, len(goal.sequels)) == (None, 0)
    assert goal.end_time == pytest.approx(times[-1] / rate, abs=0.5)


def test_a_long_plan_with_a_late_flaw_is_refused_before_it_starts():
    robot, angles = Robot(), np.zeros((100_000, 1))
    robot.run(0.1)
    angles[-5] = math.nan
    assert robot.tracker.follow(0.001 * np.arange(100_000), angles).outcome is Outcome.REFUSED


@pytest.mark.parametrize(
    ("clock", "words"),
    [
        (lambda k: PERIOD, "stands at 0.005.*not the time step"),
        (lambda k: PERIOD * min(k, 5), "stands at 0.025"),
        (lambda k: PERIOD + 1e-4 * math.sin(k), "went back.*not the time step"),
        (lambda k: 5.0 * k, "milliseconds"),
        (lambda k: 5_000_000 * k, "milliseconds"),
        (lambda k: -PERIOD * k, "went back"),
        (lambda k: None, "the time must be a number, not None"),
        (lambda k: datetime.now(), "the time must be a number.*datetime"),
    ],
)
def test_a_clock_that_makes_no_sense_is_named(clock, words):
    robot = Robot()
    with pytest.raises(ValueError, match=words):
        [robot.tracker.step(clock(k), readings({"a": robot.plant})) for k in range(1100)]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda t: t.step(9.0, None), "`angles` must be a dictionary"),
        (lambda t: t.step(9.0, [0.0, 0.5, -0.5]), "`angles` must be a dictionary"),
        (lambda t: t.step(9.0, {"a": None}), "'a' in `angles` must be a number, not None"),
        (lambda t: t.move_to([0.5]), "`target` must be a dictionary"),
        (lambda t: t.move_to({"a": [0.5]}), "'a' in `target` must be a number"),
        (lambda t: t.move_to({"a": 0.5}, "1"), "`duration` must be a number"),
        (lambda t: t.follow([1, 2], [0.1, 0.2]), r"`positions` .* \(2, 1\), not the shape \(2,\)"),
        (lambda t: t.follow([1, 2], [[0.1], [None]]), "`positions` must have a row"),
        (lambda t: t.follow([1], [{"a": 0.1}]), "`positions` must have a row"),
        (lambda t: t.follow([1], [[0.1]], [[0, 0]]), "`velocities` must have a row"),
        (lambda t: t.follow(1.0, [[0.1]]), "`times` must be a list of numbers"),
        (lambda t: t.set([("adapt", False)]), "`changes` must be a dictionary"),
    ],
)
def test_a_wrong_argument_is_named_and_the_goal_goes_on(call, words):
    robot = Robot()
    goal = robot.tracker.follow([0.5, 1.0], [[0.2], [0.4]], [[], [0.0]])
    robot.run(0.3)
    with pytest.raises(ValueError, match=words):
        call(robot.tracker)
    robot.run(1.5)
    assert goal.outcome is Outcome.SUCCEEDED


@pytest.mark.parametrize("kind", [list, np.array])
def test_nothing_that_the_caller_changes_later_alters_a_goal(kind):
    robot, times, rows = Robot(), kind([0.5, 1.0]), kind([[0.2], [0.4]])
    robot.tracker.follow(times, rows)
    times[1], rows[1][0] = 9.0, -1.0
    assert robot.run(2.0) == pytest.approx(0.4, abs=0.005)
