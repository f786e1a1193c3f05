"""Which names in the states give each link and motor, and how they become the link's angles."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence

from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.control.transmissions import Gear, Transmission
from flexjoint_adaptive.copyable import Copyable


class Channels(Copyable):
    """The links, then all motors. A deflection sensor stands in for one that is not `heard`."""

    def __init__(self, joints: Sequence[Joint], heard: Container[str] = ()) -> None:
        self.links = [joint.name for joint in joints]
        self.motors: list[str] = []
        self.spans: list[slice] = []
        """Where each joint's motors are."""
        self.transmissions: list[Transmission] = [Gear()] * len(joints)
        self._from_motors: list[int] = []
        self._from_link: list[int] = []
        for index, joint in enumerate(joints):
            motors, transmission, sensor = joint.motors, joint.transmission, joint.deflection_sensor
            if sensor and motors and joint.name not in heard:
                self.links[index] = sensor
                self._from_motors.append(index)
            elif sensor and len(motors) < 2 and not (motors and motors[0] in heard):
                motors, transmission = (sensor,), Gear()
                self._from_link.append(index)
            start = len(self.transmissions)
            self.spans.append(slice(start, start + len(motors)))
            self.motors += motors
            self.transmissions += [transmission] * len(motors)
        self._geared = [index for index, one in enumerate(self.transmissions) if one != Gear()]

    @property
    def uses_sensors(self) -> bool:
        return bool(self._from_motors or self._from_link)

    @property
    def periods(self) -> list[float]:
        """Each channel's whole turn; a huge one where turns cannot be counted."""
        return [transmission.period or 1e6 * math.tau for transmission in self.transmissions]

    def to_links(self, readings: Sequence[float]) -> list[float]:
        angles = list(readings)
        for index in self._geared:
            if index < len(angles):
                angles[index] = self.transmissions[index].to_link(angles[index])
        return angles

    def complete(self, angles: list[float]) -> None:
        """Replace each deflection by the angle that it stands in for."""
        for index in self._from_motors:
            motors = angles[self.spans[index]]
            angles[index] = sum(motors) / len(motors) - angles[index]
        for index in self._from_link:
            angles[self.spans[index].start] += angles[index]
