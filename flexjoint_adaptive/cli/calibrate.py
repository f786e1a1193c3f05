"""Move each joint of a running robot a little, after asking, and write what it is.

The parameter file needs only the joints, their motors and their limits. Stop the controller first.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from flexjoint_adaptive.cli.identify import tell
from flexjoint_adaptive.cli.log_options import add_output, check_outputs
from flexjoint_adaptive.identify import verdict
from flexjoint_adaptive.identify._arm.records import write_record
from flexjoint_adaptive.identify.calibration import Calibration
from flexjoint_adaptive.logs.log import Log
from flexjoint_adaptive.nodes import calibrator
from flexjoint_adaptive.resources import find_config
from flexjoint_adaptive.settings.files import read_description, read_parameters, read_sections


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("params", help="the controller's parameter file")
    add_output(parser, "the new one; a picture and each joint's log go beside it")
    parser.add_argument(
        "--range", type=float, default=0.5, help="the most travel either way (default: 0.5 rad)"
    )
    parser.add_argument("--joints", nargs="+", default=[], help="default: all")
    parser.add_argument(
        "--urdf", type=Path, help="an arm's URDF or xacro, to fit its joints as one"
    )
    parser.add_argument("-y", "--yes", action="store_true", help="do not ask")
    parser.add_argument(
        "--ros-args",
        nargs=argparse.REMAINDER,
        default=[],
        help="as in -r __ns:=/arm -r motor_commands:=/motor_controller/commands",
    )


def run(args: argparse.Namespace) -> int:
    if not 0.1 <= args.range <= 3.0:
        raise ValueError(f"--range takes 0.1 to 3 rad, not {args.range}")

    def agree(text: str) -> bool:
        print(text, flush=True)
        try:
            return args.yes or input("Go on? [y/N] ").strip().lower() in ("y", "yes")
        except EOFError:
            return False

    source = find_config(args.params)
    given, sections = read_parameters(source, "adaptive_controller"), read_sections(source)
    given |= {"robot_description": read_description(args.urdf)} if args.urdf else {}
    calibration, stem = Calibration(given, args.joints, args.range, agree), args.output.stem
    picture = args.output.with_suffix(".png")
    tables = {j: picture.with_name(f"{stem}_{j.replace('/', '_')}.csv") for j in calibration.joints}
    records = [picture.with_name(f"{stem}_all_joints.csv")] * calibration.coupled
    check_outputs([args.output, picture, *tables.values(), *records], args.force)
    try:
        calibrator.run(calibration, args.ros_args, agree)
    finally:
        for joint, log in calibration.logs.items():
            _save(log, tables[joint])
        for record in records * bool(calibration.logs):
            write_record(record, calibration.robot.joints, calibration.run())
    found = {joint: calibration.identify(joint) for joint in calibration.logs}
    args.output.write_text(calibration.file(found, sections), encoding="utf-8")
    verdict.draw([one.predictions[0] for one in found.values()], picture)
    tell(found, f"{args.output}, {picture} and the logs")
    return 0


def _save(log: Log, path: Path) -> None:
    motors = ((), ("motor",), ("motor_1", "motor_2"))[log.motors.shape[1]]
    rows = np.column_stack([*log.commands, log.link, log.motors])
    header = ",".join(["time", "command", "link", *motors])
    np.savetxt(path, rows, "%.6f", ",", header=header, comments="")
