"""Tune the paper's law for the demo's own plant: the values of config/paper_tuned.yaml."""

from __future__ import annotations

import argparse

import yaml

from flexjoint_adaptive.benchmark.tracking import cases
from flexjoint_adaptive.benchmark.tracking.search import tune_for
from flexjoint_adaptive.benchmark.tracking.trials import CYCLE, Trial
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.settings.player import PAPER_PRESETS
from flexjoint_adaptive.sim._settings import plant_figures
from flexjoint_adaptive.sim._shipped import shipped_controller, shipped_simulator
from flexjoint_adaptive.sim.motions import PaperMotion
from flexjoint_adaptive.sim.run import Timing

LONGEST_LATENCY = 0.005  # [s] One period: the most that the demo's lockstep lets an answer take.
_MARGIN = 0.001  # [s] more in the search, whose best gains swing at any more latency than they met


def demo_trial(latency: float) -> Trial:
    """The plant of config/paper.yaml on the paper's motion, with `latency` [s] more dead time."""
    values = shipped_simulator("paper")
    values["servo.delay"] += latency
    high, low = PAPER_PRESETS
    return Trial(plant_figures(values), "paper", PaperMotion(), (high, low), Timing(), 0.0, CYCLE)


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    print("\nThe paper's law, tuned for the demo's plant", flush=True)
    robot = shipped_controller("paper").law.robot
    tuned = tune_for(demo_trial(LONGEST_LATENCY + _MARGIN), robot, args.rounds, args.seed)
    gains = [float(f"{gain:.3g}") for gain in tuned.paper[0]]
    print(yaml.safe_dump(cases.paper_gains(gains), default_flow_style=None), end="")
    for latency in (0.0, LONGEST_LATENCY):
        error, chatter = cases.paper(gains, demo_trial(latency))
        print(f"{1e3 * latency:g} ms late: {1e3 * error:.1f} mrad RMS, chatter {chatter:.4f} rad")
