"""The desired link motion: smooth up to its fourth derivative, and always within the limits.

Every change is made in one way. An aim says where the links should be, a fade takes up its
mismatch with the motion under way, pursuit keeps the limits, and the outline's filter smooths it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isfinite

import numpy as np

from flexjoint_adaptive.motion.curve import Array
from flexjoint_adaptive.motion.feasibility import LATENCY, check_gap, check_points
from flexjoint_adaptive.motion.interpolant import DENSE
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.outline import (
    DELAY,
    SETTLING,
    STEP,
    Outline,
    Piece,
    Sample,
    first_free,
)
from flexjoint_adaptive.motion.points import GAP, LONGEST, Points, read_points
from flexjoint_adaptive.motion.request import Refusal, Request
from flexjoint_adaptive.motion.route import Route, plan_route
from flexjoint_adaptive.motion.seam import Seam
from flexjoint_adaptive.motion.targets import TIMEOUT, Targets
from flexjoint_adaptive.slices import Work, finish

MOST_WAITING = 1000
"""Bounds the memory that a stream takes when its sender's clock is far ahead."""
_LONGEST_STEP = 10.0  # [s] A target is added only to a motion that ends within this.
_IMPERCEPTIBLE = 0.005  # [s] for which the filter lets next to nothing of a change through.
_GIVING_WAY = 1.5  # Times the time of a fade.
_APPROACH = 3.0  # Times the shortest time to a first point, if its stamp leaves room for that.


