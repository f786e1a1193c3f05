"""How much of its gains a joint may use."""

from __future__ import annotations

UNTAUGHT = 0.35  # The share before anything is learned: stable with a spring 3 times off.
_IDLE = 0.4  # The share at rest on target, where more would only chase the encoder's steps.
_GOOD_FIT = 0.2  # The model may leave this share of the torque unexplained.
AGITATION = 0.2  # Feedback may use this share of the setpoint's top speed, RMS.
_SMOOTHING = 0.005  # [s] Makes that speed mean the same at any rate.


class Bandwidth:
    """`share` scales every pole of the loop. As it falls, the law tends to pure feedforward.

    It is low while the model is in doubt or fits badly. It also falls, for whatever cause, when
    the feedback keeps the setpoint busy: that is how noise, and an instability, show.
    """

    def __init__(self, setpoint_speed: float) -> None:
        self._most = (AGITATION * setpoint_speed) ** 2
        self._feedback = self._agitation = 0.0
        self._calm = self._fit = self._alert = 1.0
        self._trust = self.share = UNTAUGHT

    def update(self, feedback: float, doubt: float, misfit: float, idle: bool, dt: float) -> None:
        """`feedback` is that part of the setpoint [rad]; `doubt` and `misfit` are relative."""
        speed = (feedback - self._feedback) / max(dt, _SMOOTHING)
        self._feedback += speed * dt
        power = min(speed * speed / self._most, 25.0)
        self._agitation += (power - self._agitation) * min(dt / 0.3, 1.0)
        room = max(1.0 - self._agitation, -1.4)
        growth = room * (0.5 + 1.5 * room * room)  # Gentle near the bound, brisk far from it.
        self._calm = min(max(self._calm + (self._calm + 0.1) * growth * dt, 0.0), 1.0)
        self._fit = max(_GOOD_FIT / max(misfit, _GOOD_FIT), 0.5)
        trust = max(self._fit / (1.0 + 2.0 * doubt), UNTAUGHT)
        self._trust += (trust - self._trust) * min(dt / 0.2, 1.0)
        self._alert = max(self._alert - dt, _IDLE) if idle else min(self._alert + dt / 0.05, 1.0)
        self.share = min(self._trust * self._calm, self._alert)

    def soften(self) -> None:
        """In contact, errors are large, and full gain would run the motor into its speed limit."""
        self._trust = min(self._trust, UNTAUGHT)

    def complaint(self) -> str:
        """Why the bandwidth is markedly low, other than that there has been nothing to learn."""
        if self._fit < 0.8:
            cause = "the model explains the motion badly"
        elif self._calm < 0.6:
            cause = "the feedback is noisy or rings"
        else:
            return ""
        return f"bandwidth lowered to {self.share:.0%}: {cause}"
