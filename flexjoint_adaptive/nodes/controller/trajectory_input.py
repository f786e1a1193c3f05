"""Read trajectories in slices, so that a long one does not hold up the setpoints."""

from __future__ import annotations

import struct
from array import array
from collections.abc import Iterator, Sequence
from typing import Any

from builtin_interfaces.msg import Duration, Time
from rclpy.serialization import deserialize_message, serialize_message
from trajectory_msgs.msg import JointTrajectory

from flexjoint_adaptive._core.reference.goal import Reading
from flexjoint_adaptive.motion.request import Refusal, Request, check_size
from flexjoint_adaptive.nodes.controller.state_input import PLAIN_CDR

POINTS_A_SLICE = 50

Row = Sequence[float]
Point = tuple[Row, Row, Row, Row, float]  # positions, velocities, accelerations, effort, time


def seconds(stamp: Time | Duration) -> float:
    """A stamp or a duration as one number."""
    return stamp.sec + 1e-9 * stamp.nanosec


def read_message(message: JointTrajectory) -> Reading:
    """The message as a request.

    This empties the message: freeing the points takes as long as reading them, and an action
    server would keep them for as long as the result.
    """
    points, message.points = message.points[::-1], []
    popped = (points.pop() for _ in range(len(points)))
    rows = (
        (p.positions, p.velocities, p.accelerations, p.effort, seconds(p.time_from_start))
        for p in popped
    )
    return _read(message.joint_names, len(points), rows)


class SerialisedTrajectory:
    """A JointTrajectory as it came over the wire, with `count` points that are yet to be read.

    rclpy would build them all in one go, which for 10,000 takes dozens of periods.
    """

    def __init__(self, data: bytes) -> None:
        if not data.startswith(PLAIN_CDR):
            data = serialize_message(deserialize_message(data, JointTrajectory))
        self._data, self._offset = data, 4
        self.stamp = self._time()
        self._text()  # The frame.
        self._names = [self._text() for _ in range(self._length())]
        self.count = self._length()

    def read(self) -> Reading:
        """The message as a request."""
        rows = (
            (self._row(), self._row(), self._row(), self._row(), self._time())
            for _ in range(self.count)
        )
        return _read(self._names, self.count, rows)

    def _take(self, code: str, alignment: int, size: int) -> tuple[Any, ...]:
        start = self._offset + (4 - self._offset) % alignment
        self._offset = start + size
        if self._offset > len(self._data):
            raise Refusal("the message is cut short")
        return struct.unpack_from(code, self._data, start)

    def _length(self) -> int:
        return self._take("<I", 4, 4)[0]

    def _text(self) -> str:
        length = self._length()
        return self._take(f"{length}s", 1, length)[0][:-1].decode(errors="replace")

    def _row(self) -> Row:
        length = self._length()
        return self._take(f"<{length}d", 8, 8 * length) if length else ()

    def _time(self) -> float:
        sec, nanosec = self._take("<iI", 4, 8)
        return sec + 1e-9 * nanosec


class _Rows(Sequence[Row]):
    """Rows in one flat array, because freeing a row for each point would take many periods."""

    def __init__(self) -> None:
        self._values, self._ends = array("d"), array("q", [0])

    def append(self, row: Row) -> None:
        self._values.extend(row)
        self._ends.append(len(self._values))

    def __len__(self) -> int:
        return len(self._ends) - 1

    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self._values[self._ends[k] : self._ends[k + 1]] for k in chosen]
        return self._values[self._ends[chosen] : self._ends[chosen + 1]]


def _read(names: list[str], count: int, points: Iterator[Point]) -> Reading:
    check_size(count)
    times, positions, velocities, accelerations = array("d"), _Rows(), _Rows(), _Rows()
    for position, velocity, acceleration, effort, time in points:
        if effort:
            raise Refusal(f"point {len(times)} has efforts, but the motors take positions")
        times.append(time)
        positions.append(position)
        velocities.append(velocity)
        accelerations.append(acceleration)
        if len(times) % POINTS_A_SLICE == 0:
            yield
    return Request(names, times, positions, velocities, accelerations)
