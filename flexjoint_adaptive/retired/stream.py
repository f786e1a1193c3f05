"""Follows a stream of single points, as sliders and teleoperation send them.

Each point adds a smooth step, from the last target to the new one, to the motion under way. The
sum is a moving average of the targets: it cannot overshoot them, and it rests on the last one.
"""

import numpy as np

from flexjoint_adaptive.motion.curve import Array, Curve
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.points import GAP
from flexjoint_adaptive.retired.moves import step, then_move

TIMEOUT = 0.5
"""A point that comes this long [s] after the last one starts afresh."""
SMOOTHING = 0.1
"""The shortest step [s]. The reference trails a stream by half a step."""
_JITTER = 0.02


class Stream:
    """The last point of a stream, and how the points before it came."""

    def __init__(self, now: float, due: float, target: Array) -> None:
        self.time, self.due, self.target = now, due, target
        self.count, self.period, self.length = 1, 0.0, 0.0
        self.rests = np.inf
        """From this absolute time on, the reference only catches up with what limits held back."""

    def continued_by(self, now: float, due: float, target: Array, limits: MotionLimits) -> bool:
        """Whether a point is the next of this stream: soon after the last, and not far from it."""
        if not 0.0 <= now - self.time <= TIMEOUT or due < self.due - SMOOTHING:
            return False
        # A hand may outrun the limit for a while; a lone point may not.
        speed = limits.velocity * (3.0 if self.count > 2 else 1.0)
        reach = GAP + speed * (max(now - self.time, due - now) + _JITTER)
        return bool((abs(target - self.target) <= reach).all())

    def advance(self, now: float, due: float, target: Array, limits: MotionLimits) -> None:
        """Take note of the next point, and choose the length of its step."""
        elapsed = now - self.time
        self.period += (elapsed - self.period) / min(self.count, 8)
        speed = np.minimum(abs(target - self.target) / max(self.period, 1e-3), limits.velocity)
        # Steps overlap enough to hide the single points, and are long enough to stop in.
        stopping = 2.5 * float((speed / limits.acceleration).max())
        needed = max(SMOOTHING, min(3.0 * self.period, TIMEOUT), stopping)
        self.length = max(needed, self.length - 0.25 * elapsed)
        self.time, self.due, self.target, self.count = now, due, target, self.count + 1

    def steer(self, motion: Curve, limits: MotionLimits) -> Curve:
        """`motion`, which runs from time 0 to rest, changed so that it rests on the target."""
        distance = self.target - motion.state(motion.end)[0]
        self.rests = self.time + motion.end
        if abs(distance).max() < 1e-10:
            return motion
        length = max(self.length, self.due - self.time)
        if 0.0 < length - motion.end < length / 64.0:  # Keeps the knots few.
            length = motion.end
        knots = np.union1d(motion.times, [length])
        base, added = motion.on(knots), step(0.0, length, distance).on(knots).coefficients
        pace = 0.9 * limits.velocity * max(self.period, 1e-3) / np.maximum(abs(distance), 1e-12)
        pace = np.minimum(pace, 0.7)
        share = np.ones_like(distance)
        for smaller in (pace, 0.4 * pace, 0.0 * pace):
            kept = limits.kept_by(Curve(knots, base.coefficients + share * added)).all(axis=0)
            if kept.all():
                break
            share = np.where(kept, share, smaller)
        self.rests = self.time + float(knots[-1])
        steered = Curve(knots, base.coefficients + share * added)
        return then_move(steered, self.target, limits, 1.2)
