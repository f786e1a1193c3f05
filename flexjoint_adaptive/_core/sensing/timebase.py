"""One steady time line for the law, from stamps that may or may not be trusted."""

from __future__ import annotations

from flexjoint_adaptive.copyable import Copyable
from flexjoint_adaptive.native import mypyc_attr

SHORTEST_STEP = 5e-5  # s
SHORTEST_INTERVAL = 1e-5  # [s] between arrivals. No node takes frames in faster.
DOUBT_LIMIT = 2.5  # A stamp that jumps away and back, two faults, stays below this.
OVERTAKING = 0.25  # [s] A network may bring a frame after one that is this much newer,
MOST_OVERTAKEN = 20  # but no more frames in a row than this. More show that the clock went back.
_REORDERED = 0.05  # The doubt that this adds: two frames in three may come so.
SAME_CLOCK = 0.1  # s. States stamped this close to the node's clock are on that clock.
OTHER_EPOCH = 3600.0  # s. Clocks this far apart cannot be mistaken for each other.


def is_overtaken(step: float) -> bool:
    """Whether a stamp that lies `step` [s] after the newest is one that a network brought late."""
    return -OVERTAKING < step < -SHORTEST_STEP


@mypyc_attr(allow_interpreted_subclasses=True)
class TimeBase(Copyable):
    """Control time [s]: it starts at zero and only rises.

    It follows the stamps, whichever clock they are on and however fast that runs. A lone bad
    stamp counts as one usual step. While bad stamps are frequent, each frame counts as the
    mean interval between arrivals, which is free of the transport's jitter.
    """

    def __init__(self, period: float) -> None:
        self.time = 0.0
        self.period = period  # the usual step
        self.lateness = 0.0  # how much later than usual the latest frame came
        self.backlog = 0.0  # how old the latest frame was, which the next may make up for
        self.stamp = 0.0
        self.arrival = 0.0
        self._interval = period  # mean, between arrivals
        self._owed = 0.0  # time that has passed here and has yet to show in the stamps
        self._frames = self._dropped = 0
        self._doubt = 0.0
        self._rises = False  # Else an older stamp is no late frame: they may all run backwards.

    @property
    def uses_stamps(self) -> bool:
        """Whether the steps come from the stamps at present."""
        return self._doubt < DOUBT_LIMIT

    def forget(self) -> None:
        """Take the next frame as one usual step after the last, whatever its stamp."""
        self._frames = 0
        self._doubt = 0.0

    def advance(self, stamp: float, arrival: float) -> float:
        """Move on to a frame; the step taken, which is zero for a repeated or overtaken one."""
        self._frames += 1
        if self._frames == 1:
            self.stamp, self.arrival, self._rises = stamp, arrival, False
            self.time += self.period
            return self.period
        self._note_arrival(arrival)
        step = stamp - self.stamp
        longest = max(0.03, 3.0 * self.period) + 1.5 * max(self._owed, self.backlog)
        plausible = SHORTEST_STEP < step <= longest
        self._rises |= plausible
        overtaken = self._rises and is_overtaken(step) and self._dropped < MOST_OVERTAKEN
        doubt = _REORDERED if overtaken and self.uses_stamps else 1.0
        self._doubt = self._doubt * 0.95 if plausible else min(self._doubt + doubt, 5.0)
        if self._doubt >= DOUBT_LIMIT:
            step = self.period = self._interval
        elif plausible:
            self.period += self._weight(0.05) * (min(step, 0.05) - self.period)
        elif -OVERTAKING < step <= SHORTEST_STEP and self._dropped < MOST_OVERTAKEN:
            self._dropped += overtaken
            return 0.0
        else:
            step = self.period * (1 + self._dropped)
        self.stamp, self._dropped = stamp, 0
        self.time += step
        self._owed = min(max(0.998 * self._owed - step, 0.0), 1.0)
        return step

    def from_clock(self, instant: float, clock: float) -> float:
        """The control time of an instant on the node's clock, which now reads `clock`.

        An instant that is plainly on the states' own clock is taken as such.
        """
        apart = abs(clock - self.stamp)
        nearer = abs(instant - self.stamp) < abs(instant - clock)
        on_stamps = self.uses_stamps and (apart < SAME_CLOCK or (apart > OTHER_EPOCH and nearer))
        return self.time + instant - (self.stamp if on_stamps else clock)

    def age(self, clock: float) -> float:
        """How old the latest frame is [s] when the node's clock reads `clock`; zero if unknown."""
        age = clock - self.stamp
        return age if self.uses_stamps and 0.0 < age < SAME_CLOCK else 0.0

    def _note_arrival(self, arrival: float) -> None:
        """After a stall, the gap of the frames that were lost may come well behind the wait."""
        wait = max(arrival - self.arrival, 0.0)
        self.arrival = arrival
        self._owed += wait * max(1.0, self.period / self._interval)
        self.lateness = wait - self._interval
        mean = self._interval + self._weight(0.01) * (min(wait, 0.1) - self._interval)
        self._interval = max(mean, SHORTEST_INTERVAL)

    def _weight(self, least: float) -> float:
        """A plain mean over the first frames, an exponential one after."""
        return max(least, 1.0 / (self._frames + 2))


@mypyc_attr(allow_interpreted_subclasses=True)
class Thinner(Copyable):
    """Passes `rate` frames a second of control time, or all of a stream that is no faster."""

    def __init__(self, rate: float) -> None:
        self._period = 1.0 / rate
        self._due = -float("inf")

    def passes(self, time: float, interval: float) -> bool:
        """Whether the frame at `time`, of a stream with this usual interval, is to be used."""
        period = self._period
        if time < self._due - 0.5 * min(interval, period):
            return False
        # A stream near the rate may run ahead by some periods, so a bunch loses nothing.
        credit = 7.0 * period if interval > 0.6 * period else 0.5 * period
        self._due = max(self._due, time - credit) + period
        return True
