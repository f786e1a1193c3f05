"""The controller that runs in the node and in offline experiments alike. It reads no clock."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import repeat

from flexjoint_adaptive._core.safety.guard import FREE, LOOK_AHEAD, Guard
from flexjoint_adaptive._core.safety.limit_costs import LimitCosts
from flexjoint_adaptive._core.safety.limiter import Limiter
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import (
    Law,
    Measurement,
    Reference,
    motors_or_links,
    needs_motors,
)
from flexjoint_adaptive.control.tuning import Tuning

__all__ = ["Controller", "Measurement", "Reference"]

_SAME_TIME = 1e-7  # [s]
_LONGEST_STEP = 0.15  # [s] Filters start anew after a longer gap.


class Controller:
    """A law behind the limits. Call `step`, send its result, then call `learn`.

    While `paused` is set, nothing is learned. `leashes` narrow the guard, joint by joint.
    """

    def __init__(self, law: Law) -> None:
        self.law = law
        self.joints = law.robot.joints
        self.rate = law.robot.rate
        self.needs_motors = needs_motors(type(law), self.joints)
        self.paused = False
        self.setpoint: list[float] = []
        self.leashes = [FREE] * len(self.joints)
        self._limiters: list[Limiter] = []
        self._time: float | None = None
        self._from_motors = True
        self._unlearned = False
        self._costs = LimitCosts(self.joints)

    @property
    def estimates(self) -> list[list[float]]:
        return [list(row) for row in self.law.estimates]

    @property
    def sliding_error(self) -> list[float]:
        return self.law.sliding_error

    @property
    def velocity(self) -> list[float]:
        return self.law.velocity

    def step(self, measurement: Measurement, reference: Reference) -> list[float]:
        """The next setpoint. A repeated or non-finite measurement leaves it as it is."""
        dt = math.inf if self._time is None else measurement.time - self._time
        if not self._usable(measurement) or abs(dt) < _SAME_TIME:
            return self.setpoint
        if not 0.0 < dt <= _LONGEST_STEP:
            self._start(measurement, reference)
            dt = 0.0
        self._time, self._latest = measurement.time, (measurement, dt)
        commands = self.law.command(measurement, dt, reference)
        if len(commands) != len(self.joints):
            raise ValueError(f"the law gave {len(commands)} commands for {len(self.joints)} joints")
        desired = (reference.sample(measurement.time + ahead)[0] for ahead in (0.0, LOOK_AHEAD))
        rooms = map(Guard.room, self._guards, self.setpoint, *desired, self.leashes)
        columns = commands, measurement.position, self.law.lag, repeat(dt), rooms
        self.setpoint = list(map(Limiter.apply, self._limiters, *columns))
        self._unlearned = math.isfinite(sum(commands))
        if not self._unlearned:
            self.restart()
        return self.setpoint

    def learn(self, reference: Reference) -> None:
        """Update the estimates from the last step, and get ready for the next."""
        if self._unlearned:
            self._unlearned = False
            self.law.learn(self.setpoint, reference, self.law.tuning.adapt and not self.paused)
            if any(in_force := self._in_force()) or self._costs.pending:
                pairs = zip(self.law.held, self.law.tuning.feels, strict=True)
                excused = [held or feel.soft for held, feel in pairs]
                self._costs.update(in_force, excused, self.setpoint, *self._latest, reference)
            # A reference is slow to sample a stretch for the first time, so not in the next step.
            reference.sample(self._latest[0].time + LOOK_AHEAD + 1.5 / self.rate)

    def restart(self, from_motors: bool = False) -> None:
        """Forget the filters and the time. Go on from the last setpoint, or from the motors."""
        self._time = None
        self._unlearned = False
        self._from_motors |= from_motors

    def retune(self, tuning: Tuning) -> None:
        """Use other gains from the next step on, without a step in the setpoint."""
        self._check_rows("adaptation gain", tuning.adaptation)
        self.law.retune(tuning)
        self._blend()

    def set_estimates(self, estimates: Sequence[Vector]) -> None:
        self._check_rows("estimate", estimates)
        rows = zip(self.joints, estimates, strict=True)
        self.law.set_estimates([joint.floored([float(k) for k in row]) for joint, row in rows])
        self._blend()

    def reset_estimates(self) -> None:
        self.law.reset()
        self._blend()

    def take_load(self) -> None:
        """Carry the external torque from now on, as a payload's."""
        self.law.take_load()
        self._blend()

    def touch(self) -> str:
        """An external torque beyond its threshold, in words; empty if there is none."""
        for joint, feel, torque in zip(
            self.joints, self.law.tuning.feels, self.law.external_torque, strict=True
        ):
            if 0.0 < feel.touch < abs(torque) and self.law.trained:
                return f"touch: {torque:+.3g} Nm act on {joint.name}, more than {feel.touch:g} Nm"
        return ""

    def learned(self) -> dict[str, list[float]]:
        """What the law knows beside the springs' parameters, such as `lag` and `stiffness`."""
        return self.law.learned()

    def restore(self, learned: Mapping[str, Vector]) -> None:
        for name, values in learned.items():
            if len(values) != len(self.joints) or not all(map(math.isfinite, values)):
                raise ValueError(f"'{name}' takes a finite number per joint, not {values}")
        self.law.restore(learned)
        self._blend()

    def limits_in_force(self) -> list[str]:
        pairs = zip(self.joints, self._in_force(), strict=False)
        return [f"{joint.name}: {limit}" for joint, limit in pairs if limit]

    def warnings(self) -> list[str]:
        return self.law.warnings() + self._costs.warnings()

    def _in_force(self) -> list[str]:
        pairs = zip(self._limiters, self.law.strained, strict=False)
        return [limiter.in_force or ("deflection" if bent else "") for limiter, bent in pairs]

    def _usable(self, measurement: Measurement) -> bool:
        total = measurement.time + sum(measurement.position)
        if self.needs_motors:
            if not measurement.motors or not all(measurement.motors):
                raise ValueError(
                    "this law or spring needs motor angles; `law: composite` needs none"
                )
            total += sum(map(sum, measurement.motors))
        if not (math.isfinite(total) or self.setpoint):
            raise ValueError(f"cannot start from a measurement that is not finite: {measurement}")
        return math.isfinite(total)

    def _start(self, measurement: Measurement, reference: Reference) -> None:
        if self._from_motors:
            self._from_motors = False
            self.setpoint = motors_or_links(measurement)
            bends = (joint.limits.deflection for joint in self.joints)
            desired = reference.sample(measurement.time)[0]
            self._guards = list(map(Guard, bends, self.setpoint, desired))
        self.leashes = [FREE] * len(self.joints)
        starts = zip(self.joints, self.setpoint, measurement.position, strict=True)
        self._limiters = [Limiter(joint.limits, u, q, self.rate) for joint, u, q in starts]
        self.law.take_over(self.setpoint, measurement, reference)

    def _blend(self) -> None:
        for limiter in self._limiters:
            limiter.blend()

    def _check_rows(self, what: str, rows: Sequence[Vector]) -> None:
        if len(rows) != len(self.joints):
            raise ValueError(f"{len(self.joints)} joints need one {what} each, not {len(rows)}")
        for joint, row in zip(self.joints, rows, strict=True):
            labels = joint.spring.labels
            if len(row) != len(labels) or not all(0.0 <= value < math.inf for value in row):
                raise ValueError(
                    f"the {what} of '{joint.name}' takes [{', '.join(labels)}], "
                    f"finite and not negative, not {list(row)}"
                )
