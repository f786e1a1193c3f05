"""The desired link motion: smooth up to its fourth derivative, and always within the limits.

Every change is made in one way. An aim says where the links should be, a fade takes up its
mismatch with the motion under way, pursuit keeps the limits, and the outline's filter smooths it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf, isfinite

import numpy as np

from flexjoint_adaptive.motion._clock import Clock
from flexjoint_adaptive.motion._course import Course
from flexjoint_adaptive.motion._motion import Motion
from flexjoint_adaptive.motion._planning import blend_gap, repaired_route, route_starts
from flexjoint_adaptive.motion._streams import last_target
from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.feasibility import LATENCY
from flexjoint_adaptive.motion.interpolant import DENSE
from flexjoint_adaptive.motion.outline import (
    DELAY,
    STEP,
    Outline,
)
from flexjoint_adaptive.motion.points import GAP, LEAN, LONGEST, Points, read_points
from flexjoint_adaptive.motion.request import Refusal, Request
from flexjoint_adaptive.motion.route import Route
from flexjoint_adaptive.motion.seam import Seam
from flexjoint_adaptive.motion.targets import TIMEOUT
from flexjoint_adaptive.slices import Work, finish

MOST_WAITING = 1000
"""Bounds the memory that a stream takes when its sender's clock is far ahead."""
_UNHURRIED = 2.0  # Times the shortest time for a move.


@dataclass
class Plan:
    """A checked request, ready for `Reference.splice`: a course, one target, or a brake."""

    start: float | None
    streamed: bool
    points: Points | None = None
    course: Route | None = None
    state: Array | None = None
    """From which the course starts."""
    behind: float | None = None
    """By how much the present plan's clock was, if this one is to follow it on that clock [s]."""
    opens: bool = False
    """Whether a stream may go on from its end, however long it is."""


