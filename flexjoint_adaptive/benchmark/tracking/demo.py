"""Tune the paper's law for the demo's own plant, as `flexjoint tune paper --adapt-all` does."""

from __future__ import annotations

import argparse
from dataclasses import replace

import yaml

from flexjoint_adaptive._tune.task import read_task
from flexjoint_adaptive._tune.tuner import tune
from flexjoint_adaptive.benchmark.tracking.trials import CYCLE, SETTLING, Trial
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.player import PAPER_PRESETS
from flexjoint_adaptive.sim._settings import plant_figures
from flexjoint_adaptive.sim._shipped import shipped_controller, shipped_simulator
from flexjoint_adaptive.sim.motions import PaperMotion
from flexjoint_adaptive.sim.run import Timing

LONGEST_LATENCY = 0.005  # [s] One period: the most that the demo's lockstep lets an answer take.


def demo_trial(latency: float) -> Trial:
    """The plant of config/paper.yaml on the paper's motion, with `latency` [s] more dead time."""
    values = shipped_simulator("paper")
    values["servo.delay"] += latency
    high, low = PAPER_PRESETS
    return Trial(plant_figures(values), "paper", PaperMotion(), (high, low), Timing(), 0.0, CYCLE)


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    print("\nThe paper's law, tuned for the demo's plant", flush=True)
    task = replace(read_task(config_path("paper")), adapt_all=True)
    gains = tune(task, args.rounds, args.seed, mapper).gains
    print(yaml.safe_dump(gains, default_flow_style=None), end="")
    for latency in (0.0, LONGEST_LATENCY):
        record = demo_trial(latency).run(shipped_controller("paper", changes=gains))
        error, chatter = record.between(SETTLING).rms_error(), record.between(SETTLING).chatter()
        print(f"{1e3 * latency:g} ms late: {1e3 * error:.1f} mrad RMS, chatter {chatter:.4f} rad")
