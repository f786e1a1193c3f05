"""The paper's experiment, offline, on its own rig or on a user's robot: runs, table and series."""

from __future__ import annotations

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from flexjoint_adaptive._pictures import save
from flexjoint_adaptive._tune.motion import CYCLE
from flexjoint_adaptive._tune.task import PAPERS, Task, read_task
from flexjoint_adaptive.demo._experiment_figure import draw
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.sim._shipped import JOINT
from flexjoint_adaptive.sim.run import Record

CYCLES = 5
HIGH, LOW = [28.0, 1.5], [8.0, 0.38]  # The paper's cubic fits to the datasheet.
LAWS = {
    "baseline-high": ("fixed", HIGH, "tab:blue"),
    "baseline-low": ("fixed", LOW, "goldenrod"),
    "adaptive": ("paper", HIGH, "tab:red"),
}
HEADER = "run,joint,time,preset,reference,link,error,setpoint,sliding_error"
"""How the table of series begins. Each spring parameter has a column after these."""

Values = Mapping[str, Any]


def show(output: Path) -> None:
    """The paper's own three runs."""
    task = read_task(config_path("paper"))
    present(task, run_all(task, papers_runs(task, {}), CYCLES), output, [HIGH, LOW])


def simulate(name: str) -> Record:
    """One of LAWS on the rig of config/paper.yaml."""
    task = read_task(config_path("paper"))
    return run_all(task, {name: papers_runs(task, {})[name]}, CYCLES)[name]


def cycles(record: Record) -> list[Record]:
    count = round(record.time[-1] / CYCLE)
    return [record.between(n * CYCLE, (n + 1) * CYCLE) for n in range(count)]


def papers_runs(task: Task, gains: Values) -> dict[str, Values]:
    """The controller's values for each of LAWS."""
    return {
        name: task.values(law, {**gains, f"springs.{JOINT}.initial": estimate})
        for name, (law, estimate, _) in LAWS.items()
    }


def runs_of(task: Task, laws: Sequence[str], gains: Values) -> dict[str, Values]:
    """The controller's values for each law. The `gains` are for the paper's and its baselines."""
    return {law: task.values(law, gains if law in PAPERS else {}) for law in laws}


def run_all(task: Task, runs: Mapping[str, Values], count: int) -> dict[str, Record]:
    """`count` cycles of the paper's motion, as large as the robot allows."""
    motion = task.extent.papers()
    return {name: task.run(values, motion, count * CYCLE) for name, values in runs.items()}


def present(
    task: Task, records: Mapping[str, Record], output: Path, datasheet: Sequence[list[float]] = ()
) -> None:
    """Print each cycle's figures, and draw. A `datasheet` has the spring at each preset."""
    joints, parts = task.twin.robot.joints, {name: cycles(one) for name, one in records.items()}
    presets = [task.preset(n * CYCLE) for n in range(len(next(iter(parts.values()))))]

    def table(title: str, rows: Mapping[str, Sequence[float]], style: str) -> None:
        print(title)
        for name, row in rows.items():
            print(f"  {name:14}" + "".join(f"{value:8{style}}" for value in row))

    heads: dict[str, Sequence[float]] = {"cycle": range(1, len(presets) + 1)}
    heads |= {"preset [rad]": presets} if any(presets) else {}
    table(f"Simulated: {task.twin.title}", heads, "g")
    norms = {name: [cycle.sliding_norm() for cycle in part] for name, part in parts.items()}
    table("Norm of s, √∫s² dt", norms, ".2f")
    for k, joint in enumerate(joints):
        errors = {
            name: [1e3 * np.sqrt(np.mean(cycle.error[:, k] ** 2)) for cycle in part]
            for name, part in parts.items()
        }
        table(f"RMS error of {joint.name} [mrad]", errors, ".1f")
    save(draw(joints, records, norms, presets, datasheet), output)


def write_series(task: Task, records: Mapping[str, Record], path: Path) -> None:
    """A row for each run, joint and sample, in SI units. The error is link minus reference."""
    joints = task.twin.robot.joints
    labels = list(dict.fromkeys(label for joint in joints for label in joint.spring.labels))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, [*HEADER.split(","), *labels])
        writer.writeheader()
        for name, record in records.items():
            estimates, presets = iter(record.estimates.T), list(map(task.preset, record.time))
            series = record.reference, record.position, record.error, record.setpoint
            for k, joint in enumerate(joints):
                keys = [*HEADER.split(",")[2:], *joint.spring.labels]
                columns: list[Any] = [
                    record.time,
                    presets,
                    *(x[:, k] for x in (*series, record.sliding_error)),
                ]
                columns += [next(estimates) for _ in joint.spring.labels]
                for row in np.transpose(columns).tolist():
                    cells = {key: f"{value:.7g}" for key, value in zip(keys, row, strict=True)}
                    writer.writerow({"run": name, "joint": joint.name, **cells})
