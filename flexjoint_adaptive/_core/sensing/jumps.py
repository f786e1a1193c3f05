"""Tell motion from angles that no joint could have reached."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from math import inf

from flexjoint_adaptive.control._event import Event
from flexjoint_adaptive.copyable import Copyable
from flexjoint_adaptive.native import mypyc_attr

MARGIN = 0.03  # rad, for noise and coarse encoders
LEAST_SPEED = 10.0  # rad/s. A pushed link may outrun its velocity limit.
MOST_SPEED = 50.0  # rad/s
SUDDEN = 0.05  # rad beyond twice the recent speed's travel: a knock, or a step in the reading
_SWERVE = 50.0  # [rad/s²] A free link can change its speed this fast while no state comes.
STAYS = 0.25  # Of a jump. A knocked link goes on by more.
IN_A_ROW = 5
IN_A_SECOND = 8
CALM = 0.5  # s without a jump that end the fault


@mypyc_attr(allow_interpreted_subclasses=True)
class JumpGate(Copyable):
    """Drops glitches, and raises `fault` while impossible jumps repeat."""

    def __init__(self, names: Sequence[str], speed_limit: float) -> None:
        self.fault = ""
        self.dropped = 0
        self._names = names
        self._speed_limit = min(max(speed_limit, LEAST_SPEED), MOST_SPEED)
        self._jumps: deque[float] = deque(maxlen=IN_A_SECOND)
        self.forget()

    def forget(self) -> None:
        """Start anew: the next frame passes only once the one after it agrees."""
        self.fault = ""
        self._angles: Sequence[float] = []
        self._jumped: Sequence[float] = []
        self._time = -inf
        self._speed = 0.0  # the recent peak, which widens the gate
        self._in_a_row = 0
        self._unseen = 0.0  # the time [s] between the last good frame and the one after it
        self._confirmed = False
        self._jumps.clear()

    def repeats(self, angles: Sequence[float]) -> bool:
        """Whether these are exactly the last angles that passed."""
        return self._confirmed and angles == self._angles

    def reach(self, elapsed: float) -> float:
        """The furthest that an angle can have moved in `elapsed` [s]."""
        return MARGIN + (self._speed_limit + self._speed) * elapsed

    def passes(self, angles: Sequence[float], time: float, slack: float) -> bool:
        """Whether these angles can follow the last good ones. `time` may be `slack` [s] short."""
        if not self._angles:
            self._angles, self._time = angles, time
            return False
        elapsed = time - self._time + slack
        moved = furthest(angles, self._angles)
        if moved > self.reach(elapsed) or self._is_step(angles, moved, elapsed):
            self._note_jump(angles, time)
            return False
        self._speed = min(max(moved / elapsed, 0.8 * self._speed), MOST_SPEED)
        self._angles, self._time = angles, time
        self._in_a_row = 0
        if self.fault and time - self._jumps[-1] > CALM:
            self.fault = ""
            self._jumps.clear()
        self._confirmed = not self.fault
        return self._confirmed

    def _is_step(self, angles: Sequence[float], moved: float, elapsed: float) -> bool:
        """A sudden change counts as a step until the next frame shows that the motion goes on."""
        self._unseen = self._unseen if self._in_a_row else elapsed
        if moved <= SUDDEN + 2 * self._speed * elapsed + _SWERVE * self._unseen**2 / 2:
            return False
        onwards = furthest(angles, self._jumped)
        return not self._in_a_row or onwards < STAYS * moved

    def _note_jump(self, angles: Sequence[float], time: float) -> None:
        self._jumped = angles
        self.dropped += 1
        self._in_a_row += 1
        self._jumps.append(time)
        frequent = len(self._jumps) == IN_A_SECOND and time - self._jumps[0] < 1.0
        if not self.fault and (frequent or self._in_a_row >= IN_A_ROW):
            pairs = zip(self._names, self._angles, angles, strict=False)
            name, old, new = max(pairs, key=lambda pair: abs(pair[1] - pair[2]))
            text = (
                f"{name} makes impossible jumps, the last from {old:.3f} to {new:.3f} rad; "
                "is a second publisher, such as joint_state_publisher, sending it too? Else its "
                "zero, sign or scale has changed, it has become late, or its unit is not the "
                "radian: check its encoder"
            )
            self.fault = Event("jumps", text, name, before=old, after=new)
        if self.fault or not self._confirmed:  # Neither level is known to be the true one.
            self._angles, self._time, self._speed = angles, time, 0.0


def furthest(angles: Sequence[float], before: Sequence[float]) -> float:
    """The largest change among those that both lists have."""
    change = 0.0
    for index in range(min(len(angles), len(before))):
        change = max(change, abs(angles[index] - before[index]))
    return change
