"""Follow a stream of single targets, as sliders, leader arms and jog tools send them.

Each adds a smooth step, from the last target to the new one, to the motion under way. The sum is
a moving average of the targets: it does not overshoot them, and it rests on the last one.
"""

import numpy as np

from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.outline import DELAY, STEP, Piece
from flexjoint_adaptive.motion.points import GAP
from flexjoint_adaptive.motion.pursuit import sum_of
from flexjoint_adaptive.motion.seam import Seam

TIMEOUT = 0.5  # [s] A message that comes this long after the last one starts afresh.
_SHORTEST = 0.03  # [s] for a step, which hides an encoder's steps and a network's jitter.
_OPENING = 0.2  # [s] for the first steps, as a stream may open at speed.
_JITTER = 0.02  # [s]
_OUTRUN = 3.0  # Times the velocity limit. A hand may move that fast for a while.
_STEADYING = 0.25  # The share of a message's lateness that is believed.
_RIGID = 0.5  # Of a jog's speed, a rigid joint with a servo's lag makes about this share.
_WAITS = 0.1  # A target that moves by less than this share of its lead on the link waits for it,
_STEADY = 0.35  # and its lead stays within this share if it is built on the link's angle.


class Targets:
    """The last target of a stream, and how those before it came."""

    def __init__(self, now: float, target: Array) -> None:
        self.aim = 0, target[None]
        """The number of the first free row, and the sum of all steps from the row before on."""
        self.time = self._beat = self._opened = now
        self.target, self.period, self._count = target, 0.0, 1
        self._waited = np.zeros_like(target)  # The lead with which each joint's target last waited.

    def continued_by(self, now: float, target: Array, due: float, limits: MotionLimits) -> bool:
        """Whether a target, `due` in that long [s], is the next: soon after the last, and near."""
        elapsed = now - self.time
        speed = limits.velocity * (_OUTRUN if self._count > 2 else 1.0)
        reach = GAP + speed * (max(elapsed, due) + _JITTER)
        return -_JITTER <= elapsed <= TIMEOUT and bool((abs(target - self.target) <= reach).all())

    def advance(
        self, now: float, state: Array, due: float, links: Array | None, seam: Seam
    ) -> Piece:
        """Take the next target's `state`, whose speed may be NaN, and the measured `links`."""
        self.period += (now - self.time - self.period) / min(self._count, 8)
        late = min(max(now - self._beat - self.period, -_JITTER), _JITTER)
        self._beat, self.time, self._count = now - (1 - _STEADYING) * late, now, self._count + 1
        moved, self.target, given = state[0] - self.target, state[0], abs(state[1]) > 0.0
        # A target with a speed is passed when it is due. One without is reached then.
        spare, opening = due - DELAY - seam.wait, _OPENING - (now - self._opened) / 2
        length = max(_SHORTEST, 2 * self.period, opening, spare * (1 + given.any()))
        overdue, goal = (length + self.period) / 2 - spare, self.target
        if due > 0.0 and overdue > 0.0:
            goal = goal + _RIGID * overdue * np.where(
                given, state[1], self._jog(moved, links) / due
            )
        begin = self._beat + seam.wait - seam.first * STEP
        x = np.clip((STEP * np.arange((begin + length) / STEP + 2) - begin) / length, 0.0, 1.0)
        shares = np.append(0.0, np.where(x < 0.5, 2 * x * x, 1 - 2 * (1 - x) ** 2))
        shares[-1], (first, aim) = 1.0, self.aim
        aim = aim[min(max(seam.first - first, 0), len(aim) - 1) :]
        aim = sum_of(aim, np.outer(shares, seam.limits.clip(goal) - aim[-1]))
        self.aim = seam.first, aim
        return seam.piece(aim[1:], aim[0])

    def _jog(self, moved: Array, links: Array | None) -> Array:
        """The step that a jog tool adds to the measured `links`; zero for any other sender.

        Such a target waits until its link moves, and then keeps its lead.
        """
        lead = 0.0 * moved if links is None else self.target - links
        waits = (abs(moved) < _WAITS * abs(lead)) & (self._waited == 0.0)
        self._waited = np.where(waits, lead, self._waited)
        self._waited *= abs(lead - self._waited) < _STEADY * abs(self._waited)
        return lead * (self._waited != 0.0) * (moved * lead > 0.0)
