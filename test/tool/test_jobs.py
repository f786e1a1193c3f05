"""The tool's jobs on the simulated arm of qbmoves, with a file that `Calibrator` wrote."""

from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest

from flexjoint_adaptive import Outcome
from flexjoint_adaptive.benchmark._tool import jobs
from flexjoint_adaptive.benchmark._tool.lab import Lab
from flexjoint_adaptive.sim._harness import Trouble


@pytest.fixture(scope="module")
def trained():
    return Lab(file=Path(__file__).with_name("calibrated.yaml"))


@pytest.fixture
def lab(trained):
    return deepcopy(trained)


def codes(events):
    return {event.code for event in events}


def test_a_soft_axis_gives_way_and_the_firm_ones_hold(lab):
    found = jobs.push(lab)
    assert found["stiffness"] == pytest.approx(jobs.SOFT, rel=0.2)
    assert max(found["firm"], found["left"]) < 0.004
    assert found["misread"] < 0.2
    assert "contact" not in codes(lab.tracker.events)


def test_it_wipes_at_a_set_force_and_no_goal_fails(lab):
    found = jobs.wipe(lab, force=2.0)
    assert (found["force"], found["failed"]) == (pytest.approx(2.0, rel=0.2), 0)
    assert found["aside"] < 0.004


def test_a_table_across_a_firm_axis_is_still_a_contact(lab):
    lab.tracker.set({"tool.stiffness": [jobs.SOFT, 0, 0, 0, 0, 0]})
    lab.rig.table = lab.tool[2] - 0.01
    goal = lab.tracker.move_tool(lab.tool - [0.0, 0.0, 0.05], duration=1.0)
    lab.finish(goal)
    assert goal.outcome is Outcome.GOAL_VIOLATED
    assert "contact" in codes(lab.tracker.events)


def test_a_stiffness_that_cannot_be_had_is_named_and_feeds_no_swing(lab):
    lab.tracker.set({"tool.stiffness": [5000, 5000, 5000, 1, 0, 0]})
    lab.run(0.2)
    assert codes(lab.tracker.warnings) == {"stiffness_capped", "axis_firm"}
    direct = Lab(told={"law": "direct"})
    assert peak_after_a_knock(lab) < 1.25 * peak_after_a_knock(direct) + 0.03


def peak_after_a_knock(lab):
    """With the commands suddenly 60 ms late."""
    start = lab.position
    lab.harness._troubles.append(Trouble(lab.harness.now, np.inf, command_delay=0.06))
    lab.rig.tool_force = (0.6, 0.6, 0.6)
    lab.run(0.2)
    lab.rig.tool_force = (0.0, 0.0, 0.0)
    return abs(lab.run(3.0, lambda _: lab.position) - start).max()


def test_a_tool_that_is_made_firm_returns_without_a_jump(lab):
    start = lab.tool
    lab.tracker.set({"tool.stiffness": [10, 0, 10, 0, 0, 0]})
    lab.rig.tool_force = (-0.5, 0.0, 0.0)
    lab.run(1.5)
    assert start[0] - lab.tool[0] > 0.04
    lab.tracker.set({"tool.stiffness": [0] * 6})
    speeds = np.diff(lab.run(2.0, lambda _: lab.position), axis=0) / 0.005
    assert abs(speeds).max() < 2.0
    assert lab.tool == pytest.approx(start, abs=0.004)


def test_an_announced_payload_hardly_dips_and_is_put_down_again(lab, trained):
    unannounced = jobs.pick(deepcopy(trained), announced=False)
    assert jobs.pick(lab, announced=True)["dip"] < min(unannounced["dip"] / 2, 0.01)
    assert lab.tracker.external_wrench == pytest.approx([0.0] * 6, abs=0.3)
    lab.tracker.carry(0.0, delay=0.1, duration=0.3)

    def unloaded(time):
        lab.rig.tool_mass = jobs.MASS * min(max((0.4 - time) / 0.3, 0.0), 1.0)
        return lab.error

    assert abs(lab.run(1.0, unloaded)).max() < 0.01


def test_a_load_that_is_taken_leaves_no_sag(lab):
    found = jobs.take_load(lab)
    assert found["sag"] > 0.1
    assert found["left"] < 0.005


def test_a_light_hand_guides_it_and_it_stays(lab):
    found = jobs.guide(lab, joint=1)
    assert found["force"] < 2.0
    assert found["led"] > jobs.LED - 0.05
    assert found["drift"] < 0.05
    assert "guided" in lab.tracker.move_to({"yaw": 0.5}, 1.0).reason
    left = lab.position
    lab.tracker.set({"guiding": False})
    assert abs(lab.run(1.0, lambda _: np.subtract(lab.position, left))).max() < 0.02


def test_guiding_stops_a_motion_and_keeps_the_limits():
    lab = Lab(told={"limits.yaw.upper": 0.3})
    goal = lab.tracker.move_to({"yaw": -0.5}, 2.0)
    lab.run(0.3)
    lab.tracker.set({"guiding": True})
    lab.run(0.5)
    assert (goal.outcome, codes(lab.tracker.warnings)) == (Outcome.INTERRUPTED, {"untrained"})
    lab.rig.tool_force = (0.0, 0.4, 0.0)
    lab.run(2.0)
    assert lab.tracker.reference["yaw"] == 0.3
    assert np.max(lab.setpoints, axis=0)[0] <= 0.3


def test_a_stiffness_in_newton_metres_goes_through_the_learned_spring(lab):
    found = jobs.stiffen(lab, 1.0)
    assert (found["stiffness"], found["failed"]) == (pytest.approx(1.0, rel=0.2), False)
    assert not jobs.stiffen(lab, 50.0)["failed"]
    assert "stiffness_capped" in codes(lab.tracker.events)
