"""From joint-state messages to the measurements that the law may use."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import sub

from flexjoint_adaptive.control.controller import Controller, Measurement
from flexjoint_adaptive.control.robot import Gear
from flexjoint_adaptive.execution.jumps import JumpGate
from flexjoint_adaptive.execution.merger import Merger
from flexjoint_adaptive.execution.timebase import Thinner, TimeBase
from flexjoint_adaptive.execution.unwrap import Unwrapper


class Intake:
    """Merges, times, unwraps, screens and thins the states, and brings them to the links' side."""

    def __init__(self, controller: Controller, timeout: float) -> None:
        links = [joint.name for joint in controller.joints]
        motors: list[str] = []
        self._gears = [Gear()] * len(links)
        self._motor_spans = []
        for joint in controller.joints:
            start = len(links) + len(motors)
            self._motor_spans.append(slice(start, start + len(joint.motors)))
            motors += joint.motors
            self._gears += [joint.gear] * len(joint.motors)
        awaited = controller.needs_motors or controller.law.uses_motors
        self.merger = Merger(links, motors, awaited, timeout)
        self.clock = TimeBase(1.0 / controller.rate)
        speed_limit = max(joint.limits.velocity for joint in controller.joints)
        self._gated = len(self.merger.names if controller.needs_motors else links)
        self.gate = JumpGate(self.merger.names[: self._gated], speed_limit)
        turns = [math.tau / abs(gear.reduction) for gear in self._gears]
        self._unwrapper = Unwrapper(turns, self.gate.reach)
        self.steady = [True] * len(links)
        """Whether each joint's motors are where the frame before had them."""
        self._readings: list[float] = []
        self.newest: Measurement | None = None  # the latest sound one, thinned or not
        self._angles: list[float] = []
        self.simulated = False  # whether the node runs on simulation time
        self._thinner = Thinner(controller.rate)

    @property
    def motors_agree(self) -> bool:
        """Whether all are steady. Control starts only then."""
        return all(self.steady)

    def forget(self) -> None:
        """Drop all ages, stamps and past angles, as after a jump of the clock."""
        self.merger.forget()
        self.clock.forget()
        self.gate.forget()

    def take(
        self,
        names: list[str],
        position: Sequence[float],
        velocity: Sequence[float],
        stamp: float,
        arrival: float,
    ) -> Measurement | None:
        """The measurement to act on, if this message brings one."""
        frame = self.merger.add(names, position, velocity, stamp)
        clock = self.clock
        if frame is None:
            return None
        if self.simulated and 0.0 < frame.stamp == clock.stamp and self._repeats(frame.angles):
            return None  # A paused simulation says the same again.
        if not (step := clock.advance(frame.stamp, arrival)):
            return None
        time, before, self._readings = clock.time, self._angles, frame.angles
        # Without stamps, frames that were lost show only as lateness.
        slack = 0.0 if clock.uses_stamps else max(clock.lateness, clock.period)
        angles = list(map(Gear.to_link, self._gears, frame.angles))
        angles = self._angles = self._unwrapper.apply(angles, time, slack)
        moves, reach = list(map(abs, map(sub, angles, before))), self.gate.reach(step + slack)
        self.steady = [max(moves[span], default=0.0) <= reach for span in self._motor_spans]
        if not self.gate.passes(angles[: self._gated], time, slack):
            return None
        links = self.merger.links
        motors = [angles[span] for span in self._motor_spans] if len(angles) > links else None
        self.newest = Measurement(time, angles[:links], frame.velocity, motors)
        return self.newest if self._thinner.passes(time, clock.period) else None

    def _repeats(self, readings: list[float]) -> bool:
        return readings == self._readings and self.gate.repeats(self._angles[: self._gated])

    def missing(self) -> str:
        """What keeps the states from being whole, in words; empty if nothing does."""
        merger = self.merger
        silent = merger.silent()
        if not silent:
            return ""
        unfit = [name for name in silent if name in merger.unfit]
        if unfit:
            return f"the position of {_listed(unfit)} is NaN or missing in the states"
        if silent[0] not in merger.names[: merger.links]:
            return (
                f"no state of the motors {_listed(silent)}; check `motors.<joint>`, "
                "or leave it out to run from the links alone"
            )
        seen = f" (other states name {_listed(merger.foreign)})" if merger.foreign else ""
        return f"no state of {_listed(silent)}{seen}"


def _listed(names: Sequence[str], most: int = 14) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
