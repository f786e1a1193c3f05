"""Let a parameter file's twin answer a log's commands, from the log's first angles alone."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from flexjoint_adaptive.cli.log_options import add_columns, add_output, check_outputs, columns
from flexjoint_adaptive.identify._arm.records import read_runs
from flexjoint_adaptive.identify._arm.replay import replay_arm
from flexjoint_adaptive.identify.replay import replay
from flexjoint_adaptive.logs.log import read_log
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.sim import _settings as simulator


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("robot", type=Path, help="a parameter file with a simulator's section")
    parser.add_argument("log", type=Path, help="a rosbag or a table; for an arm, of all joints")
    add_output(parser, "the table to write: time, command, link, motor")
    parser.add_argument("--joint", help="if the file has several")
    add_columns(parser)


def run(args: argparse.Namespace) -> int:
    check_outputs([args.output], args.force, [args.robot, args.log])
    values = simulator.complete(read_parameters(args.robot, "simulator"))
    joints = values["joints"]
    if values["robot_description"]:
        run = list(read_runs([args.log], columns(args), joints)[0].values())
        index = _chosen(args.joint, joints)
        log, answers = run[index], replay_arm(values, run, index)
    else:
        log = read_log(args.log, columns(args), start_only=True)
        joint = args.joint or (joints[0] if len(joints) == 1 else log.joint)
        own = simulator.of_joint(values, joints[_chosen(joint, joints)])
        answers = replay(own, log, log.commands[0])
    rows = [log.commands[0] + log.origin, log.commands[1], *answers.T]
    header = "time,command,link,motor"
    np.savetxt(args.output, np.transpose(rows), "%.6f", ",", header=header, comments="")
    print(f"wrote {args.output}")
    return 0


def _chosen(joint: str | None, joints: list[str]) -> int:
    if joint not in joints:
        raise ValueError(f"choose a joint with --joint: {', '.join(joints)}")
    return joints.index(joint)
