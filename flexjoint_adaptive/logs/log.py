"""One joint's commands and readings, from a table, a rosbag, a record or a LeRobot dataset."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from flexjoint_adaptive.logs._dataset import parquet_files
from flexjoint_adaptive.logs._joints import read_joints
from flexjoint_adaptive.logs._log import LEAST_SAMPLES, Columns, Log
from flexjoint_adaptive.logs.recording import Recording
from flexjoint_adaptive.logs.table import TIME, Table, read_table

__all__ = ["LEAST_SAMPLES", "Columns", "Log", "is_bag", "read_log", "read_logs"]

_LONGEST_STEP = 0.5  # [s] No log of a servo has longer ones, so its unit must be smaller.
_FASTEST = 50.0  # [rad/s] A link that is often faster than this is more likely in degrees.


def read_logs(paths: Sequence[Path], columns: Columns) -> list[Log]:
    """A folder that is no bag or dataset stands for the tables in it."""
    logs = []
    for path in paths:
        tables = sorted(path.glob("*.[cC][sS][vV]")) if path.is_dir() else []
        for file in tables or [path]:
            logs += [_checked(log, LEAST_SAMPLES) for log in _read(file, columns)]
    return logs


def read_log(path: Path, columns: Columns, start_only: bool = False) -> Log:
    """A dataset's first episode. With `start_only`, the first readings are all that is needed."""
    return _checked(_read(path, columns, start_only)[0], 1 if start_only else LEAST_SAMPLES)


def is_bag(path: Path) -> bool:
    return not parquet_files(path) and (path.is_dir() or path.suffix in (".mcap", ".db3"))


def _read(path: Path, columns: Columns, start_only: bool = False) -> list[Log]:
    if not (joints := read_joints(path, columns)):
        columns = replace(columns, angles=columns.angles or "rad") if start_only else columns
        return [(_from_bag if is_bag(path) else _from_table)(path, columns)]
    alone = len(joints) == 1 and (not columns.joint or columns.link != Columns.link)
    for name in (columns.joint, columns.link, *list(joints) * alone):
        if name in joints:
            return joints[name]
    raise ValueError(f"{path} has these joints to choose from with --joint: {', '.join(joints)}")


def _checked(log: Log, least: int) -> Log:
    if len(log.times) < least or not len(log.commands[0]):
        raise ValueError(f"{log.name}: a log needs a command and {least} reading(s) of the link")
    return log


def _from_table(path: Path, columns: Columns) -> Log:
    names = [columns.command, columns.link, *(columns.motors or ["motor", "motor_1", "motor_2"])]
    table = read_table(path, names, columns.time, gaps=True, spare=names[2:] * (not columns.motors))
    for name in names[: None if columns.motors else 2]:
        if name not in table.names:
            raise ValueError(
                f"{path}: line {max(table.lines[0] - 1, 1)}, column 1: no column is headed "
                f"{name!r}; name yours with --time, --command, --link and --motor"
            )
    table, notes = _in_seconds(table)
    bare = np.array([name not in table.with_units for name in table.names])
    counts = table.angles[np.isfinite(table.angles[:, 1]), 1]
    if columns.ticks and (counts % 1).any() and np.allclose(counts, counts.round(3), 0.0, 1e-9):
        raise ValueError(
            f"{path}: {table.place(columns.link, 0.0)}: ticks are whole numbers, and take no "
            "thousands separator"
        )
    angles = table.angles * np.where(bare, columns.radians, 1.0)
    sent, seen = np.isfinite(angles[:, :2]).T
    seen[:-1] &= np.diff(table.times) > 0.0
    times, link = table.times[seen], angles[seen, 1]
    speeds = abs(link[5:] - link[:-5]) / (times[5:] - times[:-5])
    doubtful = bare[1] and not (columns.angles or columns.ticks)
    if doubtful and len(speeds) and np.percentile(speeds, 95) > _FASTEST:
        raise ValueError(
            f"{path}: {table.place(columns.link, times[speeds.argmax()])}: the link would turn at "
            f"{speeds.max():.0f} rad/s; give its unit, with --angles deg, rad or --ticks"
        )
    commands = table.times[sent], angles[sent, 0]
    return Log(
        str(path), commands, times, link, angles[seen, 2:][:, -2:], notes=notes, origin=table.origin
    )


def _in_seconds(table: Table) -> tuple[Table, list[str]]:
    steps = np.diff(table.times)
    step, notes = np.median(steps[steps > 0.0]) if steps.any() else 0.0, list(table.warnings)
    for unit, factor in (("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)):
        if TIME not in table.with_units and _LONGEST_STEP <= step < _LONGEST_STEP / factor:
            notes.append(f"the time, in steps of {step:g}, is taken to be in {unit}")
            return replace(table, times=factor * table.times, origin=factor * table.origin), notes
    return table, notes


def _from_bag(path: Path, columns: Columns) -> Log:
    from flexjoint_adaptive.logs.bag import read_bag  # Tables need no rosbags.

    recording = read_bag(path, None, True, columns.states, columns.commands)
    states, sent = recording["joint_states"], recording["motor_commands"]
    joints, link = recording.joints, columns.link
    if link == Columns.link and (columns.joint in joints or len(joints) == 1):
        link = columns.joint if columns.joint in joints else joints[0]
    motors, places = _told(recording, link)
    motors = list(columns.motors) or motors
    for name in (link, *motors):
        if name not in states.names:
            known = ", ".join(states.names) or "nothing"
            raise ValueError(f"{path} has no state of {name!r} but of {known}; use --link, --motor")
    if columns.command.isdigit():
        places = [int(columns.command)]
    if not places and len(sent.names) > 1:
        raise ValueError(f"{path} has {len(sent.names)} commands; give an index, as --command 0")
    first, *second = (sent[f"[{place}]"] for place in places or [0])
    commands = first[0], (first[1] + (second or [first])[0][1]) / 2
    times, angles = states[link]
    times, kept = np.unique(times, return_index=True)
    readings = np.array([np.interp(times, *states[name]) for name in motors]).reshape(
        -1, len(times)
    )
    return Log(str(path), commands, times, angles[kept], readings.T, link, motors)


def _told(recording: Recording, joint: str) -> tuple[list[str], list[int]]:
    """The joint's motors and its places among the commands, if the controller has said."""
    try:
        told = json.loads(recording.latest()[f"spring.{joint}"])
        return list(told["motors"]), list(told.get("columns") or [recording.joints.index(joint)])
    except (KeyError, ValueError, TypeError):
        return [], []
