"""The paper's experiment, offline: its runs, their table and their picture."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from flexjoint_adaptive.player.paper import PERIOD
from flexjoint_adaptive.settings.player import PAPER_PRESETS
from flexjoint_adaptive.sim._settings import build_rig
from flexjoint_adaptive.sim._shipped import JOINT, shipped_controller, shipped_simulator
from flexjoint_adaptive.sim.motions import PaperMotion
from flexjoint_adaptive.sim.run import Loop, Record

CYCLES = 5
CYCLE = 2 * PERIOD  # [s]
HIGH, LOW = [28.0, 1.5], [8.0, 0.38]  # The paper's cubic fits to the datasheet.
LAWS = {
    "baseline-high": ("fixed", HIGH, "tab:blue"),
    "baseline-low": ("fixed", LOW, "goldenrod"),
    "adaptive": ("paper", HIGH, "tab:red"),
}


def show(output: Path) -> None:
    records = {name: simulate(name) for name in LAWS}
    print("Norm of s per cycle, √∫s² dt (simulated)")
    print(f"{'preset [rad]':14}" + "".join(f"{_preset(n * CYCLE):7g}" for n in range(CYCLES)))
    for name, record in records.items():
        print(f"{name:14}" + "".join(f"{cycle.sliding_norm():7.2f}" for cycle in cycles(record)))
    _draw(records).savefig(output, dpi=100)


def simulate(name: str) -> Record:
    """One of LAWS on the rig of config/paper.yaml."""
    law, estimate, _ = LAWS[name]
    changes = {"law": law, f"springs.{JOINT}.initial": estimate}
    controller, rig = shipped_controller("paper", changes=changes), shipped_simulator("paper")
    return Loop(controller, build_rig(rig), _preset).run(PaperMotion(), CYCLES * CYCLE)


def cycles(record: Record) -> list[Record]:
    return [record.between(n * CYCLE, (n + 1) * CYCLE) for n in range(CYCLES)]


def _preset(time: float) -> float:
    return PAPER_PRESETS[int(time / CYCLE) % 2]


def _draw(records: Mapping[str, Record]) -> Figure:
    figure = Figure(figsize=(11, 8.5), constrained_layout=True)
    baselines, adaptive, norms, k3, k1 = rows = figure.subplots(5, sharex=True)
    for place, (name, record) in enumerate(records.items()):
        colour = LAWS[name][2]
        angle = adaptive if name == "adaptive" else baselines
        angle.plot(record.time, record.position, color=colour, linewidth=0.9, label=name)
        middles = [(n + 0.3 + 0.2 * place) * CYCLE for n in range(CYCLES)]
        heights = [cycle.sliding_norm() for cycle in cycles(record)]
        norms.bar(middles, heights, 0.18 * CYCLE, color=colour)
    record = records["adaptive"]
    for angle in (baselines, adaptive):
        angle.plot(record.time, record.reference, "k--", linewidth=0.6, label="reference")
        angle.legend(loc="upper left", ncol=3, fontsize="small", frameon=False, borderpad=0)
        angle.margins(y=0.25)
    for index, axes in enumerate((k3, k1)):
        _estimate(axes, record, index)
    labels = "q [rad]", "q [rad]", "norm of s", "k3 [Nm/rad³]", "k1 [Nm/rad]"
    for axes, label in zip(rows, labels, strict=True):
        axes.set(ylabel=label, xlim=(0.0, CYCLES * CYCLE))
        for n in range(1, CYCLES, 2):
            axes.axvspan(n * CYCLE, (n + 1) * CYCLE, color="0.93", zorder=0)
    k1.set_xlabel("time [s]; the low preset is shaded")
    figure.align_ylabels()
    return figure


def _estimate(axes: Any, record: Record, index: int) -> None:
    datasheet = [(HIGH, LOW)[int(time / CYCLE) % 2][index] for time in record.time]
    axes.plot(record.time, record.estimates[:, index], color="tab:red", label="estimate")
    axes.plot(record.time, datasheet, "k:", label="datasheet")
    if index == 0:
        axes.legend(loc="center right", fontsize="small", frameon=False)
