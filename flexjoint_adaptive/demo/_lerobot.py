"""The demo in LeRobot: its own loop teleoperates an emulated SO-101, stock and through us."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

from flexjoint_adaptive._pictures import save
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.sim._bus_servos import SO101
from flexjoint_adaptive.sim._servo_motions import Picks, sines
from flexjoint_adaptive.sim.emulator._so101 import Follower, Leader
from flexjoint_adaptive.sim.emulator.terminal import Emulator
from flexjoint_adaptive.sim.motions import Sample

TYPES = {"stock": "so101_follower", "flexjoint": "so101_flexjoint"}
_PICKS, _COUNTED, _END = 18.0, 30.0, 45.0  # [s] when the stream begins, counts, and ends
_FPS = 30
_LOOK = 0.02  # [s] between two looks at the arms
_PATIENCE = 120.0  # [s] for LeRobot to start: it loads PyTorch.
_ARM = SO101[:-1]


class Session(NamedTuple):
    """`lerobot-teleoperate`, and the two arms that it is connected to."""

    process: subprocess.Popen[bytes]
    leader: Leader
    follower: Follower
    bus: Emulator
    log: Path

    def check(self) -> None:
        if self.process.poll() is not None:
            said = self.log.read_text(errors="replace").strip().splitlines()[-1:]
            raise ChildProcessError(f"lerobot-teleoperate has ended: {''.join(said)}")


class _Motion:
    """Picks, and then sines about where they ended."""

    def __init__(self) -> None:
        random = Random(0)
        self._picks, self._sines = Picks(random, SO101, _PICKS), sines(random, SO101)

    def sample(self, time: float) -> Sample:
        p, v, a = np.add(self._picks.sample(time), self._sines.sample(time - _PICKS)).tolist()
        return p, v, a


@contextmanager
def teleoperation(
    folder: Path, robot_type: str, motion: Reference, options: Sequence[str] = ()
) -> Iterator[Session]:
    """Calibrations, ports and the log are kept in `folder`."""
    leader, follower, log = Leader(motion), Follower(), folder / "lerobot.log"
    command = [sys.executable, "-m", "lerobot.scripts.lerobot_teleoperate", f"--fps={_FPS}"]
    with ExitStack() as stack:
        for role, kind, arm in (
            ("teleop", "so101_leader", leader),
            ("robot", robot_type, follower),
        ):
            arm.write_calibration(folder / f"{role}.json")
            bus = stack.enter_context(Emulator([arm]))
            given = {"type": kind, "port": bus.path, "id": role, "calibration_dir": folder}
            command += [f"--{role}.{key}={value}" for key, value in given.items()]
        errors = stack.enter_context(log.open("wb"))
        process = subprocess.Popen(
            [*command, *options], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=errors
        )
        stack.callback(process.wait)
        stack.callback(process.kill)
        yield Session(process, leader, follower, bus, log)


def follow(sessions: Mapping[str, Session], motion: Reference, seconds: float) -> dict[str, Matrix]:
    """For each, rows of the time, the leader's angles and the follower's true ones."""
    rows: dict[str, list[list[float]]] = {name: [] for name in sessions}
    deadline = time.monotonic() + _PATIENCE + seconds
    with tqdm(total=round(seconds), unit="s", disable=None) as bar:
        while (done := min(one.leader.elapsed for one in sessions.values())) < seconds:
            if time.monotonic() > deadline:
                raise TimeoutError(f"LeRobot has not started in {_PATIENCE:g} s")
            for name, one in sessions.items():
                one.check()
                with one.bus.lock:
                    now, angles = one.follower.time, one.follower.arm.position
                if (
                    one.leader.polled is not None
                    and 0.0 < (now := now - one.leader.polled) < seconds
                ):
                    rows[name].append([now, *motion.sample(now)[0], *angles])
            bar.update(int(done) - bar.n)
            time.sleep(_LOOK)
    return {name: np.array(found) for name, found in rows.items()}


def errors_of(rows: Matrix) -> Matrix:
    """The follower less the leader, without the gripper [rad]."""
    leader, follower = np.hsplit(rows[:, 1:], 2)
    return (follower - leader)[:, : len(_ARM)]


def show(output: Path) -> None:
    if not (find_spec("lerobot") and find_spec("lerobot_robot_flexjoint")):
        raise ValueError("this demo needs LeRobot and our plugin; `make demo-lerobot` sets them up")
    print("Starting LeRobot twice, each with an emulated leader and follower", flush=True)
    motion = _Motion()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()))
        sessions = {
            name: stack.enter_context(teleoperation(folder / name, kind, motion))
            for name, kind in TYPES.items()
        }
        runs = follow(sessions, motion, _END)
    print(f"\nRMS error against the leader from {_COUNTED:g} s on, simulated [mrad]")
    print(f"{'':15}" + "".join(f"{name:>11}" for name in runs))
    counted = (errors_of(rows[rows[:, 0] >= _COUNTED]) for rows in runs.values())
    table = 1e3 * np.transpose([np.sqrt(np.mean(errors**2, axis=0)) for errors in counted])
    for joint, row in zip(_ARM, table, strict=True):
        print(f"{joint:15}" + "".join(f"{error:11.1f}" for error in row))
    save(_draw(runs, table), output)


def _draw(runs: Mapping[str, Matrix], table: Matrix) -> Figure:
    figure = Figure(figsize=(12, 8), constrained_layout=True)
    figure.suptitle(
        f"A simulated SO-101 under lerobot-teleoperate at {_FPS} Hz: picks, then a stream"
    )
    grid = figure.subplots(len(_ARM), 2, sharex=True)
    for k, (joint, (angle, error)) in enumerate(zip(_ARM, grid, strict=True)):
        colours = zip(runs.items(), table[k], ("tab:red", "tab:blue"), strict=True)
        for (name, rows), rms, colour in colours:
            style = {"color": colour, "linewidth": 0.9}
            angle.plot(rows[:, 0], rows[:, 1 + len(SO101) + k], label=name, **style)
            error.plot(rows[:, 0], 1e3 * errors_of(rows)[:, k], label=f"{rms:.0f}", **style)
        angle.plot(rows[:, 0], rows[:, 1 + k], "k--", linewidth=0.7, label="leader")
        angle.set_ylabel(joint)
        error.axvspan(_COUNTED, _END, color="0.93", zorder=0)
        error.legend(loc="center left", bbox_to_anchor=(1, 0.5), title="RMS, shaded", frameon=False)
    grid[0, 0].margins(y=0.3)
    grid[0, 0].legend(loc="upper right", ncol=3, fontsize="small", frameon=False)
    for column, title in zip(grid.T, ("Angle [rad]", "Follower less leader [mrad]"), strict=True):
        column[0].set_title(title)
        column[-1].set(xlabel="time [s]", xlim=(0.0, _END))
    return figure
