"""Calibrate a machine from its names and limits alone, and track from the first moment on."""

from __future__ import annotations

import argparse
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive.benchmark.machines import table
from flexjoint_adaptive.benchmark.machines.runs import Autopilot, named_angles
from flexjoint_adaptive.benchmark.workers import Mapper
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.identify.calibration import Calibration
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.sim import _settings as simulator
from flexjoint_adaptive.sim.machine import Machine, State
from flexjoint_adaptive.sim.sensors import SensorFigures

_KNOWN = ("joints", "motors.", "limits.", "robot_description")
_OTHERS = ["qbmove, gravity", "qbmove, cable", "dead time in", "hobby servo", "MACCEPA, spikes"]
_OTHERS += ["bus servo, no motor angle"]
_KINDS = [*(("drawn", index) for index in range(6)), *((kind, 0) for kind in _OTHERS)]
_LONGEST = 60.0  # [s] for each joint.
_EPOCH = 100.0  # [s] A stamp of zero means none.


class Calibrated(NamedTuple):
    """The parameters found, how long the motion took [s], and the links' widest swing [rad]."""

    told: dict[str, Any]
    twin: dict[str, Any]
    seconds: float
    swing: float


class _Over(Exception):
    """The calibration has ended."""


def calibrate(machine: Machine) -> Calibrated:
    given = {name: value for name, value in machine.told.items() if name.startswith(_KNOWN)}
    calibration, times = Calibration(given), []

    def pilot(time: float, state: State) -> Vector | None:
        if not calibration.moving:
            raise _Over
        times.append(time)
        angles = named_angles(given, state)
        message = list(angles), list(angles.values()), (), _EPOCH + state.stamp, _EPOCH + time
        if calibration.ready:
            return calibration.step(*message)
        calibration.watch(*message)
        return None

    with suppress(_Over):
        replace(machine, events=[]).run(pilot, 0.0, _LONGEST * len(calibration.joints))
    with TemporaryDirectory() as folder:
        file = Path(folder, "robot.yaml")
        found = {joint: calibration.identify(joint) for joint in calibration.logs}
        file.write_text(calibration.file(found), encoding="utf-8")
        told, twin = (read_parameters(file, node) for node in ("adaptive_controller", "simulator"))
    swing = max(float(abs(log.link - log.link[0]).max()) for log in calibration.logs.values())
    return Calibrated(told, twin, times[-1] / len(calibration.joints), swing)


def first_seconds(machine: Machine, told: dict[str, Any], count: int = 4) -> list[float]:
    """The worst joint's RMS error [rad] in each of the first seconds of the first motion."""
    machine = replace(machine, told=told, events=[])
    times, errors = machine.run(Autopilot(machine, count), -0.5, count)
    seconds = (errors[(times >= k) & (times < k + 1)] for k in range(count))
    return [float(np.sqrt(np.mean(second**2, axis=0)).max()) for second in seconds]


def twin_miss(machine: Machine, twin: dict[str, Any]) -> float:
    """The RMS gap [rad] between a machine and its twin, both sent the machine's own motion."""
    values = simulator.complete({**twin, "plant.position": 0.0})
    copy = replace(machine, build=partial(simulator.build_rig, values), sensors=SensorFigures())

    def pilot(_: float, state: State) -> Vector:  # By the stamps, as in a log.
        return machine.motion.sample(state.stamp)[0]

    true, predicted = (replace(one, events=[]).run(pilot, -0.5, 10.0)[1] for one in (machine, copy))
    true, predicted = true[: len(predicted)], predicted[: len(true)]
    return float(np.sqrt(np.mean((true - predicted) ** 2)))


def report(args: argparse.Namespace, mapper: Mapper) -> None:
    print(f"\nCalibrated machines of seed {args.seed}: motion [s], swing [rad], and error [mrad]")
    print(f"{'':26}motion  swing  twin  in each of the first seconds")
    for kind, line in zip(_KINDS, mapper(partial(_row, args.seed), _KINDS), strict=True):
        print(f"{kind[0]:26}{line}", flush=True)


def _row(seed: int, kind: tuple[str, int]) -> str:
    machine = table.draw(kind[0], seed, kind[1])
    found = calibrate(machine)
    errors = (f"{1e3 * error:5.1f}" for error in first_seconds(machine, found.told))
    miss = 1e3 * twin_miss(machine, found.twin)
    return f"{found.seconds:6.0f}{found.swing:7.2f}{miss:6.1f}  {' '.join(errors)}"
