"""The interface for plain Python."""

import math
import re
import subprocess
import sys
from pathlib import Path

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
    (code,) = re.findall(r"```python\n(.*?)```", page, re.S)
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
