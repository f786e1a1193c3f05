"""All joints' consistency checks, from one start of control on."""

from __future__ import annotations

from flexjoint_adaptive.control.controller import Controller, Measurement
from flexjoint_adaptive.control.guard import LOOK_AHEAD
from flexjoint_adaptive.control.law import Reference, split_motors
from flexjoint_adaptive.execution.consistency.check import JointCheck


class Monitor:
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
        controller, dt, self._time = self._controller, now.time - self._time, now.time
        motors = now.motors or [()] * len(self._checks)
        samples = (self._reference.sample(now.time + ahead) for ahead in (0.0, LOOK_AHEAD))
        desired = zip(*(zip(*sample, strict=True) for sample in samples), strict=True)
        columns = controller.setpoint, motors, steady, now.position, desired, controller.law.lag
        for check, feel in zip(self._checks, controller.law.tuning.feels, strict=True):
            check.soft = feel.soft
        for check, sent, angles, counts, *rest in zip(self._checks, *columns, strict=True):
            check.update(sent, split_motors(angles)[0] if angles and counts else None, *rest, dt)
        controller.leashes = [check.room for check in self._checks]
        cause = next((check.cause for check in self._checks if check.cause), "")
        if cause:
            controller.set_estimates(self._known[0])
            controller.restore(self._known[1])
        return cause

    def explain(self) -> str:
        """What the readings of the joint that is furthest off may suffer from, if anything."""
        return max(self._checks, key=lambda check: check.error).explain()
