"""The demo on a public arm: the composite law beside direct, with a payload that neither knows."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.demo.playback import CYCLE, Stage, play
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.sim.public_robots import urdf

# Each law's title. The law's name is also its namespace.
RUNS = {"composite": "composite law, no tuning", "direct": "direct"}
SETTLING = 8.0  # [s] at the start, left to learning, that no figure counts
_TOP_SPEED = 2.0  # [rad/s] Leaves a bus servo more than half of its speed to wind the spring.
_SWINGS = ((3, 8), (4, 7), (5, 9), (4, 11), (3, 10))  # a cycle, by joint; no two move alike
_ROWS = 261  # of the motion's file: one every 50 ms, and over 20 to the quickest swing


def motion(times: Matrix) -> Matrix:
    """A column per joint [rad]: two sines whose speeds and accelerations cancel at each cycle."""
    slow, fast = 2 * np.pi / CYCLE * np.transpose(_SWINGS)
    column = times[:, np.newaxis]
    return _TOP_SPEED / 2 * (np.sin(slow * column) / slow - np.sin(fast * column) / fast)


def run(robot: str, cycles: int, output: Path) -> None:
    """Play `motion` on the arm of config/`robot`.yaml, print the errors and draw them."""
    description = {"robot_description": urdf(robot)}
    simulator = read_parameters(config_path(robot), "simulator")
    joints = simulator["joints"]
    with tempfile.TemporaryDirectory() as folder:
        player = {"file": str(_write_motion(Path(folder, "motion.csv"), joints))}
        shared = {"simulator": description, "trajectory_player": player}
        stages = {
            law: Stage([robot], {**shared, "adaptive_controller": {**description, "law": law}})
            for law in RUNS
        }
        traces = play(stages, cycles, lockstep=True)

    from flexjoint_adaptive._pictures import save
    from flexjoint_adaptive.demo.arm_figure import Errors, draw  # Not while the nodes run.

    errors = {}
    for law, trace in traces.items():
        times, values = trace.series("tracking_error")
        rms = np.sqrt(np.mean(values[times >= SETTLING] ** 2, axis=0))
        errors[RUNS[law]] = Errors(times, values, rms)
    print(_table(joints, {title: run.rms for title, run in errors.items()}))
    title = (
        f"A simulated {robot.upper()} with springs, {1e3 * simulator['servo.delay']:g} ms of dead "
        f"time and {simulator['arm.payload']:g} kg that the controller is not told of"
    )
    save(draw(title, joints, motion, errors, SETTLING), output)


def _write_motion(path: Path, joints: Sequence[str]) -> Path:
    times = np.linspace(0.0, CYCLE, _ROWS)
    rows, header = np.column_stack((times, motion(times))), ",".join(["time", *joints])
    np.savetxt(path, rows, fmt="%.9f", delimiter=",", header=header, comments="")
    return path


def _table(joints: Sequence[str], errors: Mapping[str, Matrix]) -> str:
    width = max(map(len, joints))
    lines = ["   ".join(["joint".ljust(width), *errors])]
    for index, joint in enumerate(joints):
        cells = (f"{1e3 * rms[index]:{len(title)}.1f}" for title, rms in errors.items())
        lines.append("   ".join([joint.ljust(width), *cells]))
    return "\n".join(["", f"RMS link error from {SETTLING:g} s on [mrad]", *lines, ""])
