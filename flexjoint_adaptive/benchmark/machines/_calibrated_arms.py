"""Calibrate drawn arms with `Calibrator`, and track with `Tracker` from the first moment on."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive._calibrator import Calibrator
from flexjoint_adaptive.benchmark.machines._drawn_arms import Arm, draw
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.sim import _settings as simulator
from flexjoint_adaptive.sim.motions import Waves, random_waves
from flexjoint_adaptive.tracker import Tracker

_COUNT = 20
_WAIT, _FIRST = 0.5, 3.0  # [s] for which the controller holds, and then is judged.
_MOTION = (0.6, 1.2, 4.0)  # [rad], [rad/s] and [rad/s²] at most: twice the calibrated range.
_BEND = 0.05  # [rad] either way of a spring's load, over which its stiffness is compared.
_POSES, _RANGE = 50, 1.5  # At which gravity is compared, up to so far [rad] either way of zero.
_BARS = (0.15, 0.002)  # On a spring, and on the first seconds [rad].


class Result(NamedTuple):
    """The worst joint's figures, in SI units. `spring` is a share, and `balance` a torque."""

    spring: float
    balance: float
    first: float
    uncalibrated: float
    twin: float
    swing: float
    warnings: list[str]


class Loop:
    """A simulated arm, in a loop such as its owner would write."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        values = simulator.complete(values)
        self.rig, self._wiring = simulator.build_arm(values), simulator.wiring(values)
        self._period, self.time = 1.0 / values["rate"], 0.0

    def tick(self, step: Callable[[float, dict[str, float]], Mapping[str, float]]) -> Matrix:
        """Returns the true links at the reading."""
        links = np.array(self.rig.position)
        if sent := step(self.time, self._wiring.states(*self.rig.read())):
            self.rig.command([setpoint for setpoint, _ in self._wiring.setpoints([*sent.values()])])
        self.rig.advance(self._period)
        self.time += self._period
        return links


def calibrate(arm: Arm, file: Path) -> tuple[list[str], float]:
    """Returns the warnings, and the widest swing of any link [rad]."""
    loop, calibrator, links = Loop(arm.true), Calibrator(parameters=arm.told), []
    while not calibrator.done:
        links.append(loop.tick(calibrator.step))
    calibrator.save(file)
    return calibrator.warnings, float(abs(links - links[0]).max())


def first_seconds(arm: Arm, tracker: Tracker, motion: Waves) -> float:
    """The worst joint's RMS error [rad]."""
    loop, errors = Loop(arm.true), []
    while loop.time < _WAIT:
        loop.tick(tracker.step)
    times = np.arange(0.05, _FIRST + 2.0, 0.05).tolist()
    q, v, a = np.array([motion.sample(time) for time in times]).swapaxes(0, 1)
    tracker.follow(times, (q + [*tracker.reference.values()]).tolist(), v.tolist(), a.tolist())
    while loop.time < _WAIT + _FIRST:
        errors.append(loop.tick(tracker.step) - [*tracker.reference.values()])
    return float(np.sqrt(np.mean(np.square(errors), axis=0)).max())


def spring_error(arm: Arm, tracker: Tracker) -> float:
    """Of the stiffness about the starting pose's load, in the URDF's scale of mass."""
    errors = []
    for joint, true in zip(tracker.controller.joints, Loop(arm.true).rig.joints, strict=True):
        bends, preset = np.subtract(true.motors, true.position), np.ptp(true.motors) / 2
        ours, real = np.transpose([
            (
                joint.spring.torque(joint.initial, bends.mean() + side, preset),
                sum(true.figures.spring_torques(bends[0] + side, bends[-1] + side)),
            )
            for side in (-_BEND, _BEND)
        ])  # fmt: skip
        errors.append(abs(np.ptp(ours) * arm.scale / np.ptp(real) - 1.0))
    return float(max(errors))


def balance_error(arm: Arm, twin: Mapping[str, Any], rng: Random) -> float:
    """The largest torque [Nm] that the model would feel on the untouched arm, at rest anywhere."""
    true, model, errors = simulator.complete(arm.true), simulator.complete(twin), []
    for _ in range(_POSES):
        pose = [rng.uniform(-_RANGE, _RANGE) for _ in true["joints"]]
        rigs = (simulator.build_arm(values, pose).joints for values in (true, model))
        for real, ours in zip(*rigs, strict=True):
            torques = [
                sum(ours.figures.spring_torques(*np.subtract(one.motors, one.position)[[0, -1]]))
                for one in (real, ours)
            ]
            errors.append(abs(torques[0] - torques[1]))
    return float(max(errors))


def twin_miss(arm: Arm, twin: Mapping[str, Any], motion: Waves) -> float:
    """The worst joint's RMS gap [rad] between the arm and its twin, sent the same commands."""
    loops = Loop(arm.true), Loop(twin)
    home, gaps = np.array([np.mean(joint.motors) for joint in loops[0].rig.joints]), []

    def direct(time: float, _: object) -> dict[str, float]:
        return dict(zip(arm.told["joints"], home + motion.sample(time)[0], strict=True))

    while loops[0].time < 2 * _FIRST:
        gaps.append(loops[0].tick(direct) - loops[1].tick(direct))
    return float(np.sqrt(np.mean(np.square(gaps), axis=0)).max())


def judge(arm: Arm, file: Path, rng: Random) -> tuple[float, ...]:
    motion = Waves([random_waves(rng, *_MOTION) for _ in arm.told["joints"]])
    twin, trackers = read_parameters(file, "simulator"), (Tracker(file), Tracker(None, arm.told))
    return (
        spring_error(arm, trackers[0]),
        balance_error(arm, twin, rng),
        *(first_seconds(arm, tracker, motion) for tracker in trackers),
        twin_miss(arm, twin, motion),
    )


def run(seed: int, index: int) -> Result:
    arm = draw(seed, index)
    with TemporaryDirectory() as folder:
        warnings, swing = calibrate(arm, file := Path(folder, "robot.yaml"))
        spring, balance, first, before, twin = judge(arm, file, Random(f"{seed}/motion/{index}"))
    return Result(spring, balance, first, before, twin, swing, warnings)


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    print(f"\nCalibrated arms of seed {args.seed}, the worst joint: errors in %, Nm and mrad RMS")
    print(f"{'':18}joints  spring  balance  first 3 s  uncalibrated  twin  swing  warnings")
    results = list(mapper(partial(run, args.seed), range(_COUNT)))
    for index, x in enumerate(results):
        arm = draw(args.seed, index)
        print(
            f"{arm.kind:18}{len(arm.told['joints']):6}{100 * x.spring:8.1f}{x.balance:9.3f}"
            f"{1e3 * x.first:11.1f}{1e3 * x.uncalibrated:14.1f}{1e3 * x.twin:6.1f}"
            f"{x.swing:7.2f}{len(x.warnings):10}"
        )
    counts = {
        f"springs within {_BARS[0]:.0%}": sum(x.spring <= _BARS[0] for x in results),
        f"first 3 s within {1e3 * _BARS[1]:g} mrad": sum(x.first <= _BARS[1] for x in results),
        "no worse than uncalibrated": sum(x.first <= x.uncalibrated for x in results),
    }
    print(f"Of {_COUNT} arms:", "; ".join(f"{what} on {n}" for what, n in counts.items()))
