"""Record a running robot's link angles until Ctrl-C, as a file that the trajectory player plays.

With --guided, the arm follows your hand meanwhile, and holds where you leave it.
"""

from __future__ import annotations

import argparse
import math
import shlex
import sys
from contextlib import nullcontext, suppress

from flexjoint_adaptive.cli._controller_options import add_controller, positive
from flexjoint_adaptive.cli.log_options import add_output, check_outputs
from flexjoint_adaptive.logs.table import read_table
from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.nodes._client.recording import Recording, following, guiding
from flexjoint_adaptive.nodes._client.remote import Remote
from flexjoint_adaptive.nodes._client.session import Interrupted, session
from flexjoint_adaptive.player.score import table_score

_STILL = 0.01  # [rad] A link that travels less has only jittered by some encoder steps.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output(parser, "the CSV file")
    parser.add_argument("--guided", action="store_true", help="turn `guiding` on, and off again")
    parser.add_argument("--duration", type=positive, metavar="S", help="default: until Ctrl-C")
    add_controller(parser)


def run(args: argparse.Namespace) -> int:
    check_outputs([args.output], args.force)
    with session("flexjoint_record", args.ros_args, args.timeout) as node:
        remote = Remote(node, args.controller)
        remote.wait_until_ready()
        limits, recording = remote.limits(), Recording(args.output, remote.joints, args.force)
        try:
            with guiding(remote) if args.guided else nullcontext():
                _record(remote, recording, args.duration or math.inf, args.guided)
        finally:
            if recording.rows > 1:
                print(f"wrote {recording.duration:.1f} s to {args.output}", flush=True)
    if recording.rows < 2:
        raise ValueError("it ended before two states had come, so nothing was written")
    _rehearse(recording, remote.joints, limits)
    player = ["-p", f"file:={args.output}"]
    player += ["-p", f"controller:={remote.name}"] * (remote.name != "/adaptive_controller")
    if (states := remote.status["topic.joint_states"]) != "/joint_states":
        player += ["-r", f"joint_states:={states}"]
    print(f"play it with: trajectory_player --ros-args {shlex.join(player)}")
    return 0


def _record(remote: Remote, recording: Recording, duration: float, guided: bool) -> None:
    with following(remote, recording), suppress(Interrupted):
        remote.watch(lambda: recording.rows > 1)
        print(f"recording{': lead the arm by hand' * guided}; Ctrl-C ends it", flush=True)
        remote.watch(lambda: recording.duration >= duration)


def _rehearse(recording: Recording, joints: list[str], limits: MotionLimits) -> None:
    """Read the file as the player will, while its maker can still try again."""
    table = read_table(recording.path, joints)
    if abs(table.angles - table.angles[0]).max() < _STILL:
        print("warning: the robot did not move", file=sys.stderr)
    try:
        table_score(table, limits, 1.0, 1)
    except ValueError as error:
        raise ValueError(
            f"{recording.path} is kept, but the player would refuse it at {error}; "
            "record it again, more slowly and within the limits"
        ) from None
