"""Targets for the tool, on arms that follow their reference exactly."""

import numpy as np
import pytest

from flexjoint_adaptive import Outcome, Tracker
from flexjoint_adaptive.sim.public_robots import urdf

PERIOD = 0.01
BENT = [0.0, -0.6, 1.4]
UR5 = [f"{name}_joint" for name in ("shoulder_pan", "shoulder_lift", "elbow")]
UR5 += [f"wrist_{k}_joint" for k in (1, 2, 3)]


class Ideal:
    def __init__(self, start=BENT, file="arm3", **told):
        self.tracker = Tracker(file, {"law": "direct", "rate": 100.0, "tool.frame": "tool"} | told)
        self.tool, self.time, self.rows = self.tracker.controller.tool(), 0.0, [list(start)]
        self.run(0.1)

    def run(self, seconds):
        for _ in range(round(seconds / PERIOD)):
            self.time += PERIOD
            angles = dict(zip(self.tracker.joints, self.rows[-1], strict=True))
            angles |= {f"{name}_motor": angle for name, angle in angles.items()}
            self.rows.append(list(self.tracker.step(self.time, angles).values()) or self.rows[-1])

    def finish(self, goal):
        """The tool's path."""
        first = len(self.rows) - 1
        while goal.outcome is None:
            assert self.time < 100.0
            self.run(PERIOD)
        self.run(0.2)
        return np.array([self.tool.pose(row).position for row in self.rows[first:]])

    def keeps_the_limits(self):
        limits, rows = self.tracker.supervisor.reference.limits, np.array(self.rows)
        speed, push = (abs(np.diff(rows, n, axis=0)) / PERIOD**n for n in (1, 2))
        within = (limits.clip(rows) == rows).all() and (speed <= limits.velocity).all()
        return within and (push <= 1.01 * limits.acceleration).all()

    def codes(self):
        return {event.code for event in self.tracker.events}


def ur5(start):
    springs = {f"springs.{joint}.model": "rigid" for joint in UR5}
    told = {"joints": UR5, "robot_description": urdf("ur5"), "tool.frame": "tool0", **springs}
    return Ideal(start, None, **told)


def bow(path):
    along = (path[-1] - path[0]) / np.linalg.norm(path[-1] - path[0])
    return np.linalg.norm(np.cross(path - path[0], along), axis=1).max()


@pytest.mark.parametrize(
    ("start", "target", "duration"),
    [
        (BENT, [0.1, 0.2, 0.3], 1.5),
        (BENT, [0.1, 0.2, 0.3], 0.0),
        ([0.0, 0.0, 0.0], [0.25, 0.0, 0.17], 1.0),  # From a stretched arm, straight inwards.
        (BENT, [0.34, 0.0, 0.17], 1.0),  # To a stretched one.
        ([0.0, -1.9, 0.9], [-0.1, 0.004, 0.46], 0.5),  # Past the axis of the yaw.
    ],
)
def test_the_tool_goes_straight_to_its_target(start, target, duration):
    arm = Ideal(start, **{"limits.yaw.lower": -4.0, "limits.yaw.upper": 4.0})
    goal = arm.tracker.move_tool(target, duration=duration)
    path = arm.finish(goal)
    assert goal.outcome is Outcome.SUCCEEDED, goal.reason
    assert path[-1] == pytest.approx(target, abs=3e-4)
    assert arm.tracker.tool_pose[0] == pytest.approx(target, abs=3e-4)
    assert bow(path) < 1.5e-3
    assert arm.keeps_the_limits()


def test_a_line_takes_its_duration_and_says_so_if_it_cannot():
    arm = Ideal()
    path = arm.finish(arm.tracker.move_tool([0.2, 0.1, 0.2], duration=2.0))
    assert path[100] == pytest.approx((path[0] + path[-1]) / 2, abs=2e-3)
    assert "slowed" not in arm.codes()
    assert bow(arm.finish(arm.tracker.move_tool([0.1, -0.2, 0.3], duration=0.05))) < 3e-3
    assert "slowed" in arm.codes()
    assert arm.keeps_the_limits()


@pytest.mark.parametrize(
    ("target", "words"),
    [([0.5, 0.0, 0.2], "stretched"), ([0.05, 0.0, 0.16], "elbow meets its limit")],
)
@pytest.mark.parametrize("duration", [0.0, 1.0])
def test_a_target_out_of_reach_is_refused_and_nothing_moves(target, words, duration):
    arm = Ideal()
    goal = arm.tracker.move_tool(target, duration=duration)
    assert np.ptp(arm.finish(goal), axis=0).max() < 1e-9
    assert (goal.outcome, goal.reason.code) == (Outcome.REFUSED, "unreachable")
    assert words in goal.reason
    assert "unreachable" in arm.codes()


