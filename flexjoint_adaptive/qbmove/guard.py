"""The last guard: from any equilibrium and preset to motor angles that are safe to send."""

from __future__ import annotations

import math
from collections.abc import Sequence

STEP_TIME = 0.0075  # [s] The most travel time that can be saved up: a period and its jitter.
SOFT_START = 1.0  # [s] over which the speed limit rises, if the first setpoint is far off.
_SOFT_SHARE = 0.1  # of the speed limit, at the beginning of a soft start.

Limits = Sequence[tuple[float, float]]  # The lowest and highest angle of each motor.


class Guard:
    """Keeps each motor in its `limits`, the preset from 0 to `max_preset`, and steps bounded.

    The motors go to equilibrium ± preset. Each moves at `speed` [rad/s] at most, and by no more
    than `speed·STEP_TIME` in a step. The preset moves at `preset_speed` [rad/s]. Motors that start
    outside the limits are led back in by the same bounded steps. A negative preset that was
    measured is kept until one is asked for. `in_force` names the limits that shaped the last step.
    """

    def __init__(
        self, limits: Limits, max_preset: float, speed: float, preset_speed: float
    ) -> None:
        self._limits = (low1, high1), (low2, high2) = limits
        self._max_preset = max_preset
        least, most = max(0.0, (low1 - high2) / 2), min(max_preset, (high1 - low2) / 2)
        if low1 > high1 or low2 > high2 or least > most:
            raise ValueError("the limits leave the motors no room")
        self._speed = speed
        self._preset_speed = preset_speed
        self._asked_preset: float | None = None
        self.restart((0.0, 0.0))

    def restart(self, motors: Sequence[float]) -> None:
        """Stand at the measured motors, and move no more until something new is asked."""
        self._equilibrium = self._asked_equilibrium = (motors[0] + motors[1]) / 2
        self._preset = self._measured_preset = (motors[0] - motors[1]) / 2
        self._time: float | None = None
        self._saved = STEP_TIME
        self._softness = 1.0
        self._room = self._limits  # Narrower while a stall is backed off.
        self._commanded = False
        self.moving = False
        self.in_force: list[str] = []

    @property
    def motors(self) -> tuple[float, float]:
        return self._equilibrium + self._preset, self._equilibrium - self._preset

    @property
    def backed_off(self) -> bool:
        return self._room is not self._limits

    def ask(self, equilibrium: float | None = None, preset: float | None = None) -> None:
        """Set either goal. The preset outlasts a restart; the equilibrium does not."""
        if not all(value is None or math.isfinite(value) for value in (equilibrium, preset)):
            raise ValueError(f"setpoints must be finite, not {equilibrium} and {preset}")
        if equilibrium is not None:
            if not self._commanded:  # A preset may have come first, and ended the soft start.
                self._softness, self._commanded = 1.0, True
            self._asked_equilibrium = equilibrium
        if preset is not None:
            self._asked_preset = preset
        self.moving = True

    def back_off(self, motor: int, direction: int, angle: float) -> None:
        """Make `angle` a limit of a motor that stalled on its way up (+1) or down (-1).

        It lasts until the goal no longer lies beyond it, or until a restart.
        """
        room = list(self._room)
        low, high = room[motor]
        angle = _clamp(angle, low, high)
        room[motor] = (low, angle) if direction > 0 else (angle, high)
        self._room, self._softness, self.moving = room, 1.0, True

    def step(self, now: float) -> tuple[float, float]:
        """The motor angles to send at time `now`. `moving` stays true until they are the goal."""
        elapsed = 0.0 if self._time is None else min(max(now - self._time, 0.0), STEP_TIME)
        self._time = now
        self._saved = min(self._saved + elapsed, STEP_TIME)
        self._softness = max(self._softness - elapsed / SOFT_START, 0.0)
        speed = self._speed * (1 - (1 - _SOFT_SHARE) * self._softness)

        asked = self._asked_equilibrium, self._allowed_preset()
        free = _fit(self._limits, *asked)
        if _fit(self._room, *free) == free:
            self._room = self._limits
        _, goal = _fit(self._room, *asked)
        reach = self._preset_speed * elapsed
        preset = _clamp(goal, self._preset - reach, self._preset + reach)
        equilibrium = self._asked_equilibrium
        for bounds in (self._room, self._limits):  # The preset may not fit the room yet.
            equilibrium, _ = _fit(bounds, equilibrium, preset)

        # The allowed angles form a convex set, so any share of the way stays inside it.
        travel = abs(equilibrium - self._equilibrium) + abs(preset - self._preset)
        slowed = travel > speed * self._saved
        share = speed * self._saved / travel if slowed else 1.0
        self._saved = max(self._saved - share * travel / speed, 0.0)
        self._equilibrium += share * (equilibrium - self._equilibrium)
        self._preset += share * (preset - self._preset)
        if not slowed:
            self._softness = 0.0
        self.moving = slowed or preset != goal
        limits = {
            "position": free[0] != self._asked_equilibrium,
            "preset": self._asked_preset not in (None, free[1]),
            "stall": self.backed_off,
            "speed": slowed,
        }
        self.in_force = [name for name, bites in limits.items() if bites]
        return self.motors

    def _allowed_preset(self) -> float:
        if self._asked_preset is None:
            return _clamp(self._measured_preset, -self._max_preset, self._max_preset)
        return _clamp(self._asked_preset, 0.0, self._max_preset)


def _fit(limits: Limits, equilibrium: float, preset: float) -> tuple[float, float]:
    """The equilibrium and preset that both motors can reach. The equilibrium gives way first."""
    (low1, high1), (low2, high2) = limits
    preset = _clamp(preset, (low1 - high2) / 2, (high1 - low2) / 2)
    low, high = max(low1 - preset, low2 + preset), min(high1 - preset, high2 + preset)
    return _clamp(equilibrium, low, high), preset


def _clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
