"""Track the paper's motion on a simulated qbmove while its stiffness changes, over real ROS 2.

The composite law, the paper's law and direct (the reference straight to the motor) run side by
side, each with a simulator and a player. With --robot so101, the composite law and direct move
that arm instead, with springs, bus servos and a payload that they are not told of.
Simulation time runs at real speed, but waits whenever the computer falls behind.
"""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from pathlib import Path

from flexjoint_adaptive.cli.pictures import check_picture
from flexjoint_adaptive.demo import arm as demo_arm
from flexjoint_adaptive.demo.playback import CYCLE, Stage, play
from flexjoint_adaptive.demo.recorder import Trace
from flexjoint_adaptive.settings.player import PAPER_PRESETS

# Each law's title and parameter files. The law's name is also its namespace.
RUNS = {
    "composite": ("composite law, no tuning", ["paper"]),
    "paper": ("paper's law, tuned", ["paper", "paper_tuned"]),
    "direct": ("direct", ["paper"]),
}
ROBOTS = ("qbmove", "so101")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--robot", choices=ROBOTS, default="qbmove", help="default: qbmove")
    parser.add_argument(
        "--cycles",
        type=int,
        default=2,
        help=f"of {CYCLE:g} s, on the qbmove with one preset each (default: 2)",
    )
    parser.add_argument(
        "--output", type=Path, default=Path("out/demo.png"), help="default: out/demo.png"
    )


def run(args: argparse.Namespace) -> int:
    if not 1 <= args.cycles <= 100:
        raise ValueError(f"--cycles takes a whole number from 1 to 100, not {args.cycles}")
    check_picture(args.output)
    robot = getattr(args, "robot", "qbmove")
    if robot == "qbmove":
        _qbmove(args.cycles, args.output)
    else:
        demo_arm.run(robot, args.cycles, args.output)
    print(f"Wrote {args.output}")
    return 0


def _qbmove(cycles: int, output: Path) -> None:
    stages = {
        law: Stage(files, {"adaptive_controller": {"law": law}}) for law, (_, files) in RUNS.items()
    }
    traces = play(stages, cycles, lockstep=True)

    from flexjoint_adaptive.demo.qbmove_figure import draw  # Not while the nodes need the CPU.

    titled = {RUNS[law][0]: trace for law, trace in traces.items()}
    presets = [PAPER_PRESETS[cycle % len(PAPER_PRESETS)] for cycle in range(cycles)]
    print(_table(titled, presets))
    draw(titled, presets, output)


def _table(traces: Mapping[str, Trace], presets: list[float]) -> str:
    rows = [["cycle", "preset [rad]", *traces]]
    errors = zip(*(trace.rms_per_cycle("tracking_error") for trace in traces.values()), strict=True)
    for cycle, (preset, rms) in enumerate(zip(presets, errors, strict=True), start=1):
        rows.append([str(cycle), f"{preset:g}", *(f"{1e3 * error:.1f}" for error in rms)])
    lines = [
        "   ".join(cell.rjust(len(head)) for cell, head in zip(row, rows[0], strict=True))
        for row in rows
    ]
    return "\n".join(["", "RMS link error [mrad]", *lines, ""])
