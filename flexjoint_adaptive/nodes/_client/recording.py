"""Write a running robot's link angles to a table for the player, while a hand may lead it."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from flexjoint_adaptive.nodes._client.remote import Remote

_SPACING = 0.0099  # [s] The player takes one row in each 10 ms.


class Recording:
    """Each row goes to the file at once, so a killed process loses nothing.

    The file is made, or with `overwrite` replaced, only once there are two rows to put in it.
    """

    def __init__(self, path: Path, joints: Sequence[str], overwrite: bool) -> None:
        self.path, self.duration, self.rows = path, 0.0, 0
        self._joints, self._mode = joints, "w" if overwrite else "x"
        self._file: IO[str] | None = None
        self._origin, self._first, self._last = 0.0, list[float](), list[float]()

    def add(self, time: float, angles: Sequence[float]) -> None:
        """An encoder that wraps is unwrapped. A row that comes too soon is left out."""
        if not self.rows:
            self._origin, self._first, self._last, self.rows = time, [*angles], [*angles], 1
        elif time - self._origin >= self.duration + _SPACING:
            pairs = zip(self._last, angles, strict=True)
            self._last = [last + math.remainder(angle - last, math.tau) for last, angle in pairs]
            self._write(time - self._origin, self._last)
            self.duration, self.rows = time - self._origin, self.rows + 1

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _write(self, time: float, angles: Sequence[float]) -> None:
        if self._file is None:
            self._file = self.path.open(self._mode, buffering=1, encoding="utf-8")
            csv.writer(self._file, lineterminator="\n").writerow(["time", *self._joints])
            self._write(0.0, self._first)
        self._file.write(",".join(f"{value:.5f}" for value in (time, *angles)) + "\n")


@contextmanager
def following(remote: Remote, recording: Recording) -> Iterator[None]:
    """Within the block each state goes to the `recording`, timed as the controller times it."""
    stamped = remote.status["time_base"] == "stamps"

    def add(stamp: float) -> None:
        angles = [remote.links[joint] for joint in remote.joints]
        recording.add(stamp if stamped else remote.now, angles)

    remote.on_state = add
    try:
        yield
    finally:
        remote.on_state = lambda stamp: None
        recording.close()


@contextmanager
def guiding(remote: Remote) -> Iterator[None]:
    """`guiding` is on within the block and off after it, however that ends."""
    try:
        remote.session.change(remote.name, {"guiding": True})
        yield
    finally:
        try:
            with remote.session.shielded():
                remote.session.change(remote.name, {"guiding": False})
        except (ValueError, OSError) as error:
            raise OSError(
                f"guiding may still be on: {error}; end it with: flexjoint move --set guiding=false"
            ) from None
