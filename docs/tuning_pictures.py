"""Draw the pictures of tuning.md from simulated runs: python docs/tuning_pictures.py"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from flexjoint_adaptive.sim._shipped import JOINT, shipped_controller
from flexjoint_adaptive.sim.motions import Waves
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.run import Loop, Record
from flexjoint_adaptive.sim.servo import ServoFigures

WORN = PlantFigures(coulomb=0.012, stiction=0.005, backlash=0.01, hysteresis=0.06)


def run(
    figures: PlantFigures,
    law: str = "composite",
    size: float = 1.0,
    preset: float = 0.4,
    **gains: Any,
) -> Record:
    changes = {f"gains.{JOINT}.{name}": value for name, value in gains.items()}
    controller = shipped_controller("qbmove" if law == "composite" else "paper", changes=changes)
    loop = Loop(controller, QbmoveRig(Plant(figures, preset=preset)), lambda time: preset)
    return loop.run(Waves([[(0.8 * size, 4.0, 0.0), (0.6 * size, 1.0, 0.0)]]), 12.0)


def draw(
    name: str, label: str, show: Callable[[Record], Any], start: float, runs: dict[str, Record]
) -> None:
    figure = Figure(figsize=(8, 2), constrained_layout=True)
    columns = figure.subplots(1, 2, sharey=True)
    for axes, (title, record), colour in zip(columns, runs.items(), ("C3", "C0"), strict=True):
        shown = record.between(start)
        axes.plot(shown.time, show(shown), color=colour, linewidth=0.8)
        axes.set(title=title, xlabel="time [s]")
    columns[0].set_ylabel(label)
    figure.savefig(Path(__file__).parent / "images" / f"tuning_{name}.png", dpi=90)


def error(record: Record) -> Any:
    return -1e3 * record.error


def steps(record: Record) -> Any:
    return 1e3 * np.diff(record.setpoint, axis=0, prepend=record.setpoint[:1])


def main() -> None:
    usual, weak = run(WORN), replace(WORN, servo=ServoFigures(speed=2.4))
    stiffer = {
        "defaults": run(WORN, preset=0.55),
        "kp 30, ks 0.39": run(WORN, preset=0.55, kp=30, ks=0.39),
    }
    draw("error", "error [mrad]", error, 6.0, stiffer)
    calmer = {"defaults": usual, "kp 10, ks 0.13": run(WORN, kp=10, ks=0.13)}
    draw("buzz", "setpoint step [mrad]", steps, 10.0, calmer)
    slower = {"full size": run(weak), "70 %": run(weak, size=0.7)}
    draw("speed", "error [mrad]", error, 6.0, slower)
    steadier = {
        "adaptation 6e-6": run(WORN, adaptation=6e-6),
        "adaptation 6e-8": run(WORN, adaptation=6e-8),
    }
    draw("estimates", "k1, k2 [mNm]", lambda record: 1e3 * record.estimates, 0.0, steadier)
    gentler = {
        "adaptation [380, 5]": run(WORN, "paper", adaptation=[380, 5]),
        "adaptation [380, 0.01]": run(WORN, "paper", adaptation=[380, 0.01]),
    }
    draw("paper", "k1 [Nm/rad]", lambda record: record.estimates[:, 1], 0.0, gentler)


if __name__ == "__main__":
    main()
