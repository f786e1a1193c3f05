"""Whether a robot stands at its target, and where it is, in words."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.nodes._client.remote import Remote

TOOL_TOLERANCE = 0.005  # [m] A few encoder steps at the end of a small arm.
TURN_TOLERANCE = 0.05  # [rad] The same for the six joints that set its orientation.
_FULL_POSE = 6  # Joints. With fewer, the controller puts the position first.
_SETTLING = 2.0  # [s] The longest that the controller gives a goal by default, on rigid servos.


class Offset(NamedTuple):
    """How far something is from its target, and the most that counts as there; 0 for any."""

    what: str
    size: float
    tolerance: float
    unit: str

    def __str__(self) -> str:
        return f"{self.what} is {1e3 * self.size:.1f} m{self.unit} off"


Offsets = Callable[[], list[Offset]]


def joint_offsets(remote: Remote, angles: Mapping[str, float]) -> Offsets:
    """By the controller's own goal tolerances. A soft link may stand anywhere."""
    soft_tool, tolerances = any(_tool_stiffness(remote)), []
    for joint in angles:
        names = [f"impedance.{joint}.{key}" for key in ("stiffness", "follow_spring")]
        tolerance, *soft = remote.session.values(remote.name, [f"constraints.{joint}.goal", *names])
        tolerances.append(0.0 if soft_tool or any(soft) else tolerance)
    return lambda: [
        Offset(joint, abs(math.remainder(remote.links[joint] - angle, math.tau)), tolerance, "rad")
        for (joint, angle), tolerance in zip(angles.items(), tolerances, strict=True)
    ]


def tool_offsets(
    remote: Remote, position: Sequence[float], orientation: Sequence[float] | None
) -> Offsets:
    """An axis along which the tool is soft may be off by any amount."""
    soft = np.array(_tool_stiffness(remote)) > 0.0

    def offsets() -> list[Offset]:
        at, turn = remote.pose.position, remote.pose.orientation
        off = abs(np.subtract([at.x, at.y, at.z], position))
        found = [Offset(f"its soft {'xyz'[k]}", off[k], 0.0, "m") for k in np.flatnonzero(soft[:3])]
        found.insert(0, Offset("the tool", math.hypot(*off[~soft[:3]]), TOOL_TOLERANCE, "m"))
        if orientation:
            cosine = np.dot([turn.x, turn.y, turn.z, turn.w], orientation) / math.hypot(
                *orientation
            )
            firm = len(remote.joints) >= _FULL_POSE and not soft[3:].any()
            angle = 2 * math.acos(min(abs(cosine), 1.0))
            found.append(Offset("its orientation", angle, TURN_TOLERANCE * firm, "rad"))
        return found

    return offsets


def judge(remote: Remote, offsets: Offsets) -> str:
    """Give the links time to settle. Raises if they then miss their target."""

    def missed() -> list[Offset]:
        return [one for one in offsets() if 0.0 < one.tolerance < one.size]

    deadline = remote.now + _SETTLING
    remote.watch(lambda: not missed() or remote.stamp > deadline)
    if misses := missed():
        causes = [f"{one}, more than {1e3 * one.tolerance:g}" for one in misses]
        modes = {joint: remote.status[f"mode.{joint}"] for joint in remote.joints}
        causes += [f"{j} is in mode {mode}" for j, mode in modes.items() if mode != "closed_loop"]
        causes += ["another target has come since"] * (remote.status["state"] == "tracking")
        raise ValueError(f"missed the target: {'; '.join(causes)}")
    return f"arrived: {', '.join(map(str, offsets()))}"


def whereabouts(remote: Remote) -> list[str]:
    angles = " ".join(f"{joint}={remote.links[joint]:.3f}" for joint in remote.joints)
    lines = [f"joints [rad]: {angles}"]
    if remote.pose:
        at = remote.pose.position
        lines.append(f"tool [m]: {at.x:.3f} {at.y:.3f} {at.z:.3f}")
    if remote.wrench:
        force = remote.wrench.force
        lines.append(f"force on the tool [N]: {force.x:.1f} {force.y:.1f} {force.z:.1f}")
    return lines + [f"warning: {text}" for text in remote.status["warnings"].split("; ") if text]


def _tool_stiffness(remote: Remote) -> list[float]:
    return list(remote.session.values(remote.name, ["tool.stiffness"])[0])
