"""The tracking benchmark's plants behind real nodes, in real time: busy, or across a network."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from flexjoint_adaptive.benchmark.hosts.network import Network
from flexjoint_adaptive.benchmark.tracking.trials import SETTLING, Trial
from flexjoint_adaptive.demo.playback import Stage, play
from flexjoint_adaptive.processes import Children
from flexjoint_adaptive.settings.player import PAPER_PRESETS
from flexjoint_adaptive.sim._settings import TABLE
from flexjoint_adaptive.sim.plant import PlantFigures


def report(trials: Sequence[Trial]) -> None:
    """Run each beside an endless loop for every core."""
    with Children() as children:
        for core in range(os.cpu_count() or 1):
            children.start(f"loop {core}", [sys.executable, "-c", "while True: pass"])
        rows = [(trial.figures.servo.kind, *measure(trial, lockstep=False)) for trial in trials]
    print("\nOver DDS, in real time, beside a busy loop on every core")
    _print(rows)


def report_hosts(trials: Sequence[Trial]) -> None:
    """Run the simulator's own qbmove, and then each of these, behind the relay."""
    network, (high, low) = Network(), PAPER_PRESETS
    plain = replace(trials[0], figures=PlantFigures(), presets=(high, low))
    named = [("default", plain), *((trial.figures.servo.kind, trial) for trial in trials)]
    rows = [(name, *measure(trial, False, network=network)) for name, trial in named]
    print(f"\nOver DDS, in real time, through a relay: {network}")
    _print(rows)


def _print(rows: Sequence[tuple[str, float, float]]) -> None:
    for kind, error, chatter in rows:
        print(f"{kind:14}{1e3 * error:.2f} mrad RMS, chatter {chatter:.4f} rad")


def measure(
    trial: Trial, lockstep: bool, cycles: int = 2, network: Network | None = None
) -> tuple[float, float]:
    """RMS error by the encoder, and chatter, with config/qbmove.yaml on the paper's motion."""
    figures = asdict(trial.figures)
    every = {f"servo.{name}": value for name, value in figures.pop("servo").items()}
    every |= {f"plant.{name}": value for name, value in figures.items()}
    plant = {row.name: every[row.name] for row in TABLE if row.name in every}
    parameters = {
        "simulator": {**plant, "plant.preset": trial.presets[0]},
        "trajectory_player": {"presets": trial.presets},
    }
    if network:
        parameters["relay"] = network._asdict()
    trace = play({"plant": Stage(["qbmove"], parameters)}, cycles, lockstep)["plant"]
    errors, setpoints = (
        values[times >= SETTLING, 0]
        for times, values in map(trace.series, ("tracking_error", "motor_commands"))
    )
    return float(np.sqrt(np.mean(errors**2))), float(np.sqrt(np.mean(np.diff(setpoints, 2) ** 2)))