@dataclass
class Plan:
    """A checked request, ready for `Reference.splice`: a course, one target, or a brake."""

    start: float | None
    streamed: bool
    points: Points | None = None
    course: Route | None = None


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
        self.look_ahead = 0.0
        """A change leaves the reference as it is for this long [s], because a law has read it."""
        self.reset(position)

    @property
    def end_time(self) -> float:
        """From this time on the reference is at rest. It settles for 0.1 s after its `arrival`."""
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
        self._outline, self.arrival = Outline(self._position(position)), -np.inf
        self._followed: Targets | None = None
        self._refused: Targets | None = None
        self._braking = False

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
        position = np.array(self.sample(now)[0])
        # Of a jog tool's window, which the next one soon replaces, only the last point counts.
        window = streamed and len(request.times) > 1 and origin + request.times[-1] < now + TIMEOUT
        request = replace(request, accelerations=None) if window else request
        points = yield from read_points(request, self.joint_names, self.limits, position)
        points = points.without_copies() if streamed else points
        ends = origin + float(points.times[-1])
        _check_stamp(origin, ends, now, streamed)
        at = max(now, origin)
        stream = self._stream(at, points, ends - at) if streamed else None
        rolling = origin < now - LATENCY / 2 or (stream and at - stream.time < (ends - at) / 2)
        if ends - at < DENSE or (window and rolling) or (stream and len(points.times) == 1):
            return Plan(start, streamed, points)
        try:
            route = yield from self._route(points, origin, now)
        except Refusal:
            self._note_refusal(at, points, ends - at, streamed)
            raise
        return Plan(start, streamed, points, route)

    def splice(self, plan: Plan, now: float, measured: Sequence[float] | None = None) -> float:
        """Change over to `plan`; returns when the reference will be at rest.

        A first point may lie near the `measured` links instead of near the reference.
        After a Refusal the motion goes on as before.
        """
        points, route = plan.points, plan.course
        if points is None:
            self.delay = 0.0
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
        else:
            seam = self._seam(now, origin + route.lead - DELAY)
            if route.lead == points.times[0]:
                state = np.array(self.sample(max(now, origin + route.lead)))
                check_gap(route, points.named, now - origin, state, known, self.joint_names)
            pieces, late = seam.onto(route, points.named, origin, max(now - origin, 0.0))
            self._change(now, pieces)
            if plan.streamed and (len(points.times) == 1 or ends - at < TIMEOUT):
                self._open_stream(at, points, seam)
            if not points.ends_moving:
                self.arrival = max(origin + route.duration + late, self.end_time - SETTLING)
        self.delay = 0.0 if points.ends_moving else max(self.arrival - ends, 0.0)
        return self.end_time

    def _route(self, points: Points, origin: float, now: float) -> Work[Route]:
        """The way to a first point starts with the stamp, or sooner if it needs the time."""
        first, at = origin + float(points.times[0]), max(now, origin)
        way = (points.states[0, 0] - self.sample(at)[0]) * points.named
        unhurried = max(now, first - max(_APPROACH * self.limits.move_time(way), DENSE))
        if first - at >= DENSE:
            starts = [at, unhurried][: 1 + (unhurried < at)]
        else:
            starts = [unhurried if abs(way).max() > GAP and first - now >= DENSE else first]
        for start in starts:
            state = np.array(self.sample(max(start, now))) * points.named
            led = points.after(start - origin, state) if start < first else points
            limits = self.limits.including(state[0])
            try:
                yield from check_points(led, limits, self.joint_names)
                break
            except Refusal:
                if start == starts[-1]:
                    raise
        return (yield from plan_route(led, state, origin, limits))

    def _aim_at(
        self, points: Points, now: float, at: float, due: float, links: Array | None, streamed: bool
    ) -> None:
        """Make for the last of `points`, which comes `at` that time and is `due` so much later."""
        stream = self._stream(at, points, due) if streamed else None
        seam, state = self._seam(at), points.states[-1].copy()
        state[0] = _target(points, stream.target if stream else seam.stop[-1])
        if stream and stream is self._followed:
            self._change(now, [stream.advance(at, state, due, links, seam)])
            self._followed = stream
            return
        try:
            if stream is None:
                seam.check_reach(state[0], due, self.joint_names)
        except Refusal:
            self._note_refusal(at, points, due, streamed)
            raise
        self._change(now, [seam.towards(state[0])])
        if streamed:
            self._open_stream(at, points, seam)

    def _open_stream(self, at: float, points: Points, seam: Seam) -> None:
        if self.end_time - at < _LONGEST_STEP:
            self._followed = Targets(at, _target(points, self._outline.final))
            self._followed.aim = seam.first, self._outline.ahead(seam.first - 1)

    def _stream(self, at: float, points: Points, due: float) -> Targets | None:
        """The stream that the last of `points` continues. Two refused targets begin one."""
        if due > _LONGEST_STEP:
            return None
        for stream in filter(None, (self._followed, self._refused)):
            if stream.continued_by(at, _target(points, stream.target), due, self.limits):
                return stream
        return None

    def _note_refusal(self, at: float, points: Points, due: float, streamed: bool) -> None:
        if streamed and (len(points.times) == 1 or due < TIMEOUT):
            self._refused = Targets(at, _target(points, self._outline.final))

    def _seam(self, now: float, earliest: float = -np.inf) -> Seam:
        wait = max(self.look_ahead - _IMPERCEPTIBLE, 0.0)
        first = first_free(max(now + wait, earliest))
        return Seam(first, self._outline.rows(first - 1), self.limits, wait)

    def _change(self, now: float, pieces: list[Piece]) -> float:
        self._outline.replace(now, pieces)
        self._followed, self._refused, self._braking = None, None, False
        self.arrival = self.end_time
        return self.end_time

    def _position(self, position: Sequence[float]) -> Array:
        array = np.array(position, dtype=float)
        if array.shape != (len(self.joint_names),) or not np.isfinite(array).all():
            raise ValueError(
                f"expected a finite position for each of {self.joint_names}: {position}"
            )
        return array


def _target(points: Points, others: Array) -> Array:
    """The last point, with `others` for the joints that it leaves out."""
    return np.where(points.named, points.states[-1, 0], others)


def _check_stamp(origin: float, ends: float, now: float, streamed: bool) -> None:
    """A stream's point may be a little overdue, as its way here takes time."""
    if now - ends > (LATENCY if streamed and ends - origin < TIMEOUT else 0.0):
        raise Refusal(
            f"the trajectory is stamped {origin:.3f} s and ended at {ends:.3f} s, but it is "
            f"{now:.3f} s now; send stamp 0 to start now",
            "stamp",
        )
