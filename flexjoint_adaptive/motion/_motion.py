"""The motion under way, and the changes to it that need no request."""

from collections.abc import Sequence
from math import inf

import numpy as np

from flexjoint_adaptive.motion._course import Course
from flexjoint_adaptive.motion._repairs import Repair
from flexjoint_adaptive.motion._streams import Streams
from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.outline import (
    SETTLING,
    STEP,
    Outline,
    Piece,
    Sample,
    first_free,
)
from flexjoint_adaptive.motion.points import ROUNDING
from flexjoint_adaptive.motion.seam import Seam
from flexjoint_adaptive.motion.targets import SMOOTHING

_SLOWEST = 1e-3  # A slower clock is paused: it would take a day for a short plan.
_IMPERCEPTIBLE = 0.005  # [s] for which the filter lets next to nothing of a change through.
_GIVING_WAY = 1.5  # Times the time of a fade.


class Motion:
    """One outline, and the plan or the stream that it comes from."""

    def __init__(
        self, joint_names: Sequence[str], limits: MotionLimits, position: Sequence[float]
    ) -> None:
        self.joint_names, self.limits = list(joint_names), limits
        self.delay = 0.0
        """How much later than asked the last request's final point is reached [s]."""
        self.look_ahead = 0.0
        """A change leaves the reference as it is for this long [s], because a law has read it."""
        self.prediction = 0.0
        """How far a stream may be extrapolated [rad]."""
        self.smoothing = SMOOTHING
        """The least time over which a stream's target is blended in [s]."""
        self.lags: Sequence[float] = ()
        """By how much each servo trails its setpoint, if that is known [s]."""
        self.scaling = 1.0
        """The rate of a plan's clock. `scale` changes it."""
        self.repairs: tuple[Repair, ...] = ()
        """Of the last request."""
        self._course: Course | None = None
        self._waiting: Array | None = None  # A target, for the end of a pause.
        self._streams, self._braking = Streams(limits), False
        self.reset(position)

    @property
    def end_time(self) -> float:
        """From this time on the reference is at rest.

        That is 0.1 s after its `arrival`, unless a pause has put that off for now.
        """
        return self._outline.end

    def sample(self, time: float) -> Sample:
        """Position, velocity and acceleration at `time`, as new lists."""
        return self._outline.sample(time)

    def knots(self, start: float) -> Array:
        """Times from `start` on whose states describe the motion: a quintic joins each two."""
        end = round(max(self.end_time, start) / STEP)
        return np.append(start, STEP * np.arange(first_free(start + 1e-9), end + 1))

    def reset(self, position: Sequence[float]) -> None:
        """Stand at `position`, at all times."""
        self._outline = Outline(self._position(position))
        self._forget()

    def observe(self, links: Sequence[float]) -> None:
        """Take each reading, since a stream's targets may be built on it."""
        if (stream := self._streams.followed) and stream.anchoring.awaits_reading:
            stream.anchoring.observe(np.array(links))

    def scale(self, rate: float, now: float) -> None:
        """Run a plan's clock at this `rate`, from 0 to 1. Targets only wait while it is zero."""
        if not 0.0 <= rate <= 1.0:
            raise ValueError(f"the speed scaling takes 0 to 1, not {rate}")
        before, self.scaling = self.scaling, rate * (rate >= _SLOWEST)
        if self.scaling == before:
            return
        seam, course, target = self._seam(now), self._course, self._waiting
        if course and not course.is_over(seam.first):
            self._play(now, course)
        elif target is not None:
            self._make_for(now, now, target, _GIVING_WAY)
        elif not self.scaling and self._streams.followed and now < self.end_time:
            self._make_for(now, now, self._streams.followed.target)

    def behind(self, now: float) -> float:
        """By how much the speed scaling has held the present plan back [s]."""
        return self._course.behind(now) if self._course else 0.0

    def rests(self, now: float) -> bool:
        """Whether it has nowhere left to go for now. A stream may hold it on one target."""
        position, speed, _ = self.sample(now)
        there = abs(self._outline.final - position).max() < ROUNDING > max(map(abs, speed))
        return now >= min(self.arrival, self.end_time) or bool(there and not self._course)

    def streams_at(self, now: float) -> bool:
        """Whether a target that came `now` could continue a stream."""
        return self._streams.is_open(now)

    def brake(self, now: float) -> float:
        """Come to rest; returns when."""
        if not self._braking:
            seam = self._seam(now)
            self._change(now, [seam.piece(seam.stop)])
        self._braking = True
        return self.end_time

    def move_to(self, position: Sequence[float], now: float) -> float:
        """Move gently to `position`, or the limit before it; returns the end."""
        seam = self._seam(now)
        return self._change(now, [seam.towards(self._position(position), _GIVING_WAY)])

    def _play(self, now: float, course: Course, pieces: list[Piece] | None = None) -> None:
        """Follow a `course` from now on, by the `pieces` if those are known."""
        self._change(now, pieces or course.play(self._seam(now), self.scaling))
        self._course, self.arrival = course, max(course.due, self.end_time - SETTLING)

    def _make_for(self, now: float, at: float, target: Array, slowness: float = 1.0) -> None:
        """From `at` on. In a pause it brakes, and the `target` waits."""
        seam = self._seam(at)
        if self.scaling:
            self._change(now, [seam.towards(target, slowness)])
            self._streams.open(at, target, self._outline, seam.first)
        else:
            self._change(now, [seam.piece(seam.stop)])
            self._waiting, self.arrival = target, inf

    def _seam(self, now: float, earliest: float = -inf, outline: Outline | None = None) -> Seam:
        wait = max(self.look_ahead - _IMPERCEPTIBLE, 0.0)
        first = first_free(max(now + wait, earliest))
        return Seam(first, (outline or self._outline).rows(first - 1), self.limits, wait)

    def _change(self, now: float, pieces: list[Piece]) -> float:
        self._outline.replace(now, pieces)
        self._forget()
        return self.end_time

    def _forget(self) -> None:
        """Drop all that would have gone on from the motion before."""
        self._streams, self._braking, self.arrival = Streams(self.limits), False, self.end_time
        self._course = self._waiting = None

    def _position(self, position: Sequence[float]) -> Array:
        array = np.array(position, dtype=float)
        if array.shape != (len(self.joint_names),) or not np.isfinite(array).all():
            raise ValueError(
                f"expected a finite position for each of {self.joint_names}: {position}"
            )
        return array
