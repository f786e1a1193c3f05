"""Track the paper's motion on a simulated qbmove while its stiffness changes, over real ROS 2.

The composite law, the paper's law with and without adaptation, and direct (the reference straight
to the motor) run side by side, each with a simulator and a player. With --robot so101, the
composite law and direct move that arm instead, with springs, bus servos and a payload that they are
not told of. With --robot qbarm, they take an arm of three qbmoves through one job, in turn: it
picks a part, carries it, puts it down and wipes a table.
Simulation time runs at real speed, but waits whenever the computer falls behind.

--robot lerobot needs no ROS: LeRobot teleoperates an emulated SO-101, stock and through our plugin.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from flexjoint_adaptive.cli.pictures import check_picture
from flexjoint_adaptive.player.paper import PERIOD

ROBOTS = ("qbmove", "so101", "qbarm", "lerobot")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--robot", choices=ROBOTS, default="qbmove", help="default: qbmove")
    parser.add_argument(
        "--cycles",
        type=int,
        default=2,
        help=f"of {2 * PERIOD:g} s, on the qbmove with one preset each (default: 2)",
    )
    parser.add_argument(
        "--output", type=Path, default=Path("out/demo.png"), help="default: out/demo.png"
    )


def run(args: argparse.Namespace) -> int:
    if not 1 <= args.cycles <= 100:
        raise ValueError(f"--cycles takes a whole number from 1 to 100, not {args.cycles}")
    check_picture(args.output)
    robot = getattr(args, "robot", "qbmove")
    if robot == "lerobot":
        from flexjoint_adaptive.demo import _lerobot  # Each has libraries that the others lack.

        _lerobot.show(args.output)
    elif robot == "qbmove":
        from flexjoint_adaptive.demo import qbmove

        qbmove.show(args.cycles, args.output)
    elif robot == "qbarm":
        from flexjoint_adaptive.demo import _qbarm

        _qbarm.show(args.output)
    else:
        from flexjoint_adaptive.demo import arm

        arm.run(robot, args.cycles, args.output)
    print(f"Wrote {args.output}")
    return 0
