"""The desired link motion: continuous up to acceleration, and always within the limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite

import numpy as np

from flexjoint_adaptive.motion.course import Course, plan_course
from flexjoint_adaptive.motion.curve import Array, Curve, Work, finish
from flexjoint_adaptive.motion.join import LATENCY, Joiner
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.moves import brake, then_move
from flexjoint_adaptive.motion.points import LONGEST, Points, read_points
from flexjoint_adaptive.motion.request import Refusal, Request
from flexjoint_adaptive.motion.single import OPENING, SinglePoints, is_one_sample
from flexjoint_adaptive.motion.timeline import Piece, Sample, Timeline

MOST_WAITING = 1000
"""Bounds the memory that a stream takes when its sender's clock is far ahead."""


@dataclass
class Plan:
    """A checked request, ready for `Reference.splice`. Without points it is a brake."""

    start: float | None
    streamed: bool
    points: Points | None = None
    course: Course | None = None


class Reference:
    """Stands at `position` until told otherwise. Times are seconds on the caller's clock.

    Whatever it follows ends at rest within the limits, so it is safe to leave alone at any time.
    """

    def __init__(
        self, joint_names: Sequence[str], limits: MotionLimits, position: Sequence[float]
    ) -> None:
        self.joint_names, self.limits = list(joint_names), limits
        self.delay = 0.0
        """How much later than asked the last request's final point is reached [s]."""
        self._singles = SinglePoints(self.joint_names)
        self.reset(position)

    @property
    def end_time(self) -> float:
        """From this time on the reference is at rest."""
        return self._timeline.end

    def sample(self, time: float) -> Sample:
        """Position, velocity and acceleration at `time`, as new lists."""
        return self._timeline.sample(time)

    def knots(self, start: float) -> Array:
        """Times from `start` on whose states describe the motion: a quintic joins each two."""
        knots = self._timeline.knots()
        return np.append(start, knots[knots > start])

    def reset(self, position: Sequence[float]) -> None:
        """Stand at `position`, at all times."""
        self._timeline = Timeline(self._position(position))
        self._singles.forget()

    def brake(self, now: float) -> float:
        """Come to rest; returns when."""
        state = self._timeline.state(now)
        self._singles.forget()
        return self._run(brake(state, self._limits_at(state)), now, now)

    def move_to(self, position: Sequence[float], now: float) -> float:
        """Come to rest, then move gently to `position` or the limit before it; returns the end."""
        state = self._timeline.state(now)
        limits = self._limits_at(state)
        way = then_move(brake(state, limits), limits.clip(self._position(position)), limits, 3.0)
        self._singles.forget()
        return self._run(way, now, now)

    def follow(
        self, request: Request, now: float, measured: Sequence[float] | None = None
    ) -> float:
        """`prepare` and `splice` in one go."""
        return self.splice(finish(self.prepare(request, now)), now, measured)

    def prepare(self, request: Request, now: float | None = None) -> Work[Plan]:
        """Check and fit `request` in short slices, without changing the reference.

        Give `now` so that the fit starts from the motion under way, not from where that ends.
        """
        start = request.start
        if not len(request.times):
            return Plan(None, False)
        if start is not None and not (isfinite(start) and (now is None or start - now < LONGEST)):
            raise Refusal(
                f"the stamp is {start:g} s, far from now; send stamp 0 to start now", "stamp"
            )
        now = self.end_time if now is None else now
        state = self._timeline.state(now)
        points = yield from read_points(request, self.joint_names, self.limits, state[0])
        if len(points.times) == 1 or (request.streamed and is_one_sample(points, self.limits)):
            last = Points(points.times[-1:], points.states[-1:], points.named)
            return Plan(start, request.streamed, last)
        yield
        anchor = self._timeline.state(now if start is None else max(now, start))
        course = yield from plan_course(points, anchor, self._limits_at(state), self.joint_names)
        yield
        return Plan(start, request.streamed, points, course)

    def splice(self, plan: Plan, now: float, measured: Sequence[float] | None = None) -> float:
        """Change over to `plan`; returns when the reference will be at rest.

        A first point may lie near the `measured` links instead of near the reference.
        After a Refusal the motion goes on as before.
        """
        if plan.points is None:
            self.delay = 0.0
            return self.brake(now)
        start = now if plan.start is None else plan.start
        due = start + float(plan.points.times[-1])
        if now - due > (LATENCY if plan.streamed and plan.course is None else 0.0):
            raise Refusal(
                f"the trajectory is stamped {start:.3f} s and ended at {due:.3f} s, but it is "
                f"{now:.3f} s now; send stamp 0 to start now",
                "stamp",
            )
        if start > now + (OPENING if plan.course is None else 0.0):
            if self._timeline.waiting(now, start) > MOST_WAITING:
                raise Refusal(
                    f"too many trajectories wait for stamps up to {start - now:.1f} s ahead; "
                    "send stamp 0 to start now"
                )
            try:  # The old motion runs until the stamp, unless that leaves too little time.
                return self._change(plan, plan.points, start, now, start, None)
            except Refusal:
                pass
        links = None if measured is None else np.array(measured, dtype=float)
        usable = links is not None and np.isfinite(links).all()
        return self._change(plan, plan.points, start, now, now, links if usable else None)

    def _change(
        self, plan: Plan, points: Points, start: float, now: float, time: float, links: Array | None
    ) -> float:
        """Leave the present motion at `time` for `plan`, whose time 0 is `start`."""
        state = self._timeline.state(time)
        limits, course = self._limits_at(state), plan.course
        if course is None:
            due = start + float(points.times[0])
            way = self._singles.plan(points, self._timeline, time, due, limits, plan.streamed)
            self.delay = 0.0 if points.ends_moving else max(way.end - (due - time), 0.0)
            return self._run(way, now, time)
        joiner = Joiner(course, points.named, state, time - start, limits)
        join = joiner.join(links)
        if join is None:
            raise joiner.refusal(links, self.joint_names)
        origin, joined = start + join.delay, join.head.end - join.delay
        pieces = [Piece(join.head, start)]
        for curve, end in ((course.body, course.ending.start), (course.ending, course.ending.end)):
            if joined < end:
                pieces.append(Piece(curve, origin, max(joined, curve.start), join.offset))
        final = course.ending.state(course.ending.end)[0] + join.offset
        self._timeline.replace(now, time, pieces, final.round(12))
        self._singles.forget()
        self.delay = max(course.delay + join.delay + max(joined - course.ending.end, 0.0), 0.0)
        return self.end_time

    def _run(self, curve: Curve, now: float, time: float) -> float:
        final = curve.state(curve.end)[0].round(12)
        self._timeline.replace(now, time, [Piece(curve, time)], final)
        return self.end_time

    def _limits_at(self, state: Array) -> MotionLimits:
        return self.limits.including(state[0])

    def _position(self, position: Sequence[float]) -> Array:
        array = np.array(position, dtype=float)
        if array.shape != (len(self.joint_names),) or not np.isfinite(array).all():
            raise ValueError(
                f"expected a finite position for each of {self.joint_names}: {position}"
            )
        return array
