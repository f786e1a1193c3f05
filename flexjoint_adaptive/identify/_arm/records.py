"""Logs that hold all of an arm's joints: read them, and write a calibration's own."""

from __future__ import annotations

import csv
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.identify._arm.samples import Run
from flexjoint_adaptive.logs._joints import read_joints
from flexjoint_adaptive.logs._record import FORMAT, TIME, column
from flexjoint_adaptive.logs.log import Columns, Log, is_bag, read_log


def read_runs(
    paths: Sequence[Path], columns: Columns, joints: Sequence[str] = ()
) -> list[dict[str, Log]]:
    """Each record, bag or episode by joint, in the motors' own units: all joints, or these."""
    runs = []
    for path in paths:
        logs = read_joints(path, columns) or _from_bag(path, columns)
        if missing := [joint for joint in joints if joint not in logs]:
            raise ValueError(f"{path} has no log of {missing[0]}, but of {', '.join(logs)}")
        joints = joints or list(logs)
        episodes = zip(*(logs[joint] for joint in joints), strict=True)
        runs += [dict(zip(joints, episode, strict=True)) for episode in episodes]
    for log in (log for run in runs for log in run.values() if not len(log.commands[0])):
        raise ValueError(f"{log.name} has no command for {log.joint}")
    return runs


def on_links_side(joint: Joint, log: Log) -> Log:
    """Without the motors that the `joint` is not said to have."""
    motors = log.motors if joint.has_motor_angle else log.motors[:, :0]
    return _geared(joint, replace(log, motors=motors), joint.transmission.to_link)


def write_record(path: Path, joints: Sequence[Joint], run: Run) -> None:
    """As `Tracker` would, of logs that are on the links' side and share their times."""
    table = {TIME: run[0].times}
    for joint, log in zip(joints, run, strict=True):
        log = _geared(joint, log, joint.transmission.to_motor)
        motors = {f"motor_{n}": angles for n, angles in enumerate(log.motors.T, start=1)}
        own = {"link": log.link, "command": log.commands[1], **motors}
        table |= {column(joint.name, name): values for name, values in own.items()}
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(f"{FORMAT}\n")
        csv.writer(file, lineterminator="\n").writerow(table)
        np.savetxt(file, np.transpose(list(table.values())), "%.6f", ",")


def _geared(joint: Joint, log: Log, convert: Callable[[float], float]) -> Log:
    each, (times, sent) = np.vectorize(convert, otypes=[float]), log.commands
    commands = times, each(sent) if joint.geared_commands else sent
    return replace(log, commands=commands, motors=each(log.motors))


def _from_bag(path: Path, columns: Columns) -> dict[str, list[Log]]:
    if not is_bag(path):
        raise ValueError(
            f"{path} holds one joint. An arm needs them all in one log: a record, a rosbag, a "
            "LeRobot dataset, or the table that `calibrate` names …_all_joints.csv"
        )
    from flexjoint_adaptive.logs.bag import read_bag  # Records need no rosbags.

    recording = read_bag(path, None, True, columns.states, columns.commands)
    if not recording.own:
        raise ValueError(
            f"{path} does not say which joint each command is for; record `diagnostics`"
        )
    return {joint: [read_log(path, replace(columns, joint=joint))] for joint in recording.joints}
