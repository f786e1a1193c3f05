"""Watch a joint's own error, and take the feedback back when it does harm."""

from __future__ import annotations

from flexjoint_adaptive.copyable import Copyable

_LEAST_SWING = 4.0  # Times the resolution. Smaller swings are noise.
_FINEST_STEP = 0.001  # [rad] Below this, a finer encoder makes no swing worth acting on.
_LONGEST_SWING = 0.3  # [s] A slower one is the motion's own.
_DYING = 0.95  # A damped swing is at most this share of the one a cycle before.
_PATIENCE = 2  # Swings in a row that may fail to die: a knock makes as many.
_CUT = 0.75  # The share that each further one leaves, over its growth,
_DEEPEST_CUT = 0.35  # but at least this.
_RECOVERY = 4.0  # [s] The time constant of the return, all else being well.
_LEAST_SHARE = 0.02  # Keeps the regulator's design well posed.
_COMPARISON = 2.0  # [s] over which the error is compared with direct's.
_WORTH_COMPARING = 0.01  # [rad]
_RETREAT = 1.0  # [s] The time constant of backing off while direct would do better.
_CHATTER = 2.0  # [rad/s] The command's speed may change by this from one sample to the next.
_REVIVAL = 1.0  # [1/s] The gains' growth below that,
_HUSH = -3.0  # and above: one in four ends up above.
_QUIETEST = 0.2  # The least share of them that noise leaves.
_SHORTEST_STEP = 0.005  # [s] No servo feels more of a faster rate's chatter than of this one's.
_WORTH_TELLING = 0.5  # A lower share earns a warning,
_BAD_FIT = 0.15  # and so does a larger residual, over the spring's reach.


class Watchdog(Copyable):
    """`share` scales the feedback's bandwidth. Near zero, the law is pure feedforward.

    `quiet` scales the gains themselves, the observer's too, to keep noise out of the setpoint.
    """

    def __init__(self) -> None:
        self._turn = self._extreme = self._age = 0.0
        self._swings = (0.0, 0.0)
        self._lasting = 0
        self._ours = self._direct = 0.0
        self.cause = ""
        self.share = self.quiet = 1.0
        self._setpoints = (0.0, 0.0)

    def watch_swings(self, error: float, resolution: float, dt: float) -> None:
        """Take in each sample's error [rad]. Swings that do not die are being pumped."""
        self._age += dt
        swing, back = self._extreme - self._turn, error - self._extreme
        if back * swing >= 0.0:
            self._extreme = error
        elif abs(back) > _LEAST_SWING * max(resolution, _FINEST_STEP):
            lasting = self._age < _LONGEST_SWING and abs(swing) > _DYING * self._swings[0]
            self._lasting = self._lasting + 1 if lasting else 0
            if self._lasting > _PATIENCE:
                growth = max(abs(swing) / self._swings[0], 1.0)
                self._cut(max(_CUT / growth, _DEEPEST_CUT), "the feedback is noisy or rings")
            self._swings = (self._swings[1], abs(swing))
            self._turn, self._extreme, self._age = self._extreme, error, 0.0

    def watch_chatter(self, setpoint: float, dt: float) -> None:
        """Take in each command. Counting the loud ones, not weighing them, passes over a knock."""
        before, last = self._setpoints
        self._setpoints = (last, setpoint)
        loud = abs(setpoint - 2 * last + before) > _CHATTER * max(dt, _SHORTEST_STEP)
        growth = _HUSH if loud else _REVIVAL
        self.quiet = min(max(self.quiet * (1.0 + growth * dt), _QUIETEST), 1.0)

    def compare(self, error: float, lead: float, dt: float) -> None:
        """For a free link. The setpoint's `lead` over it is what direct would miss by."""
        self._ours += (min(abs(error), 0.15) - self._ours) * dt / _COMPARISON
        self._direct += (abs(lead) - self._direct) * dt / _COMPARISON
        if self._ours > max(self._direct, _WORTH_COMPARING):
            self._cut(1.0 / (1.0 + dt / _RETREAT), "the reference sent as it is would do better")
        else:
            self.share += (1.0 - self.share) * dt / _RECOVERY

    def _cut(self, factor: float, cause: str) -> None:
        self.share, self.cause = max(self.share * factor, _LEAST_SHARE), cause


def complaints(watchdog: Watchdog, held: bool, spiky: bool, misfit: float) -> list[str]:
    """A joint's warnings. A contact explains all but bad readings."""
    found = ["its motor angle has spikes, and is left out while it is bad"] if spiky else []
    if held:
        found.append("held or pushed")
    elif misfit > _BAD_FIT:
        found.append("bandwidth lowered: the model explains the motion badly")
    elif watchdog.share < _WORTH_TELLING:
        found.append(f"bandwidth lowered to {watchdog.share:.0%}: {watchdog.cause}")
    return found
