"""Calibrate drawn arms with `Calibrator`, and track with `Tracker` from the first moment on."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Mapping
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive._calibrator import Calibrator
from flexjoint_adaptive.benchmark.machines._drawn_arms import Arm, draw, shipped
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.settings._sections import SIMULATOR
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.sim import _settings as simulator
from flexjoint_adaptive.sim._arm_joint import ArmJoint
from flexjoint_adaptive.sim.motions import Waves, random_waves
from flexjoint_adaptive.tracker import Tracker

_COUNT, _SHIPPED = 20, ("arm3", "qbarm")
_WAIT, _FIRST = 0.5, 3.0  # [s] for which the controller holds, and then is judged.
_MOTION = (0.6, 1.2, 4.0)  # [rad], [rad/s] and [rad/s²] at most: twice the calibrated range.
_BEND = 0.05  # [rad] either way of a spring's load, over which its stiffness is compared.
_POSES, _RANGE = 50, 1.5  # At which gravity is compared, up to so far [rad] either way of zero.
_BARS = (0.15, 0.002)  # On a spring, and on the first seconds [rad].


class Errors(NamedTuple):
    """The worst joint's figures, in SI units. `spring` is a share, and `balance` a torque."""

    spring: float
    balance: float
    first: float
    uncalibrated: float
    twin: float


class Loop:
    """A simulated arm, in a loop such as its owner would write."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        values = simulator.complete(values)
        self.rig, self._wiring = simulator.build_arm(values), simulator.wiring(values)
        self._period, self.time = 1.0 / values["rate"], 0.0

    @property
    def motors(self) -> list[float]:
        return [float(np.mean(joint.motors)) for joint in self.rig.joints]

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
        bend, preset = np.mean(true.motors) - true.position, np.ptp(true.motors) / 2
        ours = [joint.spring.torque(joint.initial, bend + x, preset) for x in (-_BEND, _BEND)]
        real = [_torque(true, true, x) for x in (-_BEND, _BEND)]
        errors.append(abs(np.ptp(ours) * arm.scale / np.ptp(real) - 1.0))
    return float(max(errors))


def balance_error(arm: Arm, twin: Mapping[str, Any], rng: Random) -> float:
    """The largest torque [Nm] that the model would feel on the untouched arm, at rest anywhere."""
    true, model, errors = simulator.complete(arm.true), simulator.complete(twin), []
    for _ in range(_POSES):
        pose = [rng.uniform(-_RANGE, _RANGE) for _ in true["joints"]]
        rigs = (simulator.build_arm(values, pose).joints for values in (true, model))
        errors += [_torque(b, a) - _torque(b, b) for a, b in zip(*rigs, strict=True)]
    return float(np.abs(errors).max())


def twin_miss(arm: Arm, twin: Mapping[str, Any], motion: Waves) -> float:
    """The worst joint's RMS gap [rad] between the arm and its twin, sent the same commands."""
    loops, gaps = (Loop(arm.true), Loop(twin)), []
    home = np.array(loops[0].motors)

    def direct(time: float, _: object) -> dict[str, float]:
        return dict(zip(arm.told["joints"], home + motion.sample(time)[0], strict=True))

    while loops[0].time < 2 * _FIRST:
        gaps.append(loops[0].tick(direct) - loops[1].tick(direct))
    return float(np.sqrt(np.mean(np.square(gaps), axis=0)).max())


def judge(arm: Arm, file: Path, rng: Random) -> Errors:
    motion = Waves([random_waves(rng, *_MOTION) for _ in arm.told["joints"]])
    twin, tracker = read_parameters(file, SIMULATOR), Tracker(file)
    return Errors(
        spring_error(arm, tracker),
        balance_error(arm, twin, rng),
        first_seconds(arm, tracker, motion),
        first_seconds(arm, Tracker(parameters=arm.told), motion),
        twin_miss(arm, twin, motion),
    )


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    print(f"\nCalibrated arms of seed {args.seed}, the worst joint: errors in %, Nm and mrad RMS")
    print(f"{'':20}joints  spring  balance  first 3 s  uncalibrated  twin  swing  warnings")
    arms = [*(draw(args.seed, index) for index in range(_COUNT)), *map(shipped, _SHIPPED)]
    results = list(mapper(_run, arms, [f"{args.seed}/motion/{k}" for k in range(len(arms))]))
    for arm, (x, warnings, swing) in zip(arms, results, strict=True):
        print(
            f"{arm.kind:20}{len(arm.told['joints']):6}{100 * x.spring:8.1f}{x.balance:9.3f}"
            f"{1e3 * x.first:11.2f}{1e3 * x.uncalibrated:14.2f}{1e3 * x.twin:6.1f}"
            f"{swing:7.2f}{len(warnings):10}"
        )
    drawn = [result[0] for result in results[:_COUNT]]
    counts = {
        f"springs within {_BARS[0]:.0%}": sum(x.spring <= _BARS[0] for x in drawn),
        f"first 3 s within {1e3 * _BARS[1]:g} mrad": sum(x.first <= _BARS[1] for x in drawn),
        "no worse than uncalibrated": sum(x.first <= x.uncalibrated for x in drawn),
    }
    print(f"Of the {_COUNT} drawn:", "; ".join(f"{what} on {n}" for what, n in counts.items()))


def _run(arm: Arm, seed: str) -> tuple[Errors, list[str], float]:
    with TemporaryDirectory() as folder:
        warnings, swing = calibrate(arm, file := Path(folder, "robot.yaml"))
        return judge(arm, file, Random(seed)), warnings, swing


def _torque(spring: ArmJoint, bent: ArmJoint, more: float = 0.0) -> float:
    """Of one joint's spring [Nm], if it were `bent` as another's is, and by so much `more`."""
    first, last = np.subtract(bent.motors, bent.position)[[0, -1]] + more
    return spring.linear * first or sum(spring.figures.spring_torques(first, last))
