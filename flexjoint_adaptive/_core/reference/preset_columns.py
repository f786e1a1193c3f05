"""Take a two-motor joint's stiffness out of a trajectory, where it comes as a virtual joint."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.request import Refusal, Request, Rows

_SLICE = 500  # Points between two pauses.
_ROUNDING = 0.01  # Of the scale from 0 to 1.


class Column(NamedTuple):
    """At each point, a preset [rad], or a stiffness [Nm/rad] if it is `in_torque`."""

    values: Array
    in_torque: bool


def virtual_name(joint: str) -> str:
    """The qbmove vendor's, for the preset on a scale from 0 to 1."""
    return f"{joint.removesuffix('_shaft_joint')}_stiffness_preset_virtual_joint"


def stiffness_name(joint: str) -> str:
    """For the stiffness in Nm/rad."""
    return f"{joint.removesuffix('_shaft_joint')}_stiffness_virtual_joint"


def split(
    request: Request, joints: Sequence[Joint], places: dict[int, int]
) -> Generator[None, None, tuple[Request, dict[int, Column]]]:
    """The request for the links alone, and the columns at the joints' `places`."""
    names = list(request.joint_names)
    kept = [k for k in range(len(names)) if k not in places.values()]
    fields: list[Rows | None] = []
    for rows in (request.positions, request.velocities, request.accelerations):
        fields.append(None if rows is None else (yield from _chosen(rows, kept, len(names))))
    given = yield from _chosen(request.positions, [*places.values()], len(names))
    if not (len(given) == len(request.times) > 0 and all(given)):
        raise Refusal(f"every point needs {len(names)} position values")
    pairs = zip(places.items(), np.array(given, dtype=float).T, strict=True)
    return replace(
        request,
        joint_names=[names[k] for k in kept],
        positions=fields[0] or [],
        velocities=fields[1],
        accelerations=fields[2],
    ), {index: _column(joints[index], names[place], values) for (index, place), values in pairs}


def _column(joint: Joint, name: str, values: Array) -> Column:
    if name == virtual_name(joint.name):
        for point in np.flatnonzero(~(abs(values - 0.5) <= 0.5 + _ROUNDING))[:1]:
            raise Refusal(f"point {point} gives {name} {values[point]:g}, not 0 to 1")
        return Column(joint.limits.preset * values.clip(0.0, 1.0), False)
    if len(joint.motors) < 2:
        raise Refusal(f"{name} needs the angles of two motors in 'motors.{joint.name}'", "joints")
    for point in np.flatnonzero(~((values >= 0.0) & np.isfinite(values)))[:1]:
        raise Refusal(f"point {point} gives {name} {values[point]:g}, not a stiffness in Nm/rad")
    return Column(values, True)


def _chosen(rows: Rows, columns: list[int], width: int) -> Generator[None, None, Rows]:
    chosen = []
    for number, row in enumerate(rows):
        if len(row) not in (0, width):
            raise Refusal(f"point {number} has {len(row)} values for {width} joints")
        chosen.append([row[k] for k in columns] if len(row) else [])
        if not (number + 1) % _SLICE:
            yield
    return chosen
