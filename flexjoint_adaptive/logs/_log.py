"""One joint's commands and readings, and where to find them in a file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flexjoint_adaptive.logs.recording import Signal, Values

LEAST_SAMPLES = 20


@dataclass(frozen=True)
class Columns:
    """The headings in a table. In a bag, `link` and `motors` are names in `joint_states`.

    `angles` is the unit of those without one: "deg", "rad", or empty to refuse what looks odd.
    With `ticks`, they are encoder counts, so many to a turn. `joint` picks one of a record's or a
    dataset's. `states` and `commands` are a bag's topics, where it has several.
    """

    time: str = ""
    command: str = "command"
    link: str = "link"
    motors: Sequence[str] = ()
    angles: str = ""
    ticks: float = 0.0
    joint: str = ""
    states: str = ""
    commands: str = ""

    @property
    def radians(self) -> float:
        """For each unit of a column that names none."""
        return math.tau / (self.ticks or (360.0 if self.angles == "deg" else math.tau))


@dataclass(frozen=True)
class Log:
    """A command holds from its time until the next. `motors` has a column each, NaN in a gap."""

    name: str
    commands: Signal
    times: Values
    link: Values
    motors: Values
    joint: str = ""
    motor_names: Sequence[str] = ()
    notes: Sequence[str] = ()
    origin: float = 0.0
    """What the file's own clock read at time zero."""

    def command_at(self, times: Values) -> Values:
        sent, values = self.commands
        return values[np.maximum(sent.searchsorted(times + 1e-9, "right") - 1, 0)]
