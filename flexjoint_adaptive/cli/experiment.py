"""Repeat the paper's experiment offline: five cycles of the adaptive law and both baselines."""

from __future__ import annotations

import argparse
from pathlib import Path

from flexjoint_adaptive.cli.pictures import check_picture
from flexjoint_adaptive.demo.experiment import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output", type=Path, default=Path("out/experiment.png"), help="default: %(default)s"
    )


def run(args: argparse.Namespace) -> int:
    check_picture(args.output)
    show(args.output)
    print(f"Wrote {args.output}")
    return 0
