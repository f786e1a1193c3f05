"""The runs behind the tracking benchmark's figures, each with the real controller."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from flexjoint_adaptive.benchmark.tracking.trials import CYCLE, DURATION, SETTLING, Trial
from flexjoint_adaptive.sim._settings import build_rig
from flexjoint_adaptive.sim._shipped import JOINT, shipped_controller, shipped_simulator
from flexjoint_adaptive.sim.motions import Rested, Waves, random_waves
from flexjoint_adaptive.sim.plant import PlantFigures
from flexjoint_adaptive.sim.run import Loop, Record

CUBIC = {f"springs.{JOINT}.model": "cubic", f"springs.{JOINT}.initial": [28.0, 1.5]}
_ARM_TIME = 20.0  # [s]


def composite(trial: Trial) -> tuple[float, float]:
    """RMS error and chatter with config/qbmove.yaml."""
    return _figures(trial.run(shipped_controller("qbmove")))


def paper_gains(gains: Sequence[float]) -> dict[str, Any]:
    """The parameters for a row of the search, with or without a starting estimate."""
    kp, ks, gain3, gain1, corner, *start = map(float, gains)
    return {
        f"gains.{JOINT}.kp": kp,
        f"gains.{JOINT}.ks": ks,
        f"gains.{JOINT}.adaptation": [gain3, gain1],
        "velocity_filter": corner,
        **({f"springs.{JOINT}.initial": start} if start else {}),
    }


def paper(gains: Sequence[float], trial: Trial) -> tuple[float, float]:
    """RMS error and chatter with config/paper.yaml, whose limits are the wider ones."""
    return _figures(trial.run(shipped_controller("paper", changes=paper_gains(gains))))


def arm(name: str, seed: int) -> tuple[float, float]:
    """The worst joint's RMS error and chatter, with a drawn servo and a payload from halfway."""
    from flexjoint_adaptive.sim.arm import ArmRig

    rng = random.Random(f"{seed}/{name}")
    servo = {"servo.lag": rng.uniform(0.010, 0.045), "servo.delay": rng.uniform(0.0, 0.008)}
    values = shipped_simulator(name, changes=servo)
    rig = build_rig(values)
    assert isinstance(rig, ArmRig)
    motion = Waves([random_waves(rng, 1.2, 2.0, 8.0) for _ in values["joints"]])
    loop = Loop(shipped_controller(name), rig)
    before = loop.run(motion, _ARM_TIME / 2)
    rig.add_payload(0.2)
    return _figures(Record.join(before, loop.run(motion, _ARM_TIME)))


def curve(model: str, trial: Trial) -> float:
    """The worst gap between learned and true torque at a cycle's end, over its largest torque.

    Motion shows only torque over inertia, so the inertia is the stated one here. Backlash and
    hysteresis go, since they leave no one true curve. An odd model gets two equal springs.
    """
    figures = replace(trial.figures, inertia=PlantFigures().inertia, backlash=0.0, hysteresis=0.0)
    if model == "cubic":
        figures = replace(figures, springs=(sum(figures.springs) / 2,) * 2)
    controller = shipped_controller("qbmove", changes=CUBIC if model == "cubic" else None)
    loop, plant = replace(trial, figures=figures).loop(controller)
    spring, gaps = controller.joints[0].spring, []
    for end in np.arange(CYCLE, DURATION + 1.0, CYCLE):
        visited = loop.run(trial.motion, end).between(end - CYCLE / 2).deflection
        preset, (k,) = trial.preset(end - 1.0), controller.estimates
        grid = np.linspace(visited.min(), visited.max(), 50)
        true = np.array([sum(plant.spring_torques(d + preset, d - preset)) for d in grid])
        learned = np.array([spring.torque(k, d, preset) for d in grid])
        gaps.append(float(abs(learned - true).max() / abs(true).max()))
    return max(gaps)


def rest(pause: float, trial: Trial) -> tuple[float, float, float, float]:
    """Move, rest for `pause` [s], and move the same again, all at the high preset.

    Returns the link's travel at rest [rad], the estimate's relative drift, and the RMS errors
    before and after.
    """
    controller = shipped_controller("qbmove")
    loop, _ = replace(trial, presets=(trial.presets[0],) * 2).loop(controller)
    motion = Rested(trial.motion, 2 * CYCLE, pause)
    before = loop.run(motion, 2 * CYCLE).between(SETTLING)
    still = loop.run(motion, 2 * CYCLE + pause).between(2 * CYCLE + SETTLING)
    after = loop.run(motion, 4 * CYCLE + pause)
    drift = abs(still.estimates[-1] / still.estimates[0] - 1).max()
    return float(np.ptp(still.position)), float(drift), before.rms_error(), after.rms_error()


def _figures(record: Record) -> tuple[float, float]:
    counted = record.between(SETTLING)
    return counted.rms_error(), counted.chatter()
