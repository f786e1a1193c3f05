"""What the commands that simulate a user's robot share."""

from __future__ import annotations

import argparse
from pathlib import Path

from flexjoint_adaptive._tune.task import ARM_REACH, Task, read_task
from flexjoint_adaptive.settings.files import read_description


def add_robot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--urdf", type=Path, help="a URDF or xacro, if the file has none")
    parser.add_argument(
        "--range",
        type=float,
        help=f"the most travel either way [rad] (default: {ARM_REACH:g} on an arm, else all)",
    )


def task_of(source: Path, args: argparse.Namespace, law: str = "paper") -> Task:
    if args.range is not None and not 0.05 <= args.range <= 10.0:
        raise ValueError(f"--range takes 0.05 to 10 rad, not {args.range}")
    return read_task(source, law, args.range, read_description(args.urdf) if args.urdf else "")
