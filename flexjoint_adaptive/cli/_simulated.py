"""What the commands that simulate a user's robot share."""

from __future__ import annotations

import argparse

from flexjoint_adaptive._tune.task import ARM_REACH


def add_range(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--range",
        type=float,
        help=f"the most travel either way [rad] (default: {ARM_REACH:g} on an arm, else all)",
    )


def reach(args: argparse.Namespace) -> float | None:
    if args.range is not None and not 0.05 <= args.range <= 10.0:
        raise ValueError(f"--range takes 0.05 to 10 rad, not {args.range}")
    return args.range
