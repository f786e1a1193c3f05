"""Find gains for the paper's law on a robot, in simulation. Nothing moves.

It simulates the file's twin, or else the stated links and springs on a usual servo. The gains hold
for springs from half to twice the guess, and for 10 ms more of latency. The guess stays yours.
"""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from functools import partial

from tqdm import tqdm

from flexjoint_adaptive._tune import outcome, scores
from flexjoint_adaptive._tune.tuner import CASES, tune, usual_rounds
from flexjoint_adaptive._workers import workers
from flexjoint_adaptive.cli._simulated import add_robot, task_of
from flexjoint_adaptive.cli.log_options import add_output, check_outputs
from flexjoint_adaptive.resources import find_config
from flexjoint_adaptive.settings.files import read_sections


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("params", help="the robot's parameter file, or the name of a shipped one")
    add_output(parser, "that file with the paper's law and its gains")
    add_robot(parser)
    parser.add_argument(
        "--adapt-all", action="store_true", help="freeze no estimate, even if that tracks better"
    )
    parser.add_argument("--rounds", type=int, help="of the search (default: 11; fewer over 200 Hz)")
    parser.add_argument("--seed", type=int, default=0, help="of the search (default: 0)")


def run(args: argparse.Namespace) -> int:
    if args.rounds is not None and not 1 <= args.rounds <= 1000:
        raise ValueError(f"--rounds takes 1 to 1000, not {args.rounds}")
    if args.seed < 0:
        raise ValueError(f"--seed takes no negative number, not {args.seed}")
    source = find_config(args.params)
    task = replace(task_of(source, args), adapt_all=args.adapt_all)
    check_outputs([args.output], args.force)
    rounds, twin = args.rounds or usual_rounds(task), task.twin
    subject = f"{twin.title}, with servos that answer in {1e3 * max(twin.lags):.0f} ms"
    subject += f", moving up to {task.extent.reach:.2g} rad either way"
    print(f"Simulating {subject}", flush=True)
    seldom = 0.25 if sys.stderr.isatty() else 10.0
    with workers() as mapper, tqdm(total=rounds + 3, unit="step", mininterval=seldom) as bar:
        tuned = tune(task, rounds, args.seed, mapper, bar.update)
        fixed = list(mapper(partial(scores.real, task, task.values("fixed", tuned.gains)), CASES))
        bar.update()
    lines = outcome.table(twin.robot.joints, tuned, fixed)
    comments = [f"The paper's law, from `flexjoint tune` on {subject}.", *lines]
    args.output.write_text(
        outcome.file_text(read_sections(source), tuned.gains, comments), encoding="utf-8"
    )
    print(*lines, f"wrote {args.output}", sep="\n")
    return 0
