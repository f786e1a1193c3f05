"""Turn serialised messages into rows of a recording, whether or not the bag defines their types."""

from __future__ import annotations

from functools import cache
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from flexjoint_adaptive.logs.recording import Recording, Status

ARRAY = "std_msgs/msg/Float64MultiArray"
STATE = "control_msgs/msg/JointTrajectoryControllerState"
JOINTS = "sensor_msgs/msg/JointState"
DIAGNOSTICS = "diagnostic_msgs/msg/DiagnosticArray"
# The fields after these differ between ROS versions, and are left unread.
_STATE_START = "std_msgs/Header header\nstring[] joint_names\n" + "".join(
    f"trajectory_msgs/JointTrajectoryPoint {name}\n"
    for name in ("reference", "feedback", "error", "output")
)
_SAME_CLOCK = 0.3  # [s] A stamp this close to its arrival is the better time of the two.
_STATE_SPACING = 0.015  # [s] Joint states only serve plots; decoding 1 kHz of them is slow.


@cache
def _types() -> Any:
    store = get_typestore(Stores.ROS2_JAZZY)
    store.register(get_types_from_msg(_STATE_START, STATE))
    return store


def _packed(values: Any) -> bytes:
    return values.astype(float).tobytes()


class Decoder:
    """Each method takes the key of a series, a time and the message's bytes."""

    def __init__(self, recording: Recording, every_state: bool = False) -> None:
        self._recording, self._every_state = recording, every_state
        self._store = _types()
        self._layouts: dict[str, tuple[bytes, tuple[str, ...]]] = {}
        self._seen: dict[int, float] = {}
        self.by_type = {
            ARRAY: self._array,
            STATE: self._state,
            JOINTS: self._joints,
            DIAGNOSTICS: self._diagnostics,
        }

    def _message(self, data: bytes, kind: str) -> Any:
        definition = self._store.get_msgdef(kind)
        decode = definition.deserialize_cdr_le if data[1] else definition.deserialize_cdr_be
        return decode(data[4:], 0, definition.cls, self._store)[0]

    def _array(self, key: str, time: float, data: bytes) -> None:
        # The values stand last, so a message that starts like the one before needs no decoding.
        start, names = self._layouts.get(key, (b"", ()))
        if start and len(data) == len(start) + 8 * len(names) and data.startswith(start):
            self._recording[key].add(time, names, data[len(start) :])
            return
        message = self._message(data, ARRAY)
        values = _packed(message.data)
        names = tuple(dimension.label for dimension in message.layout.dim)
        if len(set(names)) != len(message.data):
            names = tuple(f"[{k}]" for k in range(len(message.data)))
        if values and data.endswith(values):
            self._layouts[key] = data[: -len(values)], names
        self._recording[key].add(time, names, values)

    def _state(self, _: str, time: float, data: bytes) -> None:
        message = self._message(data, STATE)
        names = tuple(message.joint_names)
        for key in ("reference", "feedback", "output"):
            self._recording[key].add(time, names, _packed(getattr(message, key).positions))
        # Taken within the message: on simulation time, several may share one stamp.
        error = message.reference.positions - message.feedback.positions
        self._recording["error"].add(time, names, _packed(error))

    def _joints(self, key: str, time: float, data: bytes) -> None:
        # Thinned by length, which tells most publishers apart.
        if self._every_state or not 0.0 <= time - self._seen.get(len(data), -1.0) < _STATE_SPACING:
            self._seen[len(data)] = time
            message = self._message(data, JOINTS)
            stamp = message.header.stamp.sec - self._recording.start
            stamp += 1e-9 * message.header.stamp.nanosec
            time = stamp if self._every_state and abs(time - stamp) < _SAME_CLOCK else time
            self._recording[key].add(time, tuple(message.name), _packed(message.position))

    def _diagnostics(self, _: str, time: float, data: bytes) -> None:
        for status in self._message(data, DIAGNOSTICS).status:
            values = {item.key: item.value for item in status.values}
            entry = Status(time, status.name, int(status.level), status.message, values)
            self._recording.statuses.append(entry)
