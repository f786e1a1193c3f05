"""Tell a node that cannot keep up from one that works off a bunch of states, and catch it up."""

from __future__ import annotations

from flexjoint_adaptive.execution.supervisor import Supervisor

LONGEST_BUNCH = 20  # states. Drivers and networks hand over fewer than this at once.
GRACE = 0.05  # [s] that a spell may lose against the states; a busy computer stalls for less.
LASTING = 0.5  # The share of the time spent behind that is more than a stall.
FEW_SKIPPED = 0.02  # A share of the steps. Thinning alone shifts their count by less.


class Overload:
    """Watches each spell: a run of steps between which some state was always waiting.

    The node is `behind` once a spell outlasts any bunch, or its steps take longer than their
    periods, and stays so until the spell ends. Times are on a steady clock [s].
    """

    def __init__(self, supervisor: Supervisor) -> None:
        self.behind = False
        self._supervisor = supervisor
        self._spell_steps = 0
        self._spell_start = 0.0
        self._counted = 0.0  # the time up to which this spell is in `_time_behind`
        self._control_time = 0.0  # of the latest step
        self._time_behind = self._work = self._skipped = 0.0
        self._steps = 0

    def note_step(self, start: float, end: float) -> None:
        """A step, its follow-up included, has run from `start` to `end`."""
        supervisor = self._supervisor
        period = max(1.0 / supervisor.controller.rate, supervisor.intake.clock.period)
        if not self._spell_steps:
            self._spell_start = self._counted = start
        self._spell_steps += 1
        if self.behind:
            self._steps += 1
            self._work += end - start
            self._skipped += (supervisor.goals.time - self._control_time) / period - 1.0
            self._time_behind += end - self._counted
            self._counted = end
        else:
            lost = end - self._spell_start - self._spell_steps * period
            self.behind = lost > GRACE or self._spell_steps > LONGEST_BUNCH
        self._control_time = supervisor.goals.time

    def note_idle(self) -> None:
        """No state is waiting."""
        self.behind, self._spell_steps = False, 0

    def review(self, elapsed: float, rate: float) -> str:
        """The warning, if any, on the `elapsed` [s] since the last review, at `rate` steps/s."""
        time_behind, work, skipped = self._time_behind, self._work, self._skipped
        steps, self._steps = self._steps, 0
        self._time_behind = self._work = self._skipped = 0.0
        most = self._supervisor.controller.rate  # At this rate it has caught up with a stall.
        lasting = time_behind > LASTING * elapsed and skipped >= max(1.0, FEW_SKIPPED * steps)
        if not lasting or rate >= most:
            return ""
        due = min(rate + skipped / elapsed, most)
        return (
            f"overloaded: {rate:.0f} of {due:.0f} setpoints a second go out, "
            f"as a step takes {1e3 * work / steps:.1f} ms: lower `rate` and the states' rate, "
            "or use a faster law or computer"
        )
