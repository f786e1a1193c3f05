"""The demo on the qbmove arm: real nodes do one job, under the composite law and then direct."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.demo import _job as job
from flexjoint_adaptive.demo.playback import PATIENCE, STALL
from flexjoint_adaptive.nodes._client.mover import Mover
from flexjoint_adaptive.nodes._client.remote import Remote
from flexjoint_adaptive.nodes._client.session import Session, session
from flexjoint_adaptive.nodes._client.simulated_tool import SimulatedTool
from flexjoint_adaptive.processes import Children, isolate, node_command
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.files import read_parameters

RUNS = {"composite": "composite law", "direct": "direct"}  # Each law's name is also its namespace.
_TAKE_UP, _INCREMENTS = (
    0.2,
    8,
)  # [s] in which the part's weight comes on, as the controller expects.


def show(output: Path) -> None:
    """Do the job, print its figures and draw it."""
    isolate()
    domain = os.environ["ROS_DOMAIN_ID"]
    print(f"Starting the nodes on this computer only, in ROS domain {domain}", flush=True)
    runs = {title: _run(law) for law, title in RUNS.items()}

    from flexjoint_adaptive._pictures import save
    from flexjoint_adaptive.demo._qbarm_figure import draw  # Not while the nodes run.

    print(_table(runs))
    save(draw(runs), output)


def _run(law: str) -> job.Run:
    file = config_path("qbarm")
    controller: dict[str, Any] = {"law": law, "use_sim_time": True, "state_timeout": STALL}
    if law == "direct":  # It would miss each goal, and then give way to where the arm is.
        joints = read_parameters(file, "adaptive_controller")["joints"]
        controller |= {f"constraints.{joint}.goal": 0.0 for joint in joints}
        controller |= {"constraints.stopped_velocity_tolerance": 0.0}
    simulator = {"lockstep": True, "arm.table": job.TABLE}
    with Children() as children:
        os.environ["ROS_LOG_DIR"] = str(children.folder)
        with session("demo", patience=PATIENCE) as node:
            for name, given in (("simulator", simulator), ("adaptive_controller", controller)):
                command = node_command(name, [file], given, law)
                children.start(name, [*command, "-r", "/clock:=clock"])
            node.check = children.check
            return _Operator(node, law).work()


class _Operator:
    """Sends the job's steps on time. Only the composite law can be told of a part, or be soft."""

    def __init__(self, node: Session, law: str) -> None:
        self._node, self._law = node, law
        self._truth = SimulatedTool(node, f"/{law}/simulator")
        self._remote = Remote(node, f"/{law}/adaptive_controller")
        self._mover = Mover(self._remote)
        self._mass, self._soft = 0.0, False

    def work(self) -> job.Run:
        self._remote.wait_until_ready()
        self._node.wait(lambda: self._truth.forces, lambda: "nothing from the simulator")
        print(f"{RUNS[self._law]}: warm up", end="", flush=True)
        for pose in job.WARM_UP:
            angles = dict(zip(self._remote.joints, pose, strict=True))
            self._mover.send_angles(angles, job.WARM_UP_MOVE)
            self._wait(job.WARM_UP_MOVE)
        self._mover.finish()
        starts, phase = [], ""
        for step in job.STEPS:
            if step.phase != phase:
                print(f", {(phase := step.phase)}", end="", flush=True)
            starts.append(self._truth.time)
            self._do(step)
        print()
        truth = self._truth
        times = np.array(sorted(t for t in truth.positions.keys() & truth.forces if t >= starts[0]))
        path, force = (
            np.array([kept[t] for t in times]) for kept in (truth.positions, truth.forces)
        )
        return job.Run(times - starts[0], path, force, np.searchsorted(starts, times, "right") - 1)

    def _do(self, step: job.Step) -> None:
        composite = self._law == "composite"
        if step.mass != self._mass:
            if composite:
                self._mover.send_payload(step.mass)
            self._load(step.mass)
        if step.soft != self._soft and composite:
            stiffness = [0.0, 0.0, job.SOFTNESS * step.soft, 0.0, 0.0, 0.0]
            self._node.change(self._remote.name, {"tool.stiffness": stiffness})
        self._mass, self._soft = step.mass, step.soft
        self._mover.send_pose(step.target, None, step.duration)
        self._wait(step.duration + job.PAUSE)
        self._mover.confirm()

    def _load(self, mass: float) -> None:
        start, shares = self._truth.time, (np.arange(_INCREMENTS) + 0.5) / _INCREMENTS
        masses = np.linspace(self._mass, mass, _INCREMENTS + 1)[1:].tolist()
        for share, carried in zip(shares, masses, strict=True):
            self._wait(start + share * _TAKE_UP - self._truth.time)
            self._node.change(self._truth.name, {"arm.tool_mass": carried})
        self._wait(start + _TAKE_UP + job.PAUSE - self._truth.time)

    def _wait(self, duration: float) -> None:
        """[s] of the simulation's time."""
        until = self._truth.time + duration
        self._remote.watch(lambda: self._truth.time >= until)


def _table(runs: Mapping[str, job.Run]) -> str:
    rows = {
        "off its line while carrying, at most [mm]": lambda run: 1e3 * run.off_line("carry"),
        "off its line while wiping, at most [mm]": lambda run: 1e3 * run.off_line("wipe", axes=2),
        f"force while wiping, mean; {job.FORCE:g} is set [N]": lambda run: _wiped(run).mean(),
        "force while wiping, least [N]": lambda run: _wiped(run).min(),
        "force while wiping, most [N]": lambda run: _wiped(run).max(),
    }
    width = max(map(len, rows))
    lines = ["   ".join(["The tool".ljust(width), *runs])]
    for label, figure in rows.items():
        cells = (f"{figure(run):{len(title)}.1f}" for title, run in runs.items())
        lines.append("   ".join([label.ljust(width), *cells]))
    return "\n".join(["", *lines, ""])


def _wiped(run: job.Run) -> Matrix:
    return run.force[run.during("wipe")]
