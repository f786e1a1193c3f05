"""The `flexjoint` command. Only the chosen subcommand is imported, so help comes at once."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from flexjoint_adaptive.nodes.startup import ROS_ADVICE

COMMANDS = {
    "demo": "compare the laws on a simulated qbmove, arm or SO-101, over real ROS 2 or LeRobot",
    "experiment": "repeat the paper's experiment offline",
    "tune": "find gains for the paper's law on your robot",
    "calibrate": "move a running robot's joints a little, and write what they are",
    "move": "send a running controller a target, a payload or parameters, and wait for the end",
    "record": "record a running robot's motion, or one led by hand, to play it again",
    "identify": "find a joint's figures from its logs",
    "replay": "let an identified twin answer a log's commands",
    "report": "turn a rosbag, a log or a LeRobot dataset into one HTML page",
    "scan": "list the qbmoves on a serial port; moves nothing",
    "emulate": "emulate qbmoves, an arm of them or an SO-101 on a pseudo-terminal",
    "reference": "print every node's parameters, or the public interface",
    "benchmark": "measure tracking, speed or the bus",
}
BENCHMARKS = {
    "tracking": "link error of the laws and their baselines on random plants",
    "speed": "round trip through the controller, beside a node that only echoes",
    "bus": "the driver's rate with emulated devices",
}
OPTIONAL = ("geometry_msgs", "jinja2", "mujoco", "pyarrow", "rclpy", "rosbags")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    path = [_choose("flexjoint", COMMANDS, words[:1])]
    if path == ["benchmark"]:
        path.append(_choose("flexjoint benchmark", BENCHMARKS, words[1:2]))
    program = " ".join(["flexjoint", *path])
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As in the nodes.
    try:
        module = import_module(".".join([__package__, *path]))
        parser = argparse.ArgumentParser(prog=program, description=module.__doc__)
        module.add_arguments(parser)
        return module.run(parser.parse_args(words[len(path) :]))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # As in `flexjoint reference | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except ModuleNotFoundError as error:
        library = str(error.name).partition(".")[0]
        if library not in OPTIONAL:
            raise
        cause = _missing(library)
    except (ValueError, OSError) as error:
        cause = " ".join(str(error).split())
    print(f"{program}: {cause}", file=sys.stderr)
    return 1


def _choose(program: str, commands: dict[str, str], word: list[str]) -> str:
    parser = argparse.ArgumentParser(prog=program)
    choices = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in commands.items():
        choices.add_parser(name, help=summary)
    return parser.parse_args(word or ["--help"]).command


def _missing(module: str) -> str:
    advice = ROS_ADVICE if module in ("geometry_msgs", "rclpy") else f"run pip install {module}"
    return f"{module} is missing; {advice}"
