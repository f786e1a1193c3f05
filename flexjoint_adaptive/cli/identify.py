"""Find a joint's figures from its logs, and write a parameter file and a picture of the fit.

A log is a rosbag, a table, a folder of tables, a `Tracker`'s record or a LeRobot dataset.
Each starts at rest.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from flexjoint_adaptive.cli.log_options import add_columns, add_output, check_outputs, columns
from flexjoint_adaptive.identify import robot_file, verdict
from flexjoint_adaptive.identify.joint import identify
from flexjoint_adaptive.logs.log import read_logs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("logs", type=Path, nargs="+", metavar="LOG")
    add_output(parser, "the parameter file; the picture goes beside it")
    parser.add_argument("--inertia", type=float, help="the link's [kg m²]; it scales all torques")
    parser.add_argument(
        "--check", type=Path, nargs="+", default=[], metavar="LOG", help="to predict, not to fit"
    )
    parser.add_argument("--joint", help="which of a log's joints; or its name in the file")
    add_columns(parser)


def run(args: argparse.Namespace) -> int:
    if args.inertia is not None and not 1e-7 <= args.inertia <= 100.0:
        raise ValueError(f"--inertia takes 1e-07 to 100 kg m², not {args.inertia}")
    picture = args.output.with_suffix(".png")
    logs, checks = (read_logs(paths, columns(args)) for paths in (args.logs, args.check))
    check_outputs(
        [args.output, picture],
        args.force,
        [*args.logs, *args.check, *(Path(log.name) for log in logs + checks)],
    )
    for note in dict.fromkeys(note for log in logs + checks for note in log.notes):
        print(f"Note: {note}", flush=True)
    joint = args.joint or logs[0].joint or "joint"
    found = identify(joint, logs, args.inertia, checks)
    usual = [f"{joint}_motor{end}" for end in (("_1", "_2") if found.motors == 2 else ("",))]
    motors = list(logs[0].motor_names or usual)[: found.motors]
    shared = {"joints": [joint]} | ({f"motors.{joint}": motors} if motors else {})
    comments = [*found.lines, "Add the joint's `limits` before you move a robot with this file."]
    args.output.write_text(
        robot_file.text(comments, found.controller, {joint: found.twin}, shared), encoding="utf-8"
    )
    verdict.draw(found.predictions, picture)
    print(*found.lines, f"wrote {args.output} and {picture}", sep="\n")
    return 0
