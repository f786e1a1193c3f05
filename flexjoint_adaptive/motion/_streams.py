"""Which stream a target belongs to, if any."""

import numpy as np

from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.outline import Outline
from flexjoint_adaptive.motion.points import Points
from flexjoint_adaptive.motion.targets import TIMEOUT, Targets

_LONGEST_STEP = 10.0  # [s] A target is added only to a motion that ends within this.


class Streams:
    """The one that is `followed`, and the one that a refused target may have begun."""

    def __init__(self, limits: MotionLimits) -> None:
        self._limits = limits
        self.followed: Targets | None = None
        self._refused: Targets | None = None

    def find(self, at: float, points: Points, due: float) -> Targets | None:
        """The stream that the last of `points` continues. Two refused targets begin one."""
        if due > _LONGEST_STEP:
            return None
        for stream in filter(None, (self.followed, self._refused)):
            if stream.continued_by(at, last_target(points, stream.target), due, self._limits):
                return stream
        return None

    def is_open(self, at: float) -> bool:
        return self.followed is not None and at - self.followed.time < TIMEOUT

    def open(self, at: float, target: Array, outline: Outline, first: int) -> None:
        """With a `target` that the `outline` makes for, from its row `first` on."""
        if outline.end - at < _LONGEST_STEP:
            self.followed = Targets(at, target)
            self.followed.aim = first, outline.ahead(first - 1)

    def note_refusal(self, at: float, points: Points, due: float, others: Array) -> None:
        if len(points.times) == 1 or due < TIMEOUT:
            self._refused = Targets(at, last_target(points, others))


def last_target(points: Points, others: Array) -> Array:
    """The last point, with `others` for the joints that it leaves out."""
    return np.where(points.named, points.states[-1, 0], others)
