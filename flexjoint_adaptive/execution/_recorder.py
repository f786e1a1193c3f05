"""The table to which `Tracker` writes each step, for `flexjoint report` and `identify`."""

from __future__ import annotations

import csv
import logging
import math
import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count, repeat
from pathlib import Path
from typing import TextIO

from flexjoint_adaptive._core.core import Core
from flexjoint_adaptive.control._event import coded
from flexjoint_adaptive.logs._record import FORMAT, STATUS, TIME, column

_STATUS_PERIOD = 0.5  # [s] As for the node's diagnostics.
_LOG = logging.getLogger(__name__)


class Recorder:
    """A file that is at `path` already moves to the first free name with a number.

    Each row is written at once, so a crash loses none. A full disk ends the log, not the control.
    """

    def __init__(self, path: Path, core: Core, law: str) -> None:
        if path.is_dir():
            raise ValueError(f"parameter 'record' takes a file, but {path} is a folder")
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_file():
            names = (path.with_name(f"{path.stem}.{n}{path.suffix}") for n in count(1))
            path.rename(next(name for name in names if not name.exists()))
        self._core, self._law, self._told, self._ended = core, law, 0, False
        self._reviewed = -math.inf
        self._file = path.open("w", buffering=1, newline="", encoding="utf-8")
        weakref.finalize(self, _close, self._file)
        self._table: csv.DictWriter[str] | None = None

    def write(self, time: float, angles: Mapping[str, float], setpoints: Sequence[float]) -> None:
        """Angles are in the units in which they were read and sent. Empty cells are unknown."""
        if self._ended:
            return
        row = self._row(time, angles, setpoints)
        try:
            if self._table is None:
                self._file.write(f"{FORMAT}\n")
                self._table = csv.DictWriter(self._file, list(row), lineterminator="\n")
                self._table.writeheader()
            self._table.writerow(row)
        except OSError as error:
            _LOG.error("the log in %s ends here: %s", self._file.name, error)
            self._ended = True

    def _row(
        self, time: float, angles: Mapping[str, float], setpoints: Sequence[float]
    ) -> dict[str, str]:
        core, controller = self._core, self._core.controller
        sent = dict(zip(core.output.names, setpoints, strict=False))
        wanted = core.reference.sample(core.goals.time)[0]
        row = {TIME: f"{time:.6f}"}
        for k, joint in enumerate(controller.joints):
            own = [sent[name] for name in (joint.name, *joint.motors) if name in sent]
            figures = {
                "reference": wanted[k] if core.running else None,
                "link": angles.get(joint.name),
                "command": sum(own) / len(own) if own else None,
                **{f"motor_{n + 1}": angles.get(name) for n, name in enumerate(joint.motors)},
                "sliding_error": controller.sliding_error[k],
                **dict(zip(joint.spring.labels, controller.law.estimates[k], strict=True)),
            }
            row |= {
                column(joint.name, x): "" if y is None else f"{y:.9g}" for x, y in figures.items()
            }
        due = time >= self._reviewed + _STATUS_PERIOD
        self._reviewed = time if due else self._reviewed
        return row | dict(zip(STATUS, self._status() if due else repeat(""), strict=False))

    def _status(self) -> list[str]:
        core, warnings = self._core, self._core.warnings
        events, self._told = core.log.since(self._told), core.log.count
        lists = (
            [warning.replace("; ", ", ") for warning in warnings],
            [warning.code for warning in warnings],
            [f"{event.code} {event.joint}".strip() for event in events],
        )
        code = core.fault and coded(core.fault, "fault").code
        return [self._law, core.fault, code, *map("; ".join, lists), core.goals.last_refusal]


def _close(file: TextIO) -> None:
    with suppress(OSError):  # A full disk was reported already.
        file.close()
