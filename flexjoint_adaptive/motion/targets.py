"""Follow a stream of single targets, as sliders, leader arms and jog tools send them.

Each adds a smooth step, from the last target to the new one, to the motion under way. The sum is
a moving average of the targets. Each is moved ahead by its travel in the time that the link would
trail it; that dies away unless another comes, so the link rests on the last one.
"""

from collections.abc import Sequence

import numpy as np

from flexjoint_adaptive.motion._anchoring import Anchoring
from flexjoint_adaptive.motion._prediction import SLOWEST, Predictor
from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.outline import DELAY, STEP, Piece
from flexjoint_adaptive.motion.points import GAP
from flexjoint_adaptive.motion.pursuit import sum_of
from flexjoint_adaptive.motion.seam import Seam

TIMEOUT = 0.5  # [s] A message that comes this long after the last one starts afresh.
PREDICTION = 0.25  # [rad] The usual bound on it: a brisk 2 rad/s, over a bus servo's delay.
SMOOTHING = 0.03  # [s] The usual least time for a step, which hides an encoder's steps and jitter.
_OPENING = 0.2  # [s] for the first steps, as a stream may open at speed.
_JITTER = 0.02  # [s]
_OUTRUN = 3.0  # Times the velocity limit. A hand may move that fast for a while.
_STEADYING = 0.25  # The share of a message's lateness that is believed.
_FORESEEN = 0.85  # The share of the delay that is predicted. All of it would overshoot at a stop.
_DYING = 0.4  # [s] in which a prediction is taken back: most of a slow spring's period.
_USUAL_LAG = 0.04  # [s] of a servo, where no law has told it.


class Targets:
    """The last target of a stream, and how those before it came."""

    def __init__(self, now: float, target: Array) -> None:
        self.aim = 0, target[None]
        """The number of the first free row, and the sum of all steps from the row before on."""
        self.time = self._beat = self._opened = now
        self.target, self.period, self._count = target, 0.0, 1
        self.anchoring, self._predictor = Anchoring(target), Predictor(now, target)

    def continued_by(self, now: float, target: Array, due: float, limits: MotionLimits) -> bool:
        """Whether a target, `due` in that long [s], is the next: soon after the last, and near."""
        elapsed = now - self.time
        speed = limits.velocity * (_OUTRUN if self._count > 2 else 1.0)
        reach = GAP + speed * (max(elapsed, due) + _JITTER)
        return -_JITTER <= elapsed <= TIMEOUT and bool((abs(target - self.target) <= reach).all())

    def advance(
        self,
        now: float,
        state: Array,
        due: float,
        links: Array | None,
        seam: Seam,
        prediction: float = 0.0,
        lags: Sequence[float] = (),
        smoothing: float = SMOOTHING,
    ) -> Piece:
        """Take the next target's `state`, whose speed may be NaN, and the measured `links`.

        `prediction` [rad] bounds the extrapolation. The servos trail their setpoints by `lags` [s].
        """
        elapsed, self.target = max(now - self.time, 0.0), state[0]
        self.period += (now - self.time - self.period) / min(self._count, 8)
        late = min(max(now - self._beat - self.period, -_JITTER), _JITTER)
        self._beat, self.time, self._count = now - (1 - _STEADYING) * late, now, self._count + 1
        self._predictor.take(now, self.target, self.period)
        if links is not None:
            self.anchoring.take(self.target, links, elapsed)
        # A target with a speed is passed when it is due. One without is reached then.
        spare, opening = due - DELAY - seam.wait, _OPENING - (now - self._opened) / 2
        length = max(smoothing, 2 * self.period, opening, spare * (1 + (abs(state[1]) > 0).any()))
        overdue, goal = (length + self.period) / 2 - spare, self.target
        if overdue > 0.0 and self.period < SLOWEST:
            ahead = self._ahead(state[1], due, overdue, prediction, lags)
            goal = seam.limits.clip(goal + ahead)
        begin, (first, aim) = self._beat + seam.wait - seam.first * STEP, self.aim
        aim = aim[min(max(seam.first - first, 0), len(aim) - 1) :]
        aim = sum_of(aim, _step(begin, length, seam.limits.clip(goal) - aim[-1]))
        self.aim = seam.first, aim
        if (goal != self.target).any():
            missed = begin + 2 * self.period + _JITTER
            aim = sum_of(aim, _step(missed, _DYING, seam.limits.clip(self.target) - aim[-1]))
        return seam.piece(aim[1:], aim[0])

    def _ahead(
        self, speed: Array, due: float, overdue: float, bound: float, lags: Sequence[float]
    ) -> Array:
        """How far to move the target, which the link would pass `overdue` [s] after it is `due`."""
        horizon, anchoring = _FORESEEN * overdue, self.anchoring
        travel = anchoring.share * self._predictor.travel(horizon, self.time - self._beat)
        travel = np.where(abs(speed) > 0.0, horizon * speed, travel).clip(-bound, bound)
        # With no controller, a jog makes its step in the time that the servo takes to answer.
        answer = np.maximum(np.add(lags or _USUAL_LAG, self.period / 2), due)
        jog = anchoring.step * np.maximum((overdue + due) / answer - 1.0, 0.0)
        return np.where(anchoring.step, jog.clip(-bound, bound), travel)


def _step(begin: float, length: float, change: Array) -> Array:
    """Rows of a smooth `change`, which will `begin` so long after the second of them [s]."""
    x = np.clip((STEP * np.arange((begin + length) / STEP + 2) - begin) / length, 0.0, 1.0)
    shares = np.append(0.0, np.where(x < 0.5, 2 * x * x, 1 - 2 * (1 - x) ** 2))
    shares[-1] = 1.0
    return np.outer(shares, change)
