"""What the commands that talk to a running controller share."""

from __future__ import annotations

import argparse
import math


def add_controller(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--controller",
        default="adaptive_controller",
        metavar="NODE",
        help="its name, as in /arm/adaptive_controller (default: adaptive_controller)",
    )
    parser.add_argument(
        "--timeout",
        type=positive,
        default=15.0,
        metavar="S",
        help="how long to wait for it to show, be ready or answer (default: 15)",
    )
    parser.add_argument(
        "--ros-args", nargs=argparse.REMAINDER, default=[], help="as in -r __ns:=/arm"
    )


def number(word: str) -> float:
    if not math.isfinite(value := float(word)):
        raise argparse.ArgumentTypeError(f"'{word}' is not a finite number")
    return value


def positive(word: str) -> float:
    if not 0.0 < (value := number(word)) <= 1e6:
        raise argparse.ArgumentTypeError(f"'{word}' is not above 0 and at most 1e6")
    return value
