"""A law behind its modes and limits: a measurement in, setpoints out. It reads no clock."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from flexjoint_adaptive._core.dormancy import Dormancy
from flexjoint_adaptive._core.safety import modes
from flexjoint_adaptive._core.safety.guard import FREE, LOOK_AHEAD, Guard
from flexjoint_adaptive._core.safety.limit_costs import LimitCosts
from flexjoint_adaptive._core.safety.safety import Safety
from flexjoint_adaptive._core.safety.sender import Sender
from flexjoint_adaptive.control._event import Event, coded
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import (
    Law,
    Measurement,
    Reference,
    needs_motors,
)
from flexjoint_adaptive.control.tuning import Tuning

if TYPE_CHECKING:
    from flexjoint_adaptive.control._tool import Tool

__all__ = ["Controller", "Measurement", "Reference"]

_SAME_TIME = 1e-7  # [s]
_LARGEST = 1e6  # [kg, m or s] More is a mistake, and would overflow.
_LONGEST_STEP = 0.15  # [s] Filters start anew after a longer gap.


class Controller:
    """Call `step`, send its result, then call `learn`.

    While `paused` is set, nothing is learned. `leashes` narrow the guard, joint by joint.
    """

    def __init__(self, law: Law) -> None:
        self.law = law
        self.joints = law.robot.joints
        self.rate = law.robot.rate
        self.needs_motors = needs_motors(type(law), self.joints)
        self.paused = False
        self.setpoint: list[float] = []
        self.held_at: list[float] = []
        """The setpoints that the motors are known to hold at the next start, if they are."""
        self.leashes = [FREE] * len(self.joints)
        self.safety: Safety | None = None
        self.present = 0.0
        """The time that the last setpoint was meant for [s]."""
        self._sender: Sender | None = None
        self._time: float | None = None
        self._from_motors = True
        self._unlearned = self._rebasing = False
        self._costs, self.dormancy = LimitCosts(self.joints), Dormancy(law)

    @property
    def estimates(self) -> list[list[float]]:
        return [list(row) for row in self.law.estimates]

    @property
    def sliding_error(self) -> list[float]:
        return self.law.sliding_error

    @property
    def velocity(self) -> list[float]:
        return self.law.velocity

    @property
    def modes(self) -> list[str]:
        if not self.safety:
            return [modes.WAITING] * len(self.joints)
        return self.safety.modes.copy()

    @property
    def limited(self) -> bool:
        """Whether `limits_in_force` has any."""
        return self._sender is not None and (self._sender.limited or True in self.law.strained)

    def step(self, measurement: Measurement, reference: Reference, age: float = 0.0) -> list[float]:
        """The next setpoint. A repeated or non-finite measurement leaves it as it is.

        `age` [s] is by how much the measurement has come later than it could have.
        """
        law, time = self.law, measurement.time
        dt = math.inf if self._time is None else time - self._time
        if not self._usable(measurement) or abs(dt) < _SAME_TIME:
            return self.setpoint
        if self.dormancy.skips(measurement, reference, age, dt):
            self._time, self.present = time, max(time + age, self.present)
            return self.setpoint
        starts = self._time is None or dt < 0.0
        if starts:
            self._start(measurement, reference)
            self.present = time + age
        if starts or dt > _LONGEST_STEP:
            law.take_over(self.setpoint, measurement, reference)
            dt = 0.0
        present = max(time + age, self.present)
        self._time, self._latest, law.age = time, (measurement, dt), present - time
        commands = law.command(measurement, dt, reference)
        if len(commands) != len(self.joints):
            raise ValueError(f"the law gave {len(commands)} commands for {len(self.joints)} joints")
        assert self._sender
        self._unlearned = math.isfinite(sum(commands))
        if not self._unlearned:
            self.restart()
            self._sender.refuse()
            return self.setpoint
        wanted, speeds, _ = reference.sample(time)
        feedforward = law.feedforward(present, reference)
        self._sender.take(measurement, wanted, commands, feedforward)
        if self.safety is None:
            self.safety = Safety(law, self.setpoint, feedforward)
        elif self._rebasing:
            self.safety.rebase(feedforward)
        self._rebasing = False
        if dt:
            self.safety.observe(measurement, wanted, speeds, dt, law.age)
        # States that have queued up come all at once. Each still earns its step.
        return self._send(present, max(present - self.present, dt), law.age, feedforward, reference)

    def coast(self, time: float, reference: Reference) -> list[float] | None:
        """The setpoint for a `time` at which no measurement has come, if the law can give one."""
        if self._time is None or not self.law.keeps_time or time <= self.present:
            return None
        self.dormancy.wake()
        overdue = time - self._time - self.law.period
        feedforward = self.law.feedforward(time, reference)
        return self._send(time, time - self.present, overdue, feedforward, reference)

    def learn(self, reference: Reference) -> None:
        """Update the estimates from the last step, and get ready for the next."""
        if self._unlearned:
            self._unlearned, law = False, self.law
            # A law with a model leaves out the joints that are held. Any other learns all or none.
            allowed = law.has_model or not any(law.held)
            law.learn(self.setpoint, reference, law.tuning.adapt and allowed and not self.paused)
            if self.safety:
                self.dormancy.note(self._latest[0], self.setpoint, self.safety, self._latest[1])
            if self.limited or self._costs.pending:
                self.dormancy.wake()
                pairs = zip(law.held, law.tuning.feels, strict=True)
                excused = [held or feel.soft or bool(law.yielded) for held, feel in pairs]
                self._costs.update(
                    self._in_force(), excused, self.setpoint, *self._latest, reference
                )
            # A reference is slow to sample a stretch for the first time, so not in the next step.
            reference.sample(self.present + LOOK_AHEAD + 1.5 / self.rate)

    def restart(self, from_motors: bool = False) -> None:
        """Forget the filters and the time. Go on from the last setpoint, or from the motors."""
        self._time = None
        self._unlearned = False
        self._from_motors |= from_motors

    def give_way(self) -> None:
        """Something may hold the links back: let go of what has been built up against it."""
        self.law.give_way()
        if self.safety:
            self.safety.give_way()

    def retune(self, tuning: Tuning) -> None:
        """Use other gains from the next step on, without a step in the setpoint."""
        self._check_rows("adaptation gain", tuning.adaptation)
        self.law.retune(tuning)
        if self._sender:
            self._sender.blend()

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

    def carry(self, mass: float, centre: Vector, delay: float, duration: float) -> None:
        """The tool takes up `mass` [kg] at `centre` [m], after `delay` and over `duration` [s]."""
        self.tool()
        if not (0.0 <= mass < _LARGEST and 0.0 <= delay < _LARGEST and 0.0 <= duration < _LARGEST):
            raise ValueError(
                "a payload takes a mass, a delay and a duration that are finite and not negative, "
                f"not {mass} kg, {delay} s and {duration} s"
            )
        if len(centre) != 3 or not all(abs(x) < _LARGEST for x in centre):
            raise ValueError(f"a payload's centre takes three finite numbers, not {list(centre)}")
        start = self.present + delay if self.setpoint else -_LARGEST  # It is there from the start.
        self.law.carry(mass, centre, start, duration)
        if self._sender:
            self._sender.blend()

    def tool(self) -> Tool:
        if not (tool := self.law.robot.tool):
            raise ValueError("set the parameter 'tool.frame' to the URDF's link that is the tool")
        return tool

    def touch(self) -> str:
        """An external torque beyond its threshold, in words; empty if there is none."""
        if not self.law.tuning.feels_touch:
            return ""
        for joint, feel, torque in zip(
            self.joints, self.law.tuning.feels, self.law.external_torque, strict=True
        ):
            if 0.0 < feel.touch < abs(torque) and self.law.trained:
                text = f"touch: {torque:+.3g} Nm act on {joint.name}, more than {feel.touch:g} Nm"
                return Event("touch", text, joint.name, torque=torque)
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
        pairs = zip(self.joints, self._in_force() if self.limited else (), strict=False)
        return [f"{joint.name}: {limit}" for joint, limit in pairs if limit]

    def warnings(self) -> list[str]:
        """Each is an `Event`."""
        own = [coded(warning, "law") for warning in self.law.warnings()]
        return [*(self.safety.warnings() if self.safety else ()), *own, *self._costs.warnings()]

    def _send(
        self, present: float, dt: float, age: float, feedforward: Vector, reference: Reference
    ) -> list[float]:
        """The last feedback on the present feedforward, through the modes and the limits."""
        assert self.safety
        assert self._sender
        self.present, self.setpoint = (
            present,
            self._sender.send(self.safety, reference, feedforward, self.leashes, present, dt, age),
        )
        self.law.record(present, self.setpoint)
        return self.setpoint

    def _in_force(self) -> list[str]:
        pairs = zip(self._sender.limiters if self._sender else (), self.law.strained, strict=False)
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
            self._from_motors, self.safety = False, None
            self.law.held = [False] * len(self.joints)
            self.setpoint = self.held_at or self.law.resting_setpoints(measurement)
            self.held_at = []
            bends = (joint.limits.deflection for joint in self.joints)
            desired = reference.sample(measurement.time)[0]
            self._guards = list(map(Guard, bends, self.setpoint, desired))
        self.leashes, self._rebasing = [FREE] * len(self.joints), True
        self._sender = Sender(self.law, self._guards, self.setpoint, measurement.position)

    def _blend(self) -> None:
        """After a change of the model."""
        self._rebasing = True
        if self._sender:
            self._sender.blend()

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
