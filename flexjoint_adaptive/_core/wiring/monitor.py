"""All joints' wiring checks, from one start of control on."""

from __future__ import annotations

from flexjoint_adaptive._core.controller import Controller, Measurement
from flexjoint_adaptive._core.safety.guard import FREE, LOOK_AHEAD
from flexjoint_adaptive._core.wiring.check import JointCheck
from flexjoint_adaptive._core.wiring.response import TICK
from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.copyable import Copyable
from flexjoint_adaptive.slices import share

_PERIOD = 0.9 * TICK  # [s] Joints that need no leash are looked at only as often as they record.
_LONGEST = 0.5  # [s] After a longer pause of the law, there is only more of the same to record.


class Monitor(Copyable):
    """Give it each step once the setpoint is out. It sets the controller's leashes for the next."""

    def __init__(self, controller: Controller, first: Measurement, reference: Reference) -> None:
        self._controller, self._time = controller, first.time
        desired = reference.sample(first.time)[0]
        starts = controller.joints, controller.setpoint, first.position, desired
        self._checks = list(map(JointCheck, *starts))
        self._verified = False
        self._known = controller.estimates, controller.learned()

    def update(self, time: float, reference: Reference) -> str:
        """The cause, if the readings disagree. What unverified ones taught is then taken back."""
        controller, dt = self._controller, min(time - self._time, _LONGEST)
        if self._verified and 0.0 <= dt < _PERIOD:
            return ""
        self._time = time
        if controller.safety is None:
            return ""
        verdicts, now = share(1.0 / controller.rate), controller.present
        pushes, (_, speeds, next_pushes) = (
            reference.sample(now)[2],
            reference.sample(now + LOOK_AHEAD),
        )
        for k, check in enumerate(self._checks):
            joint = controller.safety.joints[k]
            check.update(joint, speeds[k], max(abs(pushes[k]), abs(next_pushes[k])), dt)
            if check.awaits_verdict and verdicts:
                verdicts -= 1
                check.judge()
        controller.leashes = [check.room for check in self._checks]
        for k, check in enumerate(self._checks):
            if not check.verified and self._needs_room(k):
                controller.leashes[k] = FREE
        self._verified = all(check.verified for check in self._checks)
        for check in self._checks:
            if check.cause and not check.verified:
                controller.set_estimates(self._known[0])
                controller.restore(self._known[1])
            if check.cause:
                return check.cause
        return ""

    def explain(self) -> str:
        """What the joint that is furthest off may suffer from, if anything."""
        index = max(range(len(self._checks)), key=lambda k: self._checks[k].error)
        safety = self._controller.safety
        mode = safety and safety.warning(index)
        if mode and mode.code == "motor_lost":
            return mode
        return self._checks[index].explain() or mode or ""

    def _needs_room(self, index: int) -> bool:
        """A joint cannot give way on a leash. Its calibration must do then."""
        law = self._controller.law
        if not law.robot.joints[index].identified:
            return False
        return law.tuning.feels[index].soft or len(law.yielded) > 0
