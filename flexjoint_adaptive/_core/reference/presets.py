"""Stiffness presets that come with a trajectory, under the qbmove vendor's names and scale."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import replace

import numpy as np

from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import Measurement, split_motors
from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.request import Refusal, Request, Rows

_SLICE = 500  # Points between two pauses.
_ROUNDING = 0.01  # Of the scale from 0 to 1.
Columns = dict[int, Array]  # A joint's index, and its preset at each point [rad].


def virtual_name(joint: str) -> str:
    return f"{joint.removesuffix('_shaft_joint')}_stiffness_preset_virtual_joint"


class Presets:
    """Runs in straight lines through the points. `values` is empty unless they are under way."""

    def __init__(self, robot: Robot | None) -> None:
        self._joints = joints = robot.joints if robot else ()
        # A driver takes every joint's preset at once, so one that is not measured must be given.
        own = robot and robot.commands_each_motor
        self._unknown = {k for k, joint in enumerate(joints) if len(joint.motors) < 2 and not own}
        self._indices = {virtual_name(joint.name): index for index, joint in enumerate(joints)}
        self._paths: dict[int, tuple[Array, Array]] = {}
        self._motors: Sequence[Vector] = [()] * len(joints)
        self.values: list[float] = []
        self._time = self._clock = 0.0  # The last sample's, and that on the plan's own clock.

    def split(self, request: Request) -> Generator[None, None, tuple[Request, Columns]]:
        """The request for the links alone, and the presets."""
        names = list(request.joint_names)
        places = {self._indices[name]: k for k, name in enumerate(names) if name in self._indices}
        if not places:
            return request, {}
        for index in sorted(self._unknown - set(places))[:1]:
            name = virtual_name(self._joints[index].name)
            raise Refusal(f"{name} is not measured, so it must be given with the others", "joints")
        kept = [k for k in range(len(names)) if k not in places.values()]
        fields: list[Rows | None] = []
        for rows in (request.positions, request.velocities, request.accelerations):
            fields.append(rows and (yield from _chosen(rows, kept, len(names))))
        given = yield from _chosen(request.positions, [*places.values()], len(names))
        if not (len(given) == len(request.times) > 0 and all(given)):
            raise Refusal(f"every point needs {len(names)} position values")
        shares = np.array(given, dtype=float)
        for point, column in np.argwhere(~(abs(shares - 0.5) <= 0.5 + _ROUNDING))[:1]:
            name = names[[*places.values()][column]]
            raise Refusal(f"point {point} gives {name} {shares[point, column]:g}, not 0 to 1")
        columns = {
            index: self._joints[index].limits.preset * column.clip(0.0, 1.0)
            for index, column in zip(places, shares.T, strict=True)
        }
        links = [names[k] for k in kept]
        return replace(
            request,
            joint_names=links,
            positions=fields[0] or [],
            velocities=fields[1],
            accelerations=fields[2],
        ), columns

    def follow(self, now: float, times: Array, columns: Columns) -> None:
        """In place of the paths so far. Without `columns`, each preset stays where it is."""
        later, self._time, self._clock = times > now, now, now
        later[-1:] = True
        start = list(self.values or self._measured())
        for index in self._unknown.intersection(columns) if not self.values else ():
            start[index] = float(columns[index][0])
        self._paths = {
            index: (
                np.append(now, np.maximum(times[later], now)),
                np.append(start[index], column[later]),
            )
            for index, column in columns.items()
        }

    def hold(self) -> None:
        self._paths = {}

    def advance(self, measurement: Measurement, rate: float = 1.0) -> bool:
        """Bring `values` up to a sample, on a clock of this `rate`; whether they are under way."""
        if not self._paths:
            self.values, self._motors = [], measurement.motors or self._motors
            return False
        self.values = self.values or self._measured()
        self._clock += rate * (measurement.time - self._time)
        self._time = measurement.time
        for index, (times, presets) in list(self._paths.items()):
            self.values[index] = float(np.interp(self._clock, times, presets))
            if self._clock >= times[-1]:
                del self._paths[index]
        return True

    def _measured(self) -> list[float]:
        return [split_motors(motors)[1] if motors else 0.0 for motors in self._motors]


def _chosen(rows: Rows, columns: list[int], width: int) -> Generator[None, None, Rows]:
    chosen = []
    for number, row in enumerate(rows):
        if len(row) not in (0, width):
            raise Refusal(f"point {number} has {len(row)} values for {width} joints")
        chosen.append([row[k] for k in columns] if len(row) else [])
        if not (number + 1) % _SLICE:
            yield
    return chosen
