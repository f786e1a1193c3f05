"""One joint's commands and readings, from a table or a rosbag."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from flexjoint_adaptive.logs.recording import Recording, Signal, Values
from flexjoint_adaptive.logs.table import TIME, Table, read_table

LEAST_SAMPLES = 20
_LONGEST_STEP = 0.5  # [s] No log of a servo has longer ones, so its unit must be smaller.
_FASTEST = 50.0  # [rad/s] A link that is often faster than this is more likely in degrees.


@dataclass(frozen=True)
class Columns:
    """The headings in a table. In a bag, `link` and `motors` are names in `joint_states`.

    `angles` is the unit of those without one: "deg", "rad", or empty to refuse what looks odd.
    """

    time: str = ""
    command: str = "command"
    link: str = "link"
    motors: Sequence[str] = ()
    angles: str = ""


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


def read_logs(paths: Sequence[Path], columns: Columns) -> list[Log]:
    """A folder that is no bag stands for the tables in it."""
    logs = []
    for path in paths:
        tables = sorted(path.glob("*.[cC][sS][vV]")) if path.is_dir() else []
        logs += [read_log(file, columns) for file in tables or [path]]
    return logs


def read_log(path: Path, columns: Columns, start_only: bool = False) -> Log:
    """With `start_only`, the first readings are all that is needed."""
    columns = replace(columns, angles=columns.angles or "rad") if start_only else columns
    is_bag = path.is_dir() or path.suffix in (".mcap", ".db3")
    log = _from_bag(path, columns) if is_bag else _from_table(path, columns)
    least = 1 if start_only else LEAST_SAMPLES
    if len(log.times) < least or not len(log.commands[0]):
        raise ValueError(f"{path}: a log needs a command and {least} reading(s) of the link")
    return log


def _from_table(path: Path, columns: Columns) -> Log:
    names = [columns.command, columns.link, *(columns.motors or ["motor", "motor_1", "motor_2"])]
    table = read_table(path, names, columns.time, gaps=True)
    for name in names[: None if columns.motors else 2]:
        if name not in table.names:
            raise ValueError(
                f"{path}: line {max(table.lines[0] - 1, 1)}, column 1: no column is headed "
                f"{name!r}; name yours with --time, --command, --link and --motor"
            )
    table, notes = _in_seconds(table)
    bare = np.array([name not in table.with_units for name in table.names])
    angles = table.angles * np.where(bare & (columns.angles == "deg"), np.pi / 180, 1.0)
    sent, seen = np.isfinite(angles[:, :2]).T
    seen[:-1] &= np.diff(table.times) > 0.0
    times, link = table.times[seen], angles[seen, 1]
    speeds = abs(link[5:] - link[:-5]) / (times[5:] - times[:-5])
    if bare[1] and not columns.angles and len(speeds) and np.percentile(speeds, 95) > _FASTEST:
        raise ValueError(
            f"{path}: {table.place(columns.link, times[speeds.argmax()])}: the link would turn at "
            f"{speeds.max():.0f} rad/s; say whether it is in degrees, with --angles deg or rad"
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

    recording = read_bag(path, every_state=True)
    states, sent = recording["joint_states"], recording["motor_commands"]
    joints = recording.joints
    link = joints[0] if columns.link == Columns.link and len(joints) == 1 else columns.link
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