class Reference(Motion):
    """Stands at `position` until told otherwise. Times are seconds on the caller's clock.

    Whatever it follows ends at rest within the limits, so it is safe to leave alone at any time.
    """

    def follow(
        self, request: Request, now: float, measured: Sequence[float] | None = None
    ) -> float:
        """`prepare` and `splice` in one go."""
        return self.splice(finish(self.prepare(request, now)), now, measured)

    def prepare(self, request: Request, now: float | None = None) -> Work[Plan]:
        """Check and fit `request` in short slices, without changing the reference.

        Give `now` so that the fit starts from the motion under way, not from where that ends.
        """
        start, streamed = request.start, request.streamed
        if not len(request.times):
            return Plan(None, False)
        if start is not None and not (isfinite(start) and (now is None or start - now < LONGEST)):
            raise Refusal(
                f"the stamp is {start:g} s, far from now; send stamp 0 to start now", "stamp"
            )
        now = max(self.end_time, 0.0) if now is None else now
        origin = now if start is None else start
        # Of a jog tool's window, which the next one soon replaces, only the last point counts.
        brief = origin + request.times[-1] < now + TIMEOUT
        window = streamed and len(request.times) > 1 and brief and not request.unhurried
        request = replace(request, accelerations=None) if window else request
        points = yield from self._points(request, origin, now)
        points = points.without_copies() if streamed else points
        if (
            request.unhurried
            and len(points.times) == 1
            and not self._streams.find(now, points, 0.0)
        ):
            way = last_target(points, self._outline.final) - self._outline.final
            points.times[-1] += _UNHURRIED * self.limits.move_time(way) * (abs(way).max() > GAP)
        ends = origin + float(points.times[-1])
        _check_stamp(origin, ends, now, streamed)
        at = max(now, origin)
        stream = self._streams.find(at, points, ends - at) if streamed else None
        rolling = origin < now - LATENCY / 2 or (stream and at - stream.time < (ends - at) / 2)
        if ends - at < DENSE or (window and rolling) or (stream and len(points.times) == 1):
            return Plan(start, streamed, points)
        course = self._course
        queued = course and not course.clock.is_plain and origin > now + LATENCY
        behind = self.behind(now) if queued and course and now < self.arrival else None
        outline, shift = self._basis(now, behind)
        try:
            starts = route_starts(points, outline, origin - shift, now - shift, self.limits)
            route, state = yield from repaired_route(
                points, starts, origin - shift, self.limits, self.joint_names
            )
        except Refusal:
            if streamed:
                self._streams.note_refusal(at, points, ends - at, self._outline.final)
            raise
        return Plan(start, streamed, points, route, state, behind, request.unhurried)

    def extend(self, request: Request, now: Callable[[], float]) -> Work[None]:
        """Go on along a longer `request` that begins as the present one does, on the same clock."""
        if not (course := self._course):
            return
        route, names = course.route, self.joint_names
        points = yield from read_points(request, names, self.limits, course.start[0])
        starts = [(route.lead, course.start)]
        route, _ = yield from repaired_route(points, starts, route.origin, self.limits, names)
        if course is self._course:
            first, outline = int(course.clock.shows(self._seam(now()).first)), course.outline
            seam = Seam(first, outline.rows(first - 1), self.limits, 0.0)
            course.route, self.repairs = replace(route, from_rest=False), points.repairs
            course.lay(outline, seam, course.origin, first * STEP, 0.0)
            self.delay = (course.arrival - course.origin - points.times[-1]) * (
                not route.ends_moving
            )
            self._play(now(), course)

    def splice(self, plan: Plan, now: float, measured: Sequence[float] | None = None) -> float:
        """Change over to `plan`; returns when the reference will be at rest.

        A first point may lie near the `measured` links instead of near the reference.
        After a Refusal the motion goes on as before.
        """
        points, route = plan.points, plan.course
        if points is None:
            self.delay, self.repairs = 0.0, ()
            return self.brake(now)
        origin = now if plan.start is None else plan.start
        ends, at = origin + float(points.times[-1]), max(now, origin)
        _check_stamp(origin, ends, now, plan.streamed)
        if origin > now and self._outline.waiting(now) > MOST_WAITING:
            raise Refusal(
                f"too many trajectories wait for stamps up to {origin - now:.1f} s ahead; "
                "send stamp 0 to start now"
            )
        links = np.array(measured if measured is not None else [np.nan], dtype=float)
        known = links if np.isfinite(links).all() and origin < now + LATENCY else None
        if route is None:
            self._aim_at(points, now, at, ends - at, known, plan.streamed)
            self.delay = max(self.arrival - ends, 0.0)
        else:
            self._follow(plan, points, route, origin, now, known)
        self.delay = 0.0 if points.ends_moving or self.delay == inf else self.delay
        self.repairs = points.repairs
        return self.end_time

    def _points(self, request: Request, origin: float, now: float) -> Work[Points]:
        """A leader may go where its follower cannot, and the other joints must still follow it."""
        at = max(now, origin)
        leads = request.streamed and request.times[-1] < TIMEOUT
        lean = (inf if self._streams.is_open(at) else LEAN) if leads else 0.0
        position = np.array(self.sample(at)[0])
        return read_points(request, self.joint_names, self.limits, position, now - origin, lean)

    def _basis(self, now: float, behind: float | None) -> tuple[Outline, float]:
        """The outline that a plan continues, and by how much the clock of that is behind."""
        if self._course and behind is not None:
            return self._course.outline, behind
        return self._outline, 0.0

    def _follow(
        self,
        plan: Plan,
        points: Points,
        route: Route,
        origin: float,
        now: float,
        links: Array | None,
    ) -> None:
        outline, shift = self._basis(now, plan.behind)
        first, before = self._seam(now).first, self._course
        if before and outline is before.outline:
            clock, origin, then = before.clock, origin - shift, now - before.behind(now)
        else:
            clock, then = Clock.start(first - 1, self.scaling), now
        lately = before is not None and now < before.due + TIMEOUT
        route.continues = lately and points.are_samples and not route.from_rest
        if route.lead == points.times[0]:
            state = np.array(outline.sample(max(then, origin + route.lead)))
            blend_gap(points, route, then - origin, state, links, self.joint_names)
        state = points.states[0] if plan.state is None else plan.state
        course = Course(outline, clock, route, points.named, state)
        seam = self._seam(then, origin + route.lead - DELAY, outline)
        pieces = course.lay(outline, seam, origin, then, max(then - origin, 0.0))
        course.outline = course.outline.since(int(clock.shows(first)))
        self._play(now, course, pieces if clock.is_plain else None)
        self.delay = max(course.arrival - origin - float(points.times[-1]), 0.0)
        at, single = max(now, origin), len(points.times) == 1
        if plan.streamed and (single or plan.opens or origin + points.times[-1] - at < TIMEOUT):
            target = last_target(points, self._outline.final)
            self._streams.open(at, target, self._outline, seam.first)

    def _aim_at(
        self, points: Points, now: float, at: float, due: float, links: Array | None, streamed: bool
    ) -> None:
        """Make for the last of `points`, which comes `at` that time and is `due` so much later."""
        if self._waiting is not None:
            self._waiting = last_target(points, self._waiting)
            return
        stream = self._streams.find(at, points, due) if streamed else None
        seam, state = self._seam(at), points.states[-1].copy()
        state[0] = last_target(points, stream.target if stream else seam.stop[-1])
        if stream and stream is self._streams.followed and self.scaling:
            manner = self.prediction, self.lags, self.smoothing
            piece = stream.advance(at, state, due, links, seam, *manner)
            self._change(now, [piece])
            self._streams.followed = stream
            return
        try:
            if stream is None:
                seam.check_reach(state[0], due, self.joint_names)
        except Refusal:
            if streamed:
                self._streams.note_refusal(at, points, due, self._outline.final)
            raise
        self._make_for(now, at, state[0])


def _check_stamp(origin: float, ends: float, now: float, streamed: bool) -> None:
    """A stream's point may be a little overdue, as its way here takes time."""
    if now - ends > (LATENCY if streamed and ends - origin < TIMEOUT else 0.0):
        raise Refusal(
            f"the trajectory is stamped {origin:.3f} s and ended at {ends:.3f} s, but it is "
            f"{now:.3f} s now; send stamp 0 to start now",
            "stamp",
        )
