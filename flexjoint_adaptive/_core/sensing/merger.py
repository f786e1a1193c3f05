"""Merge joint-state messages, from any number of publishers, into whole frames."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from flexjoint_adaptive._core.sensing.timebase import MOST_OVERTAKEN, SHORTEST_STEP, is_overtaken
from flexjoint_adaptive.copyable import Copyable
from flexjoint_adaptive.native import mypyc_attr

LARGEST_ANGLE = 1e6  # rad. A larger value is no angle; NaN fails the same comparison.
LARGEST_SPEED = 1e3  # rad/s
LARGEST_SKEW = 0.02  # s. Stamps further apart come from different clocks.
LAYOUTS_KEPT = 64


@dataclass(slots=True)
class Frame:
    """One reading of the robot: links first in `angles`, then the motors if all are known."""

    stamp: float
    angles: list[float]
    velocity: list[float] | None


@dataclass(slots=True)
class _Layout:
    """Where the messages with one list of names hold our channels."""

    names: list[str]
    channels: list[int]
    places: list[int]


@mypyc_attr(allow_interpreted_subclasses=True)
class Merger(Copyable):
    """Keeps the latest angle and the age of each link and motor, matched by name.

    A frame is whole once every needed channel has come anew, so the slowest publisher sets
    the pace. Only a reading that came early is used twice: again for the frame with its own stamp.
    Ages count on `now` [s], which the owner advances.
    """

    def __init__(
        self, links: Sequence[str], motors: Sequence[str], needs_motors: bool, timeout: float
    ) -> None:
        self.names = [*links, *motors]
        self.links = len(links)
        self.now = 0.0
        self.unfit: set[str] = set()  # channels whose latest message held no usable angle
        self.foreign: list[str] = []  # the latest new list of names with none of ours
        self._needed = len(self.names) if needs_motors else self.links
        self._timeout = timeout
        self._layouts: dict[tuple[str, ...], _Layout] = {}
        self._layout = _Layout([], [], [])
        self.forget()

    def forget(self) -> None:
        """Count every channel as never seen."""
        count = len(self.names)
        self._heard = [-inf] * count
        self._fresh: set[int] = set()
        self._angles = [0.0] * count
        self._stamps = [-inf] * count
        self._intervals = [inf] * count
        self._slopes = [0.0] * count
        self._speeds = [inf] * count
        self._overtaken = [0] * count  # how many readings in a row were

    def silent(self) -> list[str]:
        """The needed channels that have had no usable angle within the timeout."""
        limit = self.now - self._timeout
        return [self.names[i] for i in range(self._needed) if self._heard[i] < limit]

    def add(
        self,
        names: Sequence[str],
        position: Sequence[float],
        velocity: Sequence[float],
        stamp: float,
    ) -> Frame | None:
        """Take in one message; the frame, if this message completes one."""
        layout = self._layout
        if names != layout.names:
            layout = self._layout = self._find_layout(names)
        if len(position) != len(names):
            self.unfit.update(self.names[channel] for channel in layout.channels)
            return None
        angles = [position[place] for place in layout.places]
        if len(velocity) == len(names):
            speeds = [velocity[place] for place in layout.places]
        else:
            speeds = None
        if len(angles) < len(self.names) or not sum(map(abs, angles)) < LARGEST_ANGLE:
            return self._add_part(layout.channels, angles, speeds, stamp)
        self._heard = [self.now] * len(angles)
        self._fresh.clear()
        self.unfit.clear()
        return Frame(stamp, angles, speeds and _usable(speeds[: self.links]))

    def _find_layout(self, names: Sequence[str]) -> _Layout:
        key = tuple(names)
        if key not in self._layouts:
            if len(self._layouts) >= LAYOUTS_KEPT:
                self._layouts.clear()
            places = {name: place for place, name in enumerate(names)}
            channels = [i for i, name in enumerate(self.names) if name in places]
            self._layouts[key] = _Layout(
                list(names), channels, [places[self.names[i]] for i in channels]
            )
            if not channels:
                self.foreign = list(names)
        return self._layouts[key]

    def _add_part(
        self, channels: list[int], angles: list[float], speeds: list[float] | None, stamp: float
    ) -> Frame | None:
        for k, channel in enumerate(channels):
            if not abs(angles[k]) < LARGEST_ANGLE:
                self.unfit.add(self.names[channel])
                self._fresh.discard(channel)
            elif self._is_overtaken(channel, stamp):
                self._overtaken[channel] += 1
                self._heard[channel] = self.now
            else:
                self._store(channel, angles[k], stamp)
                self._speeds[channel] = speeds[k] if speeds else inf
                if channel == 0 and self._intervals[0] > SHORTEST_STEP:
                    self._recall(stamp)
        # A reading from the round before must not pair with this one: its successor is due.
        self._fresh = {
            i
            for i in self._fresh
            if not 0.6 * self._intervals[i] < stamp - self._stamps[i] < 1.5 * self._intervals[i]
        }
        return self._frame() if len(self._fresh) == self._needed else None

    def _is_overtaken(self, channel: int, stamp: float) -> bool:
        """Only where the stamps have been rising: they may all run backwards."""
        rising = 0.0 < self._intervals[channel] < inf and self._overtaken[channel] < MOST_OVERTAKEN
        return rising and is_overtaken(stamp - self._stamps[channel])

    def _recall(self, stamp: float) -> None:
        """The first link has reached `stamp`. Readings of that instant may have gone ahead."""
        for i in range(1, self._needed):
            if abs(stamp - self._stamps[i]) < SHORTEST_STEP and self.names[i] not in self.unfit:
                self._fresh.add(i)

    def _store(self, channel: int, angle: float, stamp: float) -> None:
        interval = self._intervals[channel] = stamp - self._stamps[channel]
        steady = 5e-4 < interval < 0.1
        self._slopes[channel] = (angle - self._angles[channel]) / interval if steady else 0.0
        self._angles[channel] = angle
        self._stamps[channel] = stamp
        self._overtaken[channel] = 0
        self._heard[channel] = self.now
        self.unfit.discard(self.names[channel])
        if channel < self._needed:
            self._fresh.add(channel)

    def _frame(self) -> Frame:
        """Every channel carried along its slope to the first link's stamp."""
        self._fresh.clear()
        motors_known = not self.unfit and min(self._heard) >= self.now - self._timeout
        count = len(self.names) if motors_known else self._needed
        stamp = self._stamps[0]
        angles = self._angles[:count]
        for i in range(1, count):
            skew = stamp - self._stamps[i]
            if abs(skew) < LARGEST_SKEW:
                angles[i] += self._slopes[i] * skew
        return Frame(stamp, angles, _usable(self._speeds[: self.links]))


def _usable(speeds: list[float]) -> list[float] | None:
    """None for NaN or absurd speeds, and for the zeros that stand in for no measurement."""
    return speeds if 0.0 < sum(map(abs, speeds)) < LARGEST_SPEED else None
