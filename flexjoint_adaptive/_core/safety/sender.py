"""The way from a law's feedforward and feedback to the setpoints, through modes and limits."""

from __future__ import annotations

from flexjoint_adaptive._core.safety import modes
from flexjoint_adaptive._core.safety.guard import FREE, LOOK_AHEAD, Guard, Room
from flexjoint_adaptive._core.safety.limiter import Limiter
from flexjoint_adaptive._core.safety.safety import Safety
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import Law, Measurement, Reference
from flexjoint_adaptive.copyable import Copyable


class Sender(Copyable):
    """From one start of the filters on. The `guards` outlast such starts."""

    def __init__(self, law: Law, guards: list[Guard], setpoint: Vector, links: Vector) -> None:
        self._law, self._guards = law, guards
        self.limiters = [
            Limiter(joint.limits, setpoint[k], links[k], law.robot.rate)
            for k, joint in enumerate(law.robot.joints)
        ]
        self.limited = False
        """Whether a limit has shaped a setpoint of the last ones."""
        self._feedback, self._errors = [0.0] * len(guards), [0.0] * len(guards)

    def take(self, sample: Measurement, wanted: Vector, commands: Vector, ahead: Vector) -> None:
        """The law's `commands` for a `sample`, of which its feedforward was `ahead`."""
        links = sample.position
        for k in range(len(self._feedback)):
            self._feedback[k], self._errors[k] = commands[k] - ahead[k], links[k] - wanted[k]

    def send(
        self,
        safety: Safety,
        reference: Reference,
        feedforward: Vector,
        leashes: list[Room],
        present: float,
        dt: float,
        age: float,
    ) -> list[float]:
        """The last feedback on the present `feedforward`, `dt` [s] after the last setpoints."""
        now, ahead = reference.sample(present)[0], reference.sample(present + LOOK_AHEAD)[0]
        commands = [feedforward[k] + feedback for k, feedback in enumerate(self._feedback)]
        targets = safety.setpoints(now, feedforward, commands, dt, age)
        lags, setpoints, limits = self._law.lag, [], []
        self.limited = False
        for k, limiter in enumerate(self.limiters):
            room = self._guards[k].room(limiter.setpoint, now[k], ahead[k], leashes[k])
            if safety.joints[k].mode is modes.MOTOR_LOST:  # Its setpoint goes with the motor.
                room = FREE
            # Since it was measured, a link has most likely gone as far as its reference.
            setpoints.append(limiter.apply(targets[k], now[k] + self._errors[k], lags[k], dt, room))
            limits.append(limiter.in_force)
            self.limited = self.limited or bool(limiter.in_force)
        safety.note(setpoints, feedforward, limits)
        return setpoints

    def blend(self) -> None:
        for limiter in self.limiters:
            limiter.blend()

    def refuse(self) -> None:
        """The law's commands were not finite."""
        self.limited = True
        for limiter in self.limiters:
            limiter.in_force = "not finite"
