"""Time the controller from state to setpoint, beside a bare node that only echoes."""

from __future__ import annotations

import argparse

from flexjoint_adaptive.benchmark.speed.figures import PARTS, report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seconds", type=_positive, default=20.0, help="per node and case (default: %(default)g)"
    )
    parser.add_argument(
        "--minutes",
        type=_positive,
        default=10.0,
        help="of the states' clock, for memory (default: %(default)g)",
    )
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to run")


def run(args: argparse.Namespace) -> int:
    report(args.only, args.seconds, args.minutes)
    return 0


def _positive(text: str) -> float:
    if not 0.02 <= float(text) <= 1000.0:
        raise argparse.ArgumentTypeError(f"takes a number from 0.02 to 1000, not {text}")
    return float(text)
