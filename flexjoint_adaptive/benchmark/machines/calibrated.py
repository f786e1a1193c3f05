"""Calibrate a machine from its names and limits alone, and track from the first moment on."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive.benchmark.machines.runs import Autopilot, named_angles
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.identify.calibration import Calibration
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.sim.machine import Machine, State

_KNOWN = ("joints", "motors.", "limits.", "robot_description")
_LONGEST = 60.0  # [s] for each joint.
_EPOCH = 100.0  # [s] A stamp of zero means none.


class Calibrated(NamedTuple):
    """The parameters found, how long the motion took [s], and the links' widest swing [rad]."""

    told: dict[str, Any]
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
        told = read_parameters(file, "adaptive_controller")
    swing = max(float(abs(log.link - log.link[0]).max()) for log in calibration.logs.values())
    return Calibrated(told, times[-1] / len(calibration.joints), swing)


def first_seconds(machine: Machine, told: dict[str, Any], count: int = 4) -> list[float]:
    """The worst joint's RMS error [rad] in each of the first seconds of the first motion."""
    machine = replace(machine, told=told, events=[])
    times, errors = machine.run(Autopilot(machine, count), -0.5, count)
    seconds = (errors[(times >= k) & (times < k + 1)] for k in range(count))
    return [float(np.sqrt(np.mean(second**2, axis=0)).max()) for second in seconds]
