"""Take goals in, one slice at a time, and see the active one through to its result."""

from __future__ import annotations

from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from math import inf
from operator import add

import numpy as np

from flexjoint_adaptive._core.reference.goal import Goal, Outcome
from flexjoint_adaptive._core.reference.notices import DELAY_TOLD as DELAY_TOLD
from flexjoint_adaptive._core.reference.notices import Notices
from flexjoint_adaptive._core.reference.presets import Presets
from flexjoint_adaptive._core.throttle import ThrottledLog
from flexjoint_adaptive.control._event import Event, coded
from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.motion.reference import Reference
from flexjoint_adaptive.motion.request import Refusal, Request
from flexjoint_adaptive.slices import Scheduler

MOST_WAITING = 16
DWELL = 0.04  # s within the goal tolerances. A ringing link may pass through them.
SWINGING = 0.2  # rad/s. A link that was this fast
TURN = 0.2  # s ago may be at the turn of a swing, and is not held there by anything.
_JUDGING = 0.0035  # s between two looks at the tolerances, at least. No link leaves them sooner.
OVERTAKEN = "an empty trajectory came after it"


class Goals:
    """The only writer of the reference while the states are sound.

    `time` is the control time of the latest setpoint, where every change is spliced in;
    `position` is where the links were then. `explain` gives a missed tolerance's likely cause.
    """

    def __init__(self, reference: Reference, log: ThrottledLog, robot: Robot | None = None) -> None:
        self.presets = Presets(robot, log)
        self.reference = reference
        self.time = 0.0
        self.position: Sequence[float] = ()
        self.yielded: Sequence[float] = ()  # by a soft tool. That is no error.
        self.active: Goal | None = None
        self.started = 0  # how many goals have
        self.stops = 0
        self._times: Sequence[float] = ()  # of the latest goal's points, from
        self._origin = self._behind = 0.0  # this time, at which the plans' clock was so far behind
        self.arriving = Scheduler()  # of goals that have yet to be submitted
        self.last_refusal = ""
        self.explain: Callable[[], str] = str
        self._log, self._notices, self._sequels = log, Notices(log), Scheduler()
        self._judged = self._overtime = 0.0  # when last, and how long past its end on its own clock
        self._outside = 0.0  # when a link was last outside a goal's tolerances
        self._swung: dict[int, float] = {}  # when each link last did, after a goal's last point
        self._lowest: list[float] = []  # of the reference, since the active goal began
        self._highest: list[float] = []
        self._waiting: deque[tuple[Goal, Generator[None, None, None]]] = deque()

    @property
    def moving(self) -> bool:
        """Whether the reference has yet to come to rest, at its goal or in a pause."""
        return self.time < min(self.reference.arrival, self.reference.end_time)

    @property
    def pending(self) -> bool:
        """Whether `work` has something to do."""
        return bool(self._waiting or self.arriving.jobs or self._sequels.jobs)

    def progress(self) -> tuple[float, float, int]:
        """The latest goal's time on its own clock and on ours [s], and its next point's number."""
        elapsed = max(self.time - self._origin, 0.0) * bool(self.started)
        own = max(elapsed - max(self.reference.behind(self.time) - self._behind, 0.0), 0.0)
        return own, elapsed, max(min(bisect_right(self._times, own), len(self._times) - 1), 0)

    def submit(self, goal: Goal, start: float | None, age: float = 0.0) -> None:
        """Queue a goal whose times count from `start`, or from when it is taken in.

        Control time follows the states, so that moment lies their `age` [s] ahead of it.
        """
        if len(self._waiting) >= MOST_WAITING:
            overtaken, _ = self._waiting[1]  # The first may be nearly done.
            del self._waiting[1]
            self.refuse(overtaken, "trajectories come faster than they can be checked")
        self._waiting.append((goal, self._take_in(goal, start, age)))

    def work(self) -> bool:
        """Do one short slice of taking goals in; whether more is left."""
        if self._waiting:
            goal, slices = self._waiting[0]
            try:
                next(slices)
            except StopIteration:
                self._waiting.popleft()
            except Refusal as refusal:
                self._waiting.popleft()
                self.refuse(goal, refusal.args[0])
        else:
            self._sequels.run(self.arriving.run(1))
        return self.pending

    def refuse(self, goal: Goal, reason: str) -> None:
        """Turn a goal away; the present motion goes on."""
        goal.end(Outcome.REFUSED, self.note_refusal(reason, "trajectory"))

    def note_refusal(self, reason: str, what: str) -> Event:
        event = self.last_refusal = coded(reason, "refusal")
        told = Event(event.code, f"{what} refused: {event}", event.joint, **event.figures)
        self._log("warning", event.code, told)
        return event

    def refuse_waiting(self, reason: str) -> None:
        """Turn away every goal that has not started."""
        while self._waiting:
            self.refuse(self._waiting.popleft()[0], reason)

    def stop(self, cause: str = "") -> None:
        """Brake, and drop whatever was sent before."""
        self.stops += 1
        self.refuse_waiting(cause or OVERTAKEN)
        self.end(Outcome.INTERRUPTED, cause or "stopped by an empty trajectory")
        self.reference.brake(self.time)

    def cancel(self, goal: Goal) -> None:
        """Brake if this is the active goal. It ends once the reference is at rest."""
        if goal is self.active and not goal.canceling:
            goal.canceling = True
            self._sequels.jobs.clear()
            self.presets.hold()
            self.reference.brake(self.time)

    def withdraw(self, rest: Sequence[float]) -> None:
        """Take back a goal that has yet to move the reference from `rest`. It may be sent again."""
        self.active = None
        self._sequels.jobs.clear()
        self.reference.reset(rest)

    def scale(self, rate: float) -> None:
        """Run the plans' clock at this `rate`, from 0 to 1."""
        self.reference.scale(rate, self.time)
        if self.active and not self.active.canceling and self.time < self.active.end_time:
            self._expect_arrival(self.active)

    def end(self, outcome: Outcome, reason: str) -> None:
        """End the active goal, if there is one."""
        goal, self.active = self.active, None
        self._sequels.jobs.clear()
        if outcome is not Outcome.SUCCEEDED:
            self.presets.hold()
        if goal:
            goal.end(outcome, reason)

    def judge(self, velocity: Sequence[float], touch: str = "", held: Sequence[int] = ()) -> str:
        """Hold the links against the active goal's tolerances; the violation, if there is one.

        The joints that are `held` cannot reach their aim, however they swing.
        """
        goal, since = self.active, self._judged
        if goal:
            self.reference.observe(self.position)
        if 0.0 <= self.time - since < _JUDGING:
            return ""
        self._judged = self.time
        if goal is None:
            return ""
        self._overtime += self.reference.scaling * max(self.time - max(since, goal.end_time), 0.0)
        aim = self.reference.sample(self.time)[0]
        self._lowest, self._highest = (
            list(map(min, self._lowest, aim)),
            list(map(max, self._highest, aim)),
        )
        if touch and self.moving:
            return self._abort(Outcome.PATH_VIOLATED, touch)
        if goal.canceling:
            if not self.moving:
                self.end(Outcome.CANCELED, "canceled by the client")
        elif self.time < goal.end_time:
            if goal.tolerances.path.checks:
                violation = goal.tolerances.path.violation(*self._errors(velocity))
                return violation and self._abort(Outcome.PATH_VIOLATED, violation)
        else:
            return self._judge_arrival(goal, velocity, held)
        return ""

    def _judge_arrival(self, goal: Goal, velocity: Sequence[float], held: Sequence[int]) -> str:
        violation = goal.tolerances.goal.violation(*self._errors(velocity))
        violation = violation or self.presets.violation()
        self._overtime *= not self.presets.nearer  # A preset ramps at its own pace.
        overdue = 0.0 < goal.tolerances.goal_time <= self._overtime
        self._swung |= {k: self.time for k, speed in enumerate(velocity) if abs(speed) > SWINGING}
        if violation:
            self._outside = self.time
        settled = self.time - max(self._outside, goal.end_time) > DWELL
        if settled or (overdue and not violation):
            self.end(Outcome.SUCCEEDED, "goal reached")
        elif overdue and not goal.awaited:  # It keeps its aim, as a gripper must.
            self.end(Outcome.GOAL_VIOLATED, self._reason(Outcome.GOAL_VIOLATED, violation))
        elif overdue:
            free = [k for k, time in self._swung.items() if self.time - time < TURN]
            return self._abort(Outcome.GOAL_VIOLATED, violation, [k for k in free if k not in held])
        return ""

    def _errors(self, velocity: Sequence[float]) -> tuple[list[float], list[float]]:
        desired, speed, _ = self.reference.sample(self.time)
        desired = list(map(add, desired, self.yielded)) if self.yielded else desired
        return (
            [a - b for a, b in zip(desired, self.position, strict=True)],
            [a - b for a, b in zip(speed, velocity, strict=True)],
        )

    def _abort(self, outcome: Outcome, violation: str, free: Sequence[int] = ()) -> str:
        """Give way, so as not to press what holds a link back. The `free` links keep their aim.

        No link is held where its goal has not been: a hand or a wrong reading took it there.
        """
        reason, aim = self._reason(outcome, violation), self.reference.sample(self.time)[0]
        places = np.clip(self.position, self._lowest, self._highest)
        self.reference.move_to(
            [aim[k] if k in free else q for k, q in enumerate(places)], self.time
        )
        self.end(outcome, reason)
        return reason

    def _reason(self, outcome: Outcome, violation: str) -> Event:
        path, cause = outcome is Outcome.PATH_VIOLATED, coded(violation, "")
        allowed = self.active.tolerances.goal_time if self.active else 0.0
        when = "" if path else f", {allowed:g} s after the last point"
        text = "; ".join(filter(None, [f"{outcome.value}: {violation}{when}", self.explain()]))
        code = cause.code or ("path_tolerance" if path else "goal_tolerance")
        return Event(code, text, cause.joint, **cause.figures)

    def _take_in(self, goal: Goal, start: float | None, age: float) -> Generator[None, None, None]:
        request, presets = yield from self.presets.split((yield from goal.reading))
        if presets and not request.joint_names:  # The links hold for as long.
            rest = self.reference.sample(self.reference.end_time)[0]
            request = Request(
                self.reference.joint_names, request.times, [rest] * len(request.times)
            )
        request = replace(request, start=start, streamed=not goal.awaited)
        try:
            plan = yield from self.reference.prepare(request, self.time + age * (start is None))
            if start is None and age:
                plan.start = self.time + age
            self.reference.splice(plan, self.time, self.position)
        except Refusal as refusal:
            if refusal.kind != "stamp":
                raise
            raise Refusal(  # Quote the clock that the client knows, not control time.
                f"the stamp {goal.stamp:.3f} s is too far from now, {goal.received:.3f} s, for a "
                f"trajectory of {request.times[-1]:g} s; send stamp 0 to start now"
            ) from None
        origin = (self.time if plan.start is None else plan.start) + self.reference.delay
        times = origin + np.array(request.times if presets else [])
        timed = goal.awaited or len(request.times) > 1
        self._notices.give(self.reference, self.time, timed and not goal.sequels)
        source = "a new goal" if goal.awaited else "a trajectory on the topic"
        self.end(Outcome.INTERRUPTED, f"pre-empted by {source}")
        self.active, self._overtime = goal, 0.0
        self._expect_arrival(goal)
        if goal.sequels:
            self._sequels.jobs.append(self._extend(goal))
        here = self.reference.sample(self.time)[0]
        links = self.position if len(self.position) else here
        self._lowest, self._highest = list(map(min, here, links)), list(map(max, here, links))
        self.started += 1
        self._times, self._origin = request.times, self.time if plan.start is None else plan.start
        self._behind = self.reference.behind(self.time)
        goal.on_change(goal)
        self.presets.follow(self.time, times, presets)

    def _extend(self, goal: Goal) -> Generator[None, None, None]:
        while goal.sequels:
            try:
                yield from self.reference.extend(goal.sequels[0], lambda: self.time)
            except Refusal as refusal:
                self.active = None
                self.reference.brake(self.time)
                self.refuse(goal, str(refusal))
                return
            goal.sequels = goal.sequels[1:]
            self._notices.give(self.reference, self.time, not goal.sequels)
        self._expect_arrival(goal)

    def _expect_arrival(self, goal: Goal) -> None:
        goal.end_time = inf if goal.sequels else self.reference.arrival
