"""How much of its gains a joint may use."""

from __future__ import annotations

from flexjoint_adaptive.control.composite.rest import Rest

_UNTAUGHT = 0.35  # The share before anything is learned: stable with a spring 3 times off.
_PROVEN = 0.65  # What it rises to without learning, in a calm motion,
_TRIAL = 1.0  # with this time constant [s].
_IDLE = 0.4  # The share at rest on target, where more would only chase the encoder's steps.
_GOOD_FIT = 0.2  # The model may leave this share of the torque unexplained.
_AGITATION = 0.2  # Feedback may use this share of the setpoint's top speed, RMS.
_BACK_OFF = 15.0  # [1/s]
_DAMPING = 0.25  # The share of its link's swing by which a motor trails it, once all else is off.
_MEMORY = 15.0  # [s]
_SMOOTHING = 0.005  # [s] Makes that speed mean the same at any rate.


class Bandwidth:
    """`share` scales every pole of the loop. At zero, the law is pure feedforward.

    It is low while the model is in doubt or fits badly. It also falls, whatever the cause, when
    the feedback keeps the setpoint busy: that is how noise, and an instability, show.
    """

    def __init__(self, setpoint_speed: float) -> None:
        self._most = (_AGITATION * setpoint_speed) ** 2
        self._feedback = self._agitation = 0.0
        self._idle = self._calm_motion = False
        self._doubt = 1.0
        self.damping = self._collapses = 0.0
        self._collapsed = False
        self._calm = self._fit = self._alert = 1.0
        self._least = self._trust = self.share = _UNTAUGHT

    def listen(self, feedback: float, rest: Rest, dt: float) -> None:
        """Take in one sample of the feedback's part of the setpoint [rad]."""
        speed = (feedback - self._feedback) / (dt if dt > _SMOOTHING else _SMOOTHING)
        self._feedback += speed * dt
        # A model in doubt is the likelier to ring, so it is allowed less.
        power = speed * speed / self._most * (1.0 + 8.0 * self._doubt**2)
        self._agitation += ((power if power < 25.0 else 25.0) - self._agitation) * dt / 0.3
        self._idle = rest.idle
        self._calm_motion = not rest.resting and self._agitation < 1.0

    def update(self, doubt: float, misfit: float, dt: float) -> None:
        """`doubt` and `misfit` are relative; `dt` is below 0.2 s."""
        room = max(1.0 - self._agitation, -1.4)
        growth = room * (0.5 + 1.5 * room * room)  # Gentle near the bound, brisk far from it.
        self._calm = min(max(self._calm + (self._calm + 0.1) * growth * dt, 0.0), self._ceiling(dt))
        self._fit = max(_GOOD_FIT / max(misfit, _GOOD_FIT), 0.5)
        self._least += ((_PROVEN if self._calm_motion else _UNTAUGHT) - self._least) * dt / _TRIAL
        self._trust += (
            (max(self._fit / (1.0 + 2.0 * doubt), self._fit * self._least, _UNTAUGHT) - self._trust)
            * dt
            / 0.2
        )
        self._alert = (
            max(self._alert - dt, _IDLE) if self._idle else min(self._alert + 20 * dt, 1.0)
        )
        self.share = min(self._trust * self._calm, self._alert)
        self._doubt = min(doubt, 1.0)
        self.damping = _DAMPING * max(1.0 - self._calm / 0.4, 0.0)

    def _ceiling(self, dt: float) -> float:
        """One collapse is a mishap. Several mean that the loop is unstable where it returns to."""
        self._collapses /= 1.0 + dt / _MEMORY
        if self._agitation > 3.0 and not self._collapsed:
            self._collapses += 1.0
        self._collapsed = self._agitation > (0.3 if self._collapsed else 3.0)
        return 1.0 / (1.0 + 2.0 * max(self._collapses - 1.5, 0.0))

    def back_off(self, dt: float) -> None:
        """A limit refuses much of the command. The lag that this adds would make feedback ring."""
        self._calm /= 1.0 + _BACK_OFF * dt

    def soften(self) -> None:
        """In contact, errors are large, and full gain would run the motor into its speed limit."""
        self._trust = min(self._trust, _UNTAUGHT)

    def complaint(self) -> str:
        """Why the bandwidth is markedly low, other than that there has been nothing to learn."""
        if self._fit < 0.8:
            cause = "the model explains the motion badly"
        elif self._calm < 0.5:
            cause = "the feedback is noisy or rings"
        else:
            return ""
        return f"bandwidth lowered to {self.share:.0%}: {cause}"
