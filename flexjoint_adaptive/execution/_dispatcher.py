"""Hand a plain loop's goals to the supervisor, though that loop may start late or stand still."""

from __future__ import annotations

from collections.abc import Callable

from flexjoint_adaptive._core.reference.goal import Goal, Outcome, Reading
from flexjoint_adaptive.execution.supervisor import Supervisor
from flexjoint_adaptive.motion.request import Request

Reader = Callable[[], Reading]  # A goal that has waited, or was taken back, is read anew.
_RESERVE = 1.0  # [s] If less is left of a plan's instalment, the next cannot wait for spare time.


class Dispatcher:
    """Call `before_step` and `after_step` round each step. Times are on the steps' clock [s]."""

    def __init__(self, supervisor: Supervisor) -> None:
        self._supervisor = supervisor
        self._waiting: list[tuple[Goal, Reader]] = []  # for the end of the next step
        self._unstarted: list[tuple[Goal, Reader]] = []  # taken in since the last step
        self._rest: list[float] = []  # where the reference rested before those, if it did

    def submit(self, goal: Goal, read: Reader, now: float) -> None:
        """Take a goal in at once; or keep it, if control has yet to start."""
        goals, reference = self._supervisor.goals, self._supervisor.reference
        if self._supervisor.state == "waiting":
            for earlier, _ in self._waiting:
                earlier.end(Outcome.INTERRUPTED, "pre-empted before control had started")
            self._waiting = [(goal, read)]
            return
        if not self._unstarted:
            self._rest = reference.sample(reference.end_time)[0] * reference.rests(goals.time)
        goal.reading, goal.received, started = read(), now, goals.started
        self._supervisor.submit(goal)
        while goals.started == started and goals.work() and goal.outcome is not Outcome.REFUSED:
            pass
        if goals.started > started:
            self._unstarted.append((goal, read))

    def drop(self) -> None:
        for goal, _ in self._waiting:
            self._supervisor.goals.refuse(goal, "it was stopped before control had started")
        self._waiting, self._unstarted = [], []

    def before_step(self, stood: bool) -> None:
        """If the loop has `stood` still, the times of goals from rest count from this step."""
        if stood and self._unstarted and self._rest:
            self._supervisor.goals.withdraw(self._rest)
            self._waiting = self._waiting or self._unstarted
        self._unstarted = []

    def after_step(self, now: float, slices: int) -> None:
        """Submit what has waited, and spend so many `slices` on taking a long plan in."""
        waiting, self._waiting, goals = self._waiting, [], self._supervisor.goals
        for goal, read in waiting:
            self.submit(goal, read, now)
        while (slices > 0 or goals.reference.end_time < goals.time + _RESERVE) and goals.work():
            slices -= 1


def at_once(request: Request) -> Reading:
    yield from ()
    return request
