"""Measure the rate at which the driver serves emulated qbmoves, while setpoints stream to all."""

from __future__ import annotations

import argparse

from flexjoint_adaptive.benchmark.bus.rates import report_rates, report_tracking
from flexjoint_adaptive.processes import isolate
from flexjoint_adaptive.settings.driver import MOST_DEVICES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--devices",
        type=int,
        nargs="+",
        choices=range(1, MOST_DEVICES + 1),
        default=[1, MOST_DEVICES],
        help="devices on the port, one run each (1 5)",
    )
    parser.add_argument(
        "--reply-times",
        type=float,
        nargs="+",
        default=[0.0, 0.0005, 0.001],
        metavar="SECONDS",
        help="the time that an emulated reply takes, one run each (0 0.0005 0.001)",
    )
    parser.add_argument("--rate", type=float, default=200.0, help="the driver's rate [Hz] (200)")
    parser.add_argument("--seconds", type=float, default=5.0, help="the length of a run (5)")
    parser.add_argument(
        "--tracking",
        action="store_true",
        help="instead, track the paper's motion through one device for 26 s, and report the error",
    )


def run(args: argparse.Namespace) -> int:
    if not 0.5 <= args.seconds <= 3600:
        raise ValueError(f"--seconds takes 0.5 to 3600, not {args.seconds}")
    isolate()
    if args.tracking:
        report_tracking(args.rate)
    else:
        report_rates(args.devices, args.reply_times, args.rate, args.seconds)
    return 0
