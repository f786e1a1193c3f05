"""One job each. It takes an arm that rests at home, and gives its figures in SI units."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive._core.reference.goal import Outcome
from flexjoint_adaptive.benchmark._tool.lab import Lab
from flexjoint_adaptive.control.dynamics import Matrix

Figures = dict[str, float]

TARGETS = ((0.2, 0.1, 0.1), (0.27, -0.12, 0.25), (0.12, 0.15, 0.3), (0.28, 0.0, 0.12))  # [m]
SOFT, PUSH = 40.0, 1.4 * np.ones(3) / 3**0.5  # [N/m, N]
MASS, TAKE_UP = 0.2, 0.3  # [kg, s]
LED, LEADING = 1.3, 5.0  # [rad, s]
_HAND, _HAND_DAMPING = 300.0, 3.0  # [N/m, N s/m] A loose grip.


def smooth(share: float) -> float:
    """From 0 to 1, with the least jerk."""
    x = min(max(share, 0.0), 1.0)
    return x**3 * (10 - 15 * x + 6 * x * x)


def aim(lab: Lab) -> Figures:
    misses, bows, failed = [], [], 0
    for target in TARGETS:
        start, goal = lab.tool, lab.tracker.move_tool(target, duration=1.5)
        path, along = lab.finish(goal, lambda _: lab.tool) - start, target - start
        bows.append(np.linalg.norm(np.cross(path, along), axis=1).max() / np.linalg.norm(along))
        misses.append(np.linalg.norm(lab.tool - target))
        failed += goal.outcome is not Outcome.SUCCEEDED
    return {"miss": float(max(misses)), "bow": max(bows), "failed": failed}


def push(lab: Lab, axis: int = 0, force: Matrix = PUSH) -> Figures:
    """With one `axis` soft, the `force` comes on within half a second, stays, and is gone."""
    lab.tracker.set({"tool.stiffness": [SOFT * (k == axis) for k in range(6)]})
    lab.run(1.0)
    start, rig = lab.tool, lab.rig

    def pushed(time: float) -> Matrix:
        rig.tool_force = (force * smooth(time / 0.5)).tolist()
        return np.array([*(lab.tool - start), *lab.tracker.external_wrench[:3]])

    rows = lab.run(3.0, pushed)
    moved, read = np.split(rows[-100:].mean(axis=0), 2)
    rig.tool_force = (0.0, 0.0, 0.0)
    lab.run(2.0)
    return {
        "stiffness": force[axis] / moved[axis],
        "firm": abs(np.delete(moved, axis)).max(),
        "firm peak": abs(np.delete(rows[:, :3], axis, axis=1)).max(),
        "misread": float(np.linalg.norm(read - force)),
        "left": float(np.linalg.norm(lab.tool - start)),
    }


def wipe(lab: Lab, force: float = 2.0) -> Figures:
    """To and fro on a table 2 cm below the tool, with z soft."""
    tracker, start, stiffness = lab.tracker, lab.tool, 1.5 * SOFT
    lab.rig.table, lab.rig.table_friction = start[2] - 0.02, 0.3
    tracker.set({"tool.stiffness": [0.0, 0.0, stiffness, 0.0, 0.0, 0.0]})
    aim = start - [0.0, 0.0, 0.02 + force / stiffness]
    goals, rows = [tracker.move_tool(aim.tolist(), duration=1.5)], []
    lab.finish(goals[0])
    for side in (0.08, -0.08, 0.0):
        goals.append(tracker.move_tool([aim[0], side, aim[2]], duration=2.0))
        rows += list(lab.finish(goals[-1], lambda _: (lab.rig.force, lab.tool[0] - aim[0])))
    forces, aside = np.transpose(rows)
    return {
        "force": forces.mean(),
        "force spread": forces.std(),
        "aside": abs(aside).max(),
        "failed": sum(goal.outcome is not Outcome.SUCCEEDED for goal in goals),
    }


def pick(lab: Lab, announced: bool) -> Figures:
    if announced:
        lab.tracker.carry(MASS, delay=0.2, duration=TAKE_UP)

    def loaded(time: float) -> float:
        lab.rig.tool_mass = MASS * min(max((time - 0.2) / TAKE_UP, 0.0), 1.0)
        return abs(lab.error).max()

    errors = lab.run(3.0, loaded)
    return {"dip": errors.max(), "left": errors[-1]}


def take_load(lab: Lab) -> Figures:
    """Every link is soft, and sags under a payload until it is told to take that."""
    lab.tracker.set({f"impedance.{joint}.stiffness": 2.0 for joint in lab.tracker.joints})
    lab.run(1.0)
    sag = pick(lab, announced=False)["left"]
    lab.tracker.take_load()
    lab.run(2.5)
    return {"sag": sag, "left": abs(lab.error).max()}


def guide(lab: Lab, joint: int = 0, angle: float = LED) -> Figures:
    """A hand at the tool leads it as if only that `joint` turned, and lets go."""
    tool, start, rig = lab.tracker.controller.tool(), np.array(lab.position), lab.rig
    lab.tracker.set({"guiding": True})
    lab.run(0.5)
    stretch = [np.zeros(3)]

    def led(time: float) -> float:
        hand = tool.pose(start + angle * smooth(time / LEADING) * np.eye(len(start))[joint])
        stretch.append(hand.position - lab.tool)
        force = _HAND * stretch[-1] + _HAND_DAMPING * (stretch[-1] - stretch[-2]) / 0.005
        rig.tool_force = force.tolist()
        return float(np.linalg.norm(force))

    force, left = lab.run(LEADING + 0.2, led).max(), np.array(lab.position)
    rig.tool_force = (0.0, 0.0, 0.0)
    drift = abs(lab.run(3.0, lambda _: lab.position - left)).max()
    return {"force": force, "led": abs(left - start)[joint], "drift": drift}


def stiffen(lab: Lab, wanted: float = 1.0) -> Figures:
    """The yaw goes to a stiffness [Nm/rad] as it turns."""
    tracker, end = lab.tracker, np.add(lab.position, [0.5, 0.0, 0.0]).tolist()
    goal = tracker.follow([2.0], [end], stiffness={tracker.joints[0]: [wanted]})
    lab.finish(goal)
    first, second = np.subtract(lab.rig.read()[1][0], lab.position[0])
    (k1, k2), (a1, a2) = (own := lab.rig.figures.each_joint()[0].plant).springs, own.exponents
    true = k1 * a1 * np.cosh(a1 * first) + k2 * a2 * np.cosh(a2 * second)
    return {"stiffness": true, "failed": goal.outcome is not Outcome.SUCCEEDED}
