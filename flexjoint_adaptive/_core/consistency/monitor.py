"""All joints' consistency checks, from one start of control on."""

from __future__ import annotations

from flexjoint_adaptive._core.consistency.check import JointCheck
from flexjoint_adaptive._core.controller import Controller, Measurement
from flexjoint_adaptive._core.safety.guard import LOOK_AHEAD
from flexjoint_adaptive.control.law import Reference, split_motors
from flexjoint_adaptive.copyable import Copyable
from flexjoint_adaptive.slices import share

_SPACING = 0.0025  # [s] between two checks, at least. What they look for takes tens of these.


class Monitor(Copyable):
    """Give it each step once the setpoint is out. It sets the controller's leashes for the next."""

    def __init__(self, controller: Controller, first: Measurement, reference: Reference) -> None:
        self._controller, self._reference, self._time = controller, reference, first.time
        desired = reference.sample(first.time)[0]
        starts = controller.joints, controller.setpoint, first.position, desired
        self._checks = list(map(JointCheck, *starts))
        self._known = controller.estimates, controller.learned()

    def update(self, now: Measurement, steady: list[bool]) -> str:
        """The cause, if the readings disagree; what they taught is then taken back.

        A motor counts only where it is `steady`.
        """
        controller, dt = self._controller, now.time - self._time
        if 0.0 < dt < _SPACING:
            return ""
        self._time = now.time
        setpoints, law = controller.setpoint, controller.law
        lags, feels = law.lag, law.tuning.feels
        links, motors, verdicts = now.position, now.motors, share(1.0 / controller.rate)
        q, v, a = self._reference.sample(now.time)
        _, next_v, next_a = self._reference.sample(now.time + LOOK_AHEAD)
        for k, check in enumerate(self._checks):
            motor = split_motors(motors[k])[0] if motors and motors[k] and steady[k] else None
            check.soft = feels[k].soft
            check.watch_motor(setpoints[k], motor, links[k], dt)
            check.update(
                setpoints[k], links[k], [q[k], v[k], a[k], next_v[k], next_a[k]], lags[k], dt
            )
            if check.awaits_verdict and verdicts:
                verdicts -= 1
                check.judge()
        controller.leashes = [check.room for check in self._checks]
        cause = next((check.cause for check in self._checks if check.cause), "")
        if cause:
            controller.set_estimates(self._known[0])
            controller.restore(self._known[1])
        return cause

    def explain(self) -> str:
        """What the readings of the joint that is furthest off may suffer from, if anything."""
        return max(self._checks, key=lambda check: check.error).explain()
