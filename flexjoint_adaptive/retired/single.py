"""The way to a single point: on time if it stands alone, smoothed if it is part of a stream."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from flexjoint_adaptive.motion.curve import Array, Curve, rest
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.points import GAP, ROUNDING, Points
from flexjoint_adaptive.motion.request import Refusal
from flexjoint_adaptive.retired.course import no_room_to_stop
from flexjoint_adaptive.retired.join import gap_refusal
from flexjoint_adaptive.retired.moves import SHORTEST, brake, lead_in, then_move
from flexjoint_adaptive.retired.stream import SMOOTHING, Stream
from flexjoint_adaptive.retired.timeline import Timeline

OPENING = 0.2
"""A point due within this time [s] may open a stream, if it is at most `SMOOTHING` too early."""


def is_one_sample(points: Points, limits: MotionLimits) -> bool:
    """Whether a stream's message is so short that only its last point matters."""
    if points.times[-1] > 0.5 * SMOOTHING:
        return False
    reach = ROUNDING + limits.velocity * (points.times[-1] - points.times)[:, None]
    return bool((abs(points.states[:, 0] - points.states[-1, 0]) <= reach).all())


def _on_time(state: Array, goal: Array, length: float, limits: MotionLimits) -> Curve | None:
    """From `state` to `goal`, and on to rest."""
    way = lead_in(state, goal, length, limits)
    if way is None or not goal[1].any():
        return way
    stop = brake(goal, limits)
    return Curve.chain([way, stop.later(length)]) if limits.allow(stop) else None


def _goal(points: Points, state: Array, length: float, limits: MotionLimits) -> Array:
    """The state to arrive in; joints that are left out stay at the position in `state`."""
    position, velocity, acceleration = points.states[0]
    velocity = np.where(np.isnan(velocity), 0.0, velocity)
    mean = (velocity - state[1]) / max(length, SHORTEST)
    mean = np.clip(mean, -limits.acceleration, limits.acceleration)
    acceleration = np.where(np.isnan(acceleration), mean, acceleration) * (velocity != 0.0)
    return np.array([np.where(points.named, position, state[0]), velocity, acceleration])


class SinglePoints:
    """Plans for single points, and remembers the last to tell whether they form a stream."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._stream: Stream | None = None
        self._following = False

    def forget(self) -> None:
        """The next point stands alone."""
        self._stream, self._following = None, False

    def _alone(self, points: Points, state: Array, length: float, limits: MotionLimits) -> Curve:
        """The way to the point on time, while joints that are left out brake."""
        named = points.named
        others = None if named.all() else brake(np.where(named, rest(state[0]), state), limits)
        if others is not None:
            state = np.where(named, state, rest(others.state(others.end)[0]))
        goal = _goal(points, state, length, limits)
        way = _on_time(state, goal, length, limits)
        if way is None and (abs(goal[0] - state[0]) <= GAP).all() and length < SMOOTHING:
            way = then_move(brake(state, limits), goal[0], limits, 1.5)
        if way is None:
            raise self._refusal(state, goal, length, limits)
        if others is None:
            return way
        way.coefficients[:, :, ~named], others.coefficients[:, :, named] = 0.0, 0.0
        return way + others

    def _refusal(self, state: Array, goal: Array, length: float, limits: MotionLimits) -> Refusal:
        if length < 0.5 * SHORTEST:
            return gap_refusal(self._names, int(abs(goal - state)[0].argmax()), goal[0], state[0])
        direct = Curve.through([0.0, length], [state, goal])
        if limits.allow(direct):
            return no_room_to_stop(goal, length, limits, self._names)
        reason = limits.refusal(direct, self._names)
        needed = 1.05 * limits.move_time(goal[0] - state[0])
        advice = f"; from rest this move needs {needed:.2f} s" if needed > length else ""
        return Refusal(f"{reason}{advice}", joint=reason.joint, time=length)

    def _follow(
        self, stream: Stream, points: Points, timeline: Timeline, limits: MotionLimits
    ) -> Curve:
        now, length = stream.time, stream.due - stream.time
        if points.ends_moving and length > 0.9 * SMOOTHING:
            state = timeline.state(now)
            goal = _goal(points, state, length, limits)
            goal[0] = stream.target
            way = _on_time(state, goal, length, limits)
            if way is not None:
                stream.rests = np.inf
                return way
        motion = timeline.remainder(now, stream.rests) if self._following else None
        return stream.steer(motion or brake(timeline.state(now), limits), limits)

    def plan(
        self,
        points: Points,
        timeline: Timeline,
        now: float,
        due: float,
        limits: MotionLimits,
        streamed: bool,
    ) -> Curve:
        """The motion from `now`, as time 0, to the point that is `due`, and on to rest."""
        stream, length = self._stream, due - now
        if streamed and stream is not None:
            target = np.where(points.named, points.states[0, 0], stream.target)
            if stream.continued_by(now, due, target, limits):
                stream.advance(now, due, target, limits)
                way = self._follow(stream, points, timeline, limits)
                self._following = True
                return way
        state = timeline.state(now)
        distance = np.where(points.named, points.states[0, 0] - state[0], 0.0)
        try:
            way = self._first(points, state, length, limits, streamed)
        except Refusal:
            # Too hasty from a standing start, but the next point may show that it opens a stream.
            alive = stream is not None and self._following and now - stream.time < OPENING
            if streamed and not alive and (abs(distance) <= limits.velocity * length + GAP).all():
                self._stream, self._following = Stream(now, due, state[0] + distance), False
            raise
        target = np.where(points.named, points.states[0, 0], way.state(way.end)[0])
        self._stream, self._following = Stream(now, due, target) if streamed else None, True
        return way

    def _first(
        self, points: Points, state: Array, length: float, limits: MotionLimits, streamed: bool
    ) -> Curve:
        """The way to a point that continues no stream, though it may open one."""
        distance = np.where(points.named, points.states[0, 0] - state[0], 0.0)
        needed = 1.05 * limits.move_time(distance)
        hasty = length < max(needed, 0.9 * SMOOTHING)
        near = length >= 0.5 * SHORTEST or (abs(distance) <= GAP).all()
        if streamed and hasty and near and length <= OPENING and needed <= length + SMOOTHING:
            at_rest = Points(points.times, rest(points.states[0, 0])[None], points.named)
            gentle = min(limits.blend_time(rest(distance)), length + SMOOTHING)
            with suppress(Refusal):
                return self._alone(at_rest, state, max(needed, gentle, SMOOTHING), limits)
        return self._alone(points, state, length, limits)
