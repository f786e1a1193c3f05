"""Send a running controller a target, wait, and say how it ended and where the robot is.

Parameters are set first, then the payload is announced, and then the robot moves. With nothing to
do, it only says where the robot is. Ctrl-C brakes. A refusal, a fault or a miss exits with 1.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from flexjoint_adaptive.cli._controller_options import add_controller, number, positive
from flexjoint_adaptive.nodes._client import arrival
from flexjoint_adaptive.nodes._client.mover import Mover
from flexjoint_adaptive.nodes._client.remote import Remote
from flexjoint_adaptive.nodes._client.session import session
from flexjoint_adaptive.player.score import approach_time

_SHORTEST = 0.6  # [s] The controller takes a stamp up to 0.5 s ahead for a stream's.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    setting = partial(add, action="append", metavar="NAME=VALUE")
    add("angles", nargs="*", metavar="ANGLE", help="[rad] of each joint, or of some as JOINT=ANGLE")
    add("--tool", nargs=3, type=number, metavar=("X", "Y", "Z"), help="[m] in the URDF's root")
    add("--orientation", nargs=4, type=number, metavar=("X", "Y", "Z", "W"), help="a quaternion")
    add("--duration", type=positive, metavar="S", help="default: an unhurried pace")
    add(
        "--payload", type=number, metavar="KG", help="what the tool carries from now on; 0: nothing"
    )
    add("--centre", nargs=3, type=number, metavar=("X", "Y", "Z"), help="its place on the tool [m]")
    setting("--set", help="a live parameter, as in tool.stiffness=0,0,100,0,0,0")
    setting("--simulator", help="one of the simulator beside it, as in arm.table=0.05")
    add("--reset", action="store_true", help="first leave a fault, and hold from where it is")
    add_controller(parser)


def run(args: argparse.Namespace) -> int:
    _check(args)
    changes, world = _parameters(args.set or []), _parameters(args.simulator or [])
    with session("flexjoint_move", args.ros_args, args.timeout) as node:
        remote = Remote(node, args.controller)
        angles, mover = _angles(args.angles, remote), Mover(remote)
        if args.reset:
            remote.reset()
        simulator = f"{remote.name.rpartition('/')[0]}/simulator"
        for name, values in ((remote.name, changes), (simulator, world)):
            if values:
                node.change(name, values)
                print(f"set {', '.join(values)} of {name}", flush=True)
        if args.payload is not None:
            mover.send_payload(args.payload, args.centre or (0.0, 0.0, 0.0))
            mover.confirm()
            print(f"announced a payload of {args.payload:g} kg", flush=True)
        if angles or args.tool:
            print(_move(args, angles, remote, mover))
        elif changes or world:
            return 0  # In whichever state the controller is.
        remote.wait_until_ready()
        print(*arrival.whereabouts(remote), sep="\n")
    return 0


def _move(args: argparse.Namespace, angles: dict[str, float], remote: Remote, mover: Mover) -> str:
    remote.wait_until_ready()
    if args.tool:
        offsets = arrival.tool_offsets(remote, args.tool, args.orientation)
        mover.send_pose(args.tool, args.orientation, args.duration or 0.0)
    else:
        offsets, links = arrival.joint_offsets(remote, angles), remote.links
        way = np.array([angles.get(joint, links[joint]) - links[joint] for joint in remote.joints])
        mover.send_angles(angles, args.duration or approach_time(way, remote.limits()))
    if remote.paused:
        print("`speed_scaling` is 0, so the motion waits until that is raised", flush=True)
    mover.finish()
    late = "; it was slowed to keep the limits" * ("slowed" in remote.events)
    return arrival.judge(remote, offsets) + late


def _check(args: argparse.Namespace) -> None:
    if args.angles and args.tool:
        raise ValueError("give either angles or --tool")
    for option, needed in (("orientation", "tool"), ("centre", "payload")):
        if getattr(args, option) and getattr(args, needed) is None:
            raise ValueError(f"--{option} needs --{needed}")
    if args.duration and not (args.angles or args.tool):
        raise ValueError("--duration needs angles or --tool")
    if args.tool and args.duration and args.duration < _SHORTEST:
        raise ValueError(f"with --tool, --duration takes at least {_SHORTEST:g} s")
    if args.orientation and not any(args.orientation):
        raise ValueError("--orientation takes a quaternion of length 1, such as 0 0 0 1")


def _parameters(words: Sequence[str]) -> dict[str, Any]:
    """Numbers and lists go as text, which our nodes convert and check."""
    values: dict[str, Any] = {}
    for word in words:
        name, _, text = word.partition("=")
        if not (name := name.removesuffix(":")) or not text:
            raise ValueError(f"a parameter is set as NAME=VALUE, not as '{word}'")
        if text.lower() in ("true", "false"):
            values[name] = text.lower() == "true"
        else:
            values[name] = f"[{text}]" if "," in text and not text.startswith("[") else text
    return values


def _angles(words: Sequence[str], remote: Remote) -> dict[str, float]:
    """Checked here, since the controller would clip a lone target to the limits."""
    if not words:
        return {}
    joints, named = remote.joints, [word.rpartition("=") for word in words]
    names = [name for name, _, _ in named] if any("=" in word for word in words) else joints
    if len(names) != len(words) or len(set(names) & set(joints)) < len(names):
        raise ValueError(
            f"give an angle for each of {', '.join(joints)}, or JOINT=ANGLE once for some of "
            f"them, not '{' '.join(words)}'"
        )
    angles, limits = {}, remote.limits()
    for name, (_, _, text) in zip(names, named, strict=True):
        low, high = limits.lower[joints.index(name)], limits.upper[joints.index(name)]
        try:
            angles[name] = float(text)
        except ValueError:
            angles[name] = math.nan
        if not low <= angles[name] <= high:
            raise ValueError(f"{name} takes an angle from {low:g} to {high:g} rad, not '{text}'")
    return angles
