"""Repeat the paper's experiment offline, and write a picture and its series.

Without PARAMS and --laws, these are the paper's three runs on its own rig. With PARAMS, the laws
run on that robot's twin, with the paper's motion as large as the robot allows.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from flexjoint_adaptive.cli._simulated import add_robot, task_of
from flexjoint_adaptive.cli.log_options import check_outputs, with_defaults
from flexjoint_adaptive.cli.pictures import check_picture
from flexjoint_adaptive.demo import experiment
from flexjoint_adaptive.resources import find_config

_USUAL_LAWS = ("paper", "fixed", "direct")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("params", nargs="?", help="a parameter file, or the name of a shipped one")
    parser.add_argument("--laws", nargs="+", help=f"default: {' '.join(_USUAL_LAWS)}")
    parser.add_argument(
        "--cycles", type=int, default=experiment.CYCLES, help="of 13 s (default: 5)"
    )
    add_robot(parser)
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("out/experiment.png"), help="default: %(default)s"
    )
    parser.add_argument("--csv", type=Path, help="for the series (default: beside the picture)")
    gains = parser.add_argument_group("gains", "of the paper's law, in the place of the file's")
    for name, unit in (("kp", "1/s"), ("ks", "Nm s/rad")):
        gains.add_argument(
            f"--{name}", type=float, nargs="+", help=f"[{unit}] for all or each joint"
        )
    gains.add_argument("--adaptation", type=float, nargs="+", help="A⁻¹, the same on every joint")
    gains.add_argument("--velocity-filter", type=float, help="[rad/s]")


def run(args: argparse.Namespace) -> int:
    args = with_defaults(args, add_arguments)
    if not 1 <= args.cycles <= 100:
        raise ValueError(f"--cycles takes a whole number from 1 to 100, not {args.cycles}")
    laws = args.laws or _USUAL_LAWS
    task = task_of(find_config(args.params or "paper"), args, laws[0])
    gains, own = _gains(args, task.twin.told["joints"]), bool(args.params or args.laws)
    runs = experiment.runs_of(task, laws, gains) if own else experiment.papers_runs(task, gains)
    check_picture(args.output)
    series = args.csv or args.output.with_suffix(".csv")
    _check_series(series, args.output)
    records = experiment.run_all(task, runs, args.cycles)
    experiment.present(task, records, args.output, () if own else [experiment.HIGH, experiment.LOW])
    experiment.write_series(task, records, series)
    print(f"Wrote {args.output} and {series}")
    return 0


def _gains(args: argparse.Namespace, joints: list[str]) -> dict[str, Any]:
    gains: dict[str, Any] = {}
    for name in ("kp", "ks"):
        given = getattr(args, name) or []
        if len(given) not in (0, 1, len(joints)):
            raise ValueError(f"--{name} takes one number, or one for each of {', '.join(joints)}")
        keys = [f"gains.{joint}.{name}" for joint in joints]
        gains |= dict(zip(keys, given * len(joints), strict=False))
    gains |= {f"gains.{joint}.adaptation": args.adaptation for joint in joints}
    gains["velocity_filter"] = args.velocity_filter
    return {name: value for name, value in gains.items() if value is not None}


def _check_series(path: Path, picture: Path) -> None:
    """The series of an earlier experiment are replaced, as its picture is; no other file is."""
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(experiment.HEADER)) != experiment.HEADER.encode():
                raise FileExistsError(f"{path} holds something else; name another file with --csv")
    check_outputs([path], True, [picture])
