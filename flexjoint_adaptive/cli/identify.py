"""Find a joint's figures from its logs, and write a parameter file and a picture of the fit.

A log is a rosbag, a table, a folder of tables, a `Tracker`'s record or a LeRobot dataset.
Each starts at rest. With a URDF, all of an arm's joints are fitted as one.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from flexjoint_adaptive.cli.log_options import (
    add_columns,
    add_output,
    check_outputs,
    columns,
    with_defaults,
)
from flexjoint_adaptive.identify import robot_file, verdict
from flexjoint_adaptive.identify._arm.arm import identify_arm
from flexjoint_adaptive.identify._arm.records import on_links_side, read_runs
from flexjoint_adaptive.identify._start import Start
from flexjoint_adaptive.identify.joint import Identified, identify
from flexjoint_adaptive.logs.log import Log, read_logs
from flexjoint_adaptive.resources import find_config
from flexjoint_adaptive.settings._sections import CONTROLLER
from flexjoint_adaptive.settings.files import read_description, read_parameters, read_sections

Found = dict[str, Identified]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("logs", type=Path, nargs="+", metavar="LOG")
    add_output(parser, "the parameter file; the picture goes beside it")
    parser.add_argument("--inertia", type=float, help="the link's [kg m²]; it scales all torques")
    parser.add_argument("--urdf", type=Path, help="an arm's URDF or xacro; each log has all joints")
    parser.add_argument("--params", help="an arm's parameter file: its guesses, and what to keep")
    parser.add_argument(
        "--check", type=Path, nargs="+", default=[], metavar="LOG", help="to predict, not to fit"
    )
    parser.add_argument("--joint", help="which of a log's joints; or its name in the file")
    add_columns(parser)


def run(args: argparse.Namespace) -> int:
    args = with_defaults(args, add_arguments, "log", "-o", "file")
    if args.inertia is not None and not 1e-7 <= args.inertia <= 100.0:
        raise ValueError(f"--inertia takes 1e-07 to 100 kg m², not {args.inertia}")
    found, text = (_arm if args.urdf or args.params else _lone)(args)
    args.output.write_text(text, encoding="utf-8")
    picture, predictions = args.output.with_suffix(".png"), [x.predictions for x in found.values()]
    verdict.draw([one for each in zip(*predictions, strict=True) for one in each], picture)
    tell(found, f"{args.output} and {picture}")
    return 0


def tell(found: Mapping[str, Identified], written: str) -> None:
    """The warnings come last, where they are seen."""
    print(*(line for one in found.values() for line in one.lines), sep="\n")
    print(f"wrote {written}", flush=True)
    for warning in (warning for one in found.values() for warning in one.warnings):
        print(f"Warning: {warning}", file=sys.stderr)


def _lone(args: argparse.Namespace) -> tuple[Found, str]:
    logs, checks = (read_logs(paths, columns(args)) for paths in (args.logs, args.check))
    _prepare(args, logs + checks)
    joint = args.joint or logs[0].joint or "joint"
    found = identify(joint, logs, args.inertia, checks)
    shared = {"joints": [joint]} | _motors(joint, logs[0], found.motors)
    comments = [*found.lines, "Add the joint's `limits` before you move a robot with this file."]
    return {joint: found}, robot_file.text(comments, found.controller, {joint: found.twin}, shared)


def _arm(args: argparse.Namespace) -> tuple[Found, str]:
    if args.inertia or args.joint:
        raise ValueError("--inertia and --joint are for a lone link; an arm is fitted as a whole")
    source = find_config(args.params) if args.params else None
    given = read_parameters(source, CONTROLLER) if source else {}
    given |= {"robot_description": read_description(args.urdf)} if args.urdf else {}
    runs = read_runs(args.logs, columns(args), Start(given).values["joints"] if source else ())
    checks = read_runs(args.check, columns(args), list(runs[0]))
    _prepare(args, [log for run in runs + checks for log in run.values()], source, args.urdf)
    if not source:
        given["joints"] = list(runs[0])
        for joint, log in runs[0].items():
            given |= _motors(joint, log, log.motors.shape[1])
    if not (start := Start(given)).coupled:
        raise ValueError(
            "--urdf and --params are for an arm: they need a URDF in which one of "
            f"{', '.join(runs[0])} carries another. For a lone link, give --inertia"
        )
    fitted, left_out = (
        [list(map(on_links_side, start.robot.joints, run.values())) for run in some]
        for some in (runs, checks)
    )
    found = identify_arm(start, fitted, left_out)
    return found, start.file(found, read_sections(source) if source else {})


def _prepare(args: argparse.Namespace, logs: Sequence[Log], *others: Path | None) -> None:
    inputs = [*args.logs, *args.check, *(Path(log.name) for log in logs), *filter(None, others)]
    check_outputs([args.output, args.output.with_suffix(".png")], args.force, inputs)
    for note in dict.fromkeys(note for log in logs for note in log.notes):
        print(f"Note: {note}", flush=True)


def _motors(joint: str, log: Log, count: int) -> dict[str, Any]:
    usual = [f"{joint}_motor{end}" for end in (("_1", "_2") if count == 2 else ("",))]
    return {f"motors.{joint}": list(log.motor_names or usual)[:count]} if count else {}
