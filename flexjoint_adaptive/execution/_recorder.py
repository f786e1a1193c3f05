"""The table to which `Tracker` writes each step, for `flexjoint report` and `identify`."""

from __future__ import annotations

import csv
import logging
import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TextIO

from flexjoint_adaptive._core.core import Core
from flexjoint_adaptive.logs._record_format import EVENTS, FORMAT, LAW, TIME, column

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
        events, self._told = core.log.since(self._told), core.log.count
        told = (f"{event.code} {event}".replace("; ", ", ") for event in events)
        return row | {LAW: self._law * (self._table is None), EVENTS: "; ".join(told)}


def _close(file: TextIO) -> None:
    with suppress(OSError):  # A full disk was reported already.
        file.close()
