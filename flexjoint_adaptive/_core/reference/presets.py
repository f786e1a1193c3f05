"""Lead the two-motor joints' presets along a trajectory, and see them arrive."""

from __future__ import annotations

from collections.abc import Generator, Sequence

import numpy as np

from flexjoint_adaptive._core.reference import preset_columns
from flexjoint_adaptive._core.reference.preset_columns import Column, stiffness_name, virtual_name
from flexjoint_adaptive._core.reference.stiffness import LoadedSpring
from flexjoint_adaptive._core.throttle import ThrottledLog
from flexjoint_adaptive.control._event import about
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import Law, Measurement, split_motors
from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.request import Refusal, Request

_ARRIVED = (
    0.01  # [rad] A qbmove's stiffness is then within a tenth, and a servo's dead band is less.
)
_NEARER = 0.004  # [rad] A smaller gain on the preset may be an encoder's step.
_CAPPED = 0.05  # A stiffness that is missed by a larger share earns an event.


class Presets:
    """Runs in straight lines through the points. `values` is empty unless they are under way.

    A preset that was awaited has come `nearer` if the last sample has shown it so.
    """

    def __init__(self, robot: Robot | None, log: ThrottledLog) -> None:
        self.law: Law | None = None
        """Its springs turn a stiffness into a preset."""
        self._log = log
        self._joints = joints = robot.joints if robot else ()
        # A driver takes every joint's preset at once, so one that is not measured must be given.
        own = robot and robot.commands_each_motor
        self._unknown = {k for k, joint in enumerate(joints) if len(joint.motors) < 2 and not own}
        namings = virtual_name, stiffness_name
        self._indices = {name(joint.name): k for k, joint in enumerate(joints) for name in namings}
        self._paths: dict[int, tuple[Array, Column]] = {}
        self._awaited: dict[int, tuple[float, float]] = {}  # The preset, and its least gap so far.
        self._sample = Measurement(0.0, [0.0] * len(joints))
        self.values: list[float] = []
        self.nearer = False
        self._time = self._clock = 0.0  # The last sample's, and that on the plan's own clock.

    def split(self, request: Request) -> Generator[None, None, tuple[Request, dict[int, Column]]]:
        """The request for the links alone, and the presets by joint."""
        found = [(self._indices.get(name), k) for k, name in enumerate(request.joint_names)]
        places: dict[int, int] = {}
        for index, place in found:
            if index is not None and places.setdefault(index, place) != place:
                name = self._joints[index].name
                raise Refusal(f"the stiffness of {name} is given twice", "joints")
        if not places:
            return request, {}
        for index in sorted(self._unknown - set(places))[:1]:
            name = virtual_name(self._joints[index].name)
            raise Refusal(f"{name} is not measured, so it must be given with the others", "joints")
        return (yield from preset_columns.split(request, self._joints, places))

    def follow(self, now: float, times: Array, columns: dict[int, Column]) -> None:
        """In place of the paths so far. Without `columns`, each preset stays where it is."""
        later, self._time, self._clock = times > now, now, now
        later[-1:] = True
        self.hold()
        for index, (values, in_torque) in columns.items():
            start = (self.values or self._measured())[index]
            if in_torque:
                start = self._springs()[index].stiffness(start)
            elif index in self._unknown and not self.values:
                start = values[0]
            column = Column(np.append(start, values[later]), in_torque)
            self._paths[index] = np.append(now, np.maximum(times[later], now)), column

    def hold(self) -> None:
        self._paths, self._awaited, self.nearer = {}, {}, False

    def advance(self, measurement: Measurement, rate: float = 1.0) -> bool:
        """Bring `values` up to a sample, on a clock of this `rate`; whether they are under way."""
        self._sample = measurement if measurement.motors else self._sample
        if self._awaited:
            self._watch()
        if not self._paths:
            self.values = []
            return False
        self.values = self.values or self._measured()
        self._clock += rate * (measurement.time - self._time)
        self._time = measurement.time
        springs = self._springs() if any(path[1].in_torque for path in self._paths.values()) else []
        for index, (times, (values, in_torque)) in list(self._paths.items()):
            value = float(np.interp(self._clock, times, values))
            self.values[index] = springs[index].preset(value) if in_torque else value
            if self._clock >= times[-1]:
                del self._paths[index]
                if len(self._joints[index].motors) == 2:
                    self._awaited[index] = self.values[index], np.inf
                if in_torque:
                    self._tell(index, value, springs[index].stiffness(self.values[index]))
        return True

    def violation(self) -> str:
        """A preset that has yet to arrive, in words; empty if there is none."""
        for index in (*self._paths, *self._awaited):
            gap = self._awaited[index][0] - self._measured()[index] if index in self._awaited else 0
            text = f"its preset has not arrived, and is off by {gap:.3f} rad"
            return about(self._joints[index].name, "preset_tolerance", text, error=gap)
        return ""

    def _watch(self) -> None:
        self.nearer, measured = False, self._measured()
        for index, (preset, least) in list(self._awaited.items()):
            if (gap := abs(preset - measured[index])) < _ARRIVED:
                del self._awaited[index]
            elif gap < least - _NEARER:
                self._awaited[index], self.nearer = (preset, gap), True

    def _tell(self, index: int, wanted: float, given: float) -> None:
        if abs(given - wanted) > _CAPPED * wanted:
            text = (
                f"under its load, its presets come no nearer to {wanted:g} than {given:.3g} Nm/rad"
            )
            event = about(self._joints[index].name, "stiffness_capped", text, stiffness=given)
            self._log("warning", event.code, event)

    def _springs(self) -> list[LoadedSpring]:
        assert self.law, "the core sets it"
        torques = self.law.holding_torque(self._sample.position)
        return list(map(LoadedSpring, self._joints, self.law.estimates, torques, self._measured()))

    def _measured(self) -> list[float]:
        motors: Sequence[Vector] = self._sample.motors or [()] * len(self._joints)
        return [split_motors(pair)[1] if pair else 0.0 for pair in motors]