@pytest.mark.parametrize("rate", [10, 25])
def test_a_stream_is_caught_up_with_and_stops_at_the_edge_of_the_reach(rate):
    arm, misses, refused = Ideal(), [], 0
    for time in np.arange(0.0, 7.0, 1 / rate):
        target = np.array([0.2 + 0.03 * time, 0.08 * np.cos(time), 0.22])
        misses.append(np.linalg.norm(arm.tracker.tool_pose[0] - target))
        refused += arm.tracker.move_tool(target).outcome is Outcome.REFUSED
        arm.run(1 / rate)
    assert max(misses[2 * rate : 4 * rate]) < 0.01
    assert 2 * rate < refused < 3 * rate
    assert arm.keeps_the_limits()


def test_a_new_target_takes_over_in_mid_motion():
    arm = Ideal()
    first = arm.tracker.move_tool([0.1, 0.2, 0.3], duration=1.0)
    arm.run(0.5)
    second = arm.tracker.move_tool([0.25, -0.1, 0.1], duration=1.0)
    assert arm.finish(second)[-1] == pytest.approx([0.25, -0.1, 0.1], abs=3e-4)
    assert (first.outcome, second.outcome) == (Outcome.INTERRUPTED, Outcome.SUCCEEDED)
    assert arm.keeps_the_limits()


def test_six_joints_turn_the_tool_too():
    arm = ur5([0.0, -1.2, 1.5, -1.0, 1.2, 0.3])
    target = arm.tool.pose([0.5, -1.0, 1.1, -0.6, 0.8, 1.2])
    goal = arm.tracker.move_tool(target.position, target.quaternion(), 2.0)
    assert bow(arm.finish(goal)) < 1.5e-3
    assert abs(arm.tool.pose(arm.rows[-1]).minus(target)).max() < 1e-3
    assert arm.tracker.tool_pose[1] == pytest.approx(target.quaternion(), abs=1e-3)


def test_three_joints_put_the_position_first():
    arm = Ideal()
    path = arm.finish(arm.tracker.move_tool([0.2, 0.1, 0.2], [1.0, 0.0, 0.0, 0.0], 1.0))
    assert path[-1] == pytest.approx([0.2, 0.1, 0.2], abs=3e-4)
    assert "orientation_missed" in arm.codes()


def test_a_wrench_is_read_back_from_its_torques():
    wrench = np.array([1.0, -2.0, 0.5, 0.1, 0.2, -0.3])
    for arm, felt in ((ur5([0.0, -1.2, 1.5, -1.0, 1.2, 0.3]), 6), (Ideal(), 3)):
        wrench[felt:] = 0.0
        torques = wrench @ arm.tool.jacobian(arm.rows[0])
        assert arm.tool.wrench(arm.rows[0], torques) == pytest.approx(wrench, abs=1e-9)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda t: t.move_tool([0.1, 0.2]), "three finite numbers"),
        (lambda t: t.move_tool([0.1, 0.2, np.nan]), "three finite numbers"),
        (lambda t: t.move_tool("here"), "`position` must be a list of numbers"),
        (lambda t: t.move_tool([0.2, 0.0, 0.2], [0.0, 0.0, 0.0, 0.0]), "quaternion"),
        (lambda t: t.move_tool([0.2, 0.0, 0.2], duration=-1.0), "duration"),
        (lambda t: t.carry(-0.1), "not negative"),
        (lambda t: t.carry(200.0), "on shoulder, .* in kilograms"),
        (lambda t: t.carry(0.1, [0.0, np.inf, 0.0]), "centre"),
        (lambda t: t.set({"tool.stiffness": [40.0] * 3}), "6 numbers"),
        (lambda _: Tracker("arm3").move_tool([0.2, 0.0, 0.2]), "'tool.frame'"),
        (lambda _: Tracker("arm3").carry(0.1), "'tool.frame'"),
        (lambda _: Tracker("arm3", {"tool.frame": "hand"}), "no link 'hand' .*forearm, tool"),
        (lambda _: Tracker("arm3", {"tool.frame": "base"}), "none of the controlled joints"),
        (lambda _: Tracker("qbmove", {"tool.frame": "tool"}), "needs a URDF"),
        (lambda _: Tracker("arm3", {"law": "paper", "guiding": True}), "law: composite"),
    ],
)
def test_a_mistake_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call(Tracker("arm3", {"tool.frame": "tool"}))
