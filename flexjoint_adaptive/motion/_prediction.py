"""Extrapolate a stream of targets, so that the link runs with its leader and not behind it."""

from collections import deque

import numpy as np

from flexjoint_adaptive.motion.curve import Array

SLOWEST = 0.15  # [s] Targets that come less often are waypoints: each may be the last.
_SPAN = 0.04  # [s] over which a speed is taken. A shorter one shows mostly the encoder's steps.
_SMOOTH = 0.003  # [rad] The third difference that this suits. Rougher targets widen it,
_WIDEST = 2.5  # up to so many times.
_BRAKING = 1.5  # Times the deceleration that is seen, since that of a stopping hand still rises.
_MEMORY = 12  # Targets over which noise and interval are averaged.
_KEPT = 128  # Targets: three spans at 1 kHz.


class Predictor:
    """It carries a speed on, and a deceleration until rest. It never foresees a rise in speed.

    A step is no speed, and what the targets' noise explains is neither speed nor deceleration.
    """

    def __init__(self, now: float, target: Array) -> None:
        self._times, self._targets = deque([now], _KEPT), deque([target], _KEPT)
        self._changed, self._interval, self._changes = now, 0.0, 0
        self._roughness = np.zeros((2, len(target)))  # [rad] on either clock of `_slopes`
        self._speed = self._slowing = np.zeros_like(target)
        self._on_arrival = True

    def take(self, now: float, target: Array, period: float) -> None:
        """Messages come every `period` [s], but a loop may send each target several times."""
        if (target != self._targets[-1]).any():
            if now - self._changed < SLOWEST:
                self._changes = min(self._changes + 1, _MEMORY)
                self._interval += (now - self._changed - self._interval) / self._changes
            self._changed = now
        elif now - self._times[-1] < self._interval - period / 4:
            return
        self._times.append(max(now, self._times[-1]))
        self._targets.append(target)
        widening = max(self._roughness.min(axis=0).max() / _SMOOTH, 1.0) ** (1 / 3)
        span = max(self._interval, _SPAN * min(widening, _WIDEST))
        slopes = self._slopes(span)
        roughness = span * abs(slopes[:, 0] - 2.0 * slopes[:, 1] + slopes[:, 2])
        self._roughness += (roughness - self._roughness) / _MEMORY
        clock = int(self._roughness.sum(axis=1).argmin())
        (latest, before, _), noise = slopes[clock], self._roughness[clock] / (2 * span)
        sign = np.sign(latest)
        slowing = np.maximum(sign * (before - latest) - noise, 0.0)
        speed = np.minimum(abs(latest) - slowing / 2, 2.0 * sign * before)
        speed *= speed > noise
        self._speed, self._slowing, self._on_arrival = sign * speed, slowing / span, not clock

    def travel(self, horizon: float, jitter: float) -> Array:
        """From the last target, which came `jitter` [s] late, until `horizon` after its beat."""
        slowing, speed = _BRAKING * self._slowing, abs(self._speed)
        time = np.minimum(horizon - jitter * self._on_arrival, speed / (slowing + 1e-9)).clip(0.0)
        return np.sign(self._speed) * time * (speed - slowing * time / 2)

    def _slopes(self, span: float) -> Array:
        """Over the last three spans: if each target was read as it came, and if on an even beat."""
        numbers, ages = np.arange(len(self._times)), span * np.arange(4)
        places = np.array([
            np.interp(self._times[-1] - ages, self._times, numbers),
            np.maximum(numbers[-1] - ages / max(self._interval, 1e-4), 0.0),
        ])  # fmt: skip
        before = places.astype(int)
        old, new = (
            np.array([self._targets[k] for k in rows.ravel().tolist()]).reshape(2, 4, -1)
            for rows in (before, np.minimum(before + 1, numbers[-1]))
        )
        return -np.diff(old + (places - before)[..., None] * (new - old), axis=1) / span
