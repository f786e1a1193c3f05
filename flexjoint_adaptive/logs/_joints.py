"""Each joint's logs, from the files that hold several joints: records and LeRobot's datasets."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from flexjoint_adaptive.logs import _dataset as dataset
from flexjoint_adaptive.logs._log import LEAST_SAMPLES, Columns, Log
from flexjoint_adaptive.logs._record import is_record, read_record
from flexjoint_adaptive.logs.cells import Row, naming, read_rows
from flexjoint_adaptive.logs.recording import Recording, at

_START = 65536  # [bytes] that hold any header
_MOST_RADIANS = 7.0  # A dataset whose angles all stay below this is not in degrees.


def read_joints(path: Path, columns: Columns) -> dict[str, list[Log]]:
    """A log for each episode, by joint. It is empty for any other kind of file."""
    if files := dataset.parquet_files(path):
        return _episodes(path, dataset.read_parquet(files), columns)
    if not (rows := rows_of_joints(path)):
        return {}
    if is_record(rows):
        recording = read_record(path, rows)
        return {joint: [_recorded(path, recording, joint)] for joint in recording.joints}
    with naming(path):
        frames = dataset.read_flattened(rows, columns.time, columns.command, columns.link)
    return _episodes(path, frames, columns)


def rows_of_joints(path: Path) -> list[Row]:
    """Those of a record or a flattened dataset. Of any other file, only the start is read."""
    if not path.is_file() or path.suffix in (".mcap", ".db3", ".parquet"):
        return []
    with path.open("rb") as file:
        start = file.read(_START).replace(b"\0", b"").lower()  # UTF-16 has those between letters.
    if not (b"flexjoint record" in start or b"episode" in start):
        return []
    with naming(path):
        rows = read_rows(path)
    return rows if is_record(rows) or dataset.is_flattened(rows) else []


def _recorded(path: Path, recording: Recording, joint: str) -> Log:
    times, link = recording["feedback"][joint]
    motors = [x for x in (recording[f"motor_{n}"][joint] for n in (1, 2)) if len(x[0])]
    readings = np.reshape([at(motor, times) for motor in motors], (-1, len(times))).T
    return Log(str(path), recording["output"][joint], times, link, readings, joint)


def _episodes(path: Path, frames: dataset.Frames, columns: Columns) -> dict[str, list[Log]]:
    scale, notes = _unit(frames, columns)
    found: dict[str, list[Log]] = {joint: [] for joint in frames.joints}
    whole = np.isfinite(frames.times + frames.actions.sum(axis=1) + frames.states.sum(axis=1))
    notes += [f"{(~whole).sum()} frame(s) with a gap are left out"] * (not whole.all())
    for episode in np.unique(frames.episodes[whole]):
        rows = np.flatnonzero(whole & (frames.episodes == episode))
        times, first = np.unique(frames.times[rows], return_index=True)
        if len(times) < LEAST_SAMPLES:
            notes.append(f"episode {episode:g} is left out: it has under {LEAST_SAMPLES} frames")
            continue
        actions, states = (scale * x[rows[first]].T for x in (frames.actions, frames.states))
        name, times, motors = f"{path}, episode {episode:g}", times - times[0], states.T[:, :0]
        for joint, action, state in zip(frames.joints, actions, states, strict=True):
            found[joint].append(Log(name, (times, action), times, state, motors, joint, (), notes))
    if not any(found.values()):
        raise ValueError(f"{path}: no episode has {LEAST_SAMPLES} whole frames")
    return found


def _unit(frames: dataset.Frames, columns: Columns) -> tuple[float, list[str]]:
    """A dataset does not say what its numbers are."""
    if columns.ticks or columns.angles:
        return columns.radians, []
    if not (abs(frames.states) > _MOST_RADIANS).any():
        return 1.0, ["the angles are taken to be in radians; --angles deg says otherwise"]
    return math.pi / 180, [
        "the angles are taken to be in degrees. Where they are percent of a range, as for a "
        "gripper, times are right but angles only roughly"
    ]
