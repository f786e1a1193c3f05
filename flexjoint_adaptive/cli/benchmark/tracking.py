"""The link error of the composite law and three baselines, on seeded plants with hardware's faults.

All of it is simulated. Most of the time goes into tuning the baselines.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from flexjoint_adaptive.benchmark.tracking.parts import ON_REQUEST, PARTS
from flexjoint_adaptive.benchmark.workers import parallel_map
from flexjoint_adaptive.cli.pictures import check_picture


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=1, help="default: 1")
    parser.add_argument("--plants", type=int, default=30, help="of a seed (default: 30)")
    parser.add_argument("--rounds", type=int, default=8, help="of the search (default: 8)")
    parser.add_argument(
        "--seeds", type=int, default=10, help="for the tail, from --seed on (default: 10)"
    )
    parser.add_argument(
        "--parts",
        nargs="+",
        choices=PARTS,
        default=[name for name in PARTS if name not in ON_REQUEST],
        help="default: all but "
        + "; ".join(f"{name}, which {what}" for name, what in ON_REQUEST.items()),
    )
    parser.add_argument(
        "--output", type=Path, default=Path("out/tracking.png"), help="default: %(default)s"
    )


def run(args: argparse.Namespace) -> int:
    for name in ("plants", "rounds", "seeds"):
        if not 1 <= getattr(args, name) <= 1000:
            raise ValueError(f"--{name} takes 1 to 1000, not {getattr(args, name)}")
    if "laws" in args.parts:
        check_picture(args.output)
    for name, part in PARTS.items():
        if name in args.parts:
            part(args, parallel_map)
    return 0
