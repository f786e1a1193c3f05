"""What a bag says about one controller, as arrays. Times are seconds from the bag's start."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
Signal = tuple[Values, Values]
"""Times, and the finite value at each."""
EMPTY: Signal = (np.empty(0), np.empty(0))


class Series:
    """Named values over time. Names may change order, or come and go, from row to row."""

    def __init__(self) -> None:
        self._blocks: dict[tuple[str, ...], tuple[array[float], array[float]]] = {}

    def add(self, time: float, names: tuple[str, ...], values: bytes) -> None:
        """Add a row of packed doubles; one that does not match its names is left out."""
        if len(values) == 8 * len(names):
            if names not in self._blocks:
                self._blocks[names] = array("d"), array("d")
            times, rows = self._blocks[names]
            times.append(time)
            rows.frombytes(values)

    def extend(self, times: Values, name: str, values: Values) -> None:
        """Add one name's values at many times."""
        own = self._blocks.setdefault((name,), (array("d"), array("d")))
        for block, more in zip(own, (times, values), strict=True):
            block.frombytes(np.ascontiguousarray(more, float).tobytes())

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for names in self._blocks for name in names))

    def __getitem__(self, name: str) -> Signal:
        parts = [
            (np.frombuffer(times), np.frombuffer(rows)[names.index(name) :: len(names)])
            for names, (times, rows) in self._blocks.items()
            if name in names
        ]
        times, values = (np.concatenate(column) for column in zip(EMPTY, *parts, strict=True))
        order = np.argsort(times, kind="stable")
        order = order[abs(values[order]) < 1e100]
        return times[order], values[order]


@dataclass(frozen=True)
class Status:
    """One entry on /diagnostics."""

    time: float
    node: str
    level: int
    message: str
    values: dict[str, str]


@dataclass
class Recording:
    """`series` is by topic, and by field for the controller's state."""

    bag: str
    controller: str
    start: float
    """Seconds since 1970."""
    duration: float
    counts: dict[str, int]
    """Messages on each topic that was read."""
    missing: list[str]
    unreadable: int = 0
    series: dict[str, Series] = field(default_factory=dict)
    statuses: list[Status] = field(default_factory=list)
    cut_short: bool = False
    """Whether the recorder never closed it."""

    def __getitem__(self, key: str) -> Series:
        if key not in self.series:
            self.series[key] = Series()
        return self.series[key]

    @property
    def own(self) -> list[Status]:
        """The controller's own diagnostics."""
        return [status for status in self.statuses if status.node == self.controller]

    def latest(self) -> dict[str, str]:
        """The last value of each key of the controller's diagnostics."""
        own = (status for status in reversed(self.statuses) if status.node == self.controller)
        return next((status.values for status in own), {})

    @property
    def joints(self) -> list[str]:
        """The controller's joints, from the best source there is."""
        sources: Iterable[Sequence[str]] = (
            self["feedback"].names,
            self["sliding_error"].names,
            [key[7:] for key in self.latest() if key.startswith("spring.")],
            [name.rpartition("/")[0] or name for name in self["parameter_estimates"].names],
            self["joint_states"].names,
            self["motor_commands"].names,
        )
        return list(dict.fromkeys(next((names for names in sources if names), [])))


def at(signal: Signal, times: Values) -> Values:
    """`signal`, which is not empty, at `times`. Values of one message stay together."""
    return signal[1] if np.array_equal(times, signal[0]) else np.interp(times, *signal)


def rms(values: Values) -> float | None:
    """The root of the mean square, if there are values."""
    return float(np.sqrt(np.mean(values**2))) if len(values) else None
