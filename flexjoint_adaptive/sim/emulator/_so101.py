"""An SO-101 behind its Feetech bus: a follower in MuJoCo, and a leader that a hand moves."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.sim import _bus_servos as servos
from flexjoint_adaptive.sim.emulator import _feetech as at
from flexjoint_adaptive.sim.public_robots import urdf
from flexjoint_adaptive.sim.signals import ENCODER_STEP

_MIDDLE = 2048  # [ticks] at the URDF's zero
# Within the URDF's limits, and but for the gripper's about its zero, as LeRobot takes them [ticks].
_RANGES = ((800, 3296), (912, 3184), (948, 3148), (968, 3128), (262, 3834), (1936, 3184))
_OVERLOADED = 32  # The bit in a servo's status.


class So101(at.FeetechBus):
    """The servos hold a calibration already, as `write_calibration` gives it to LeRobot."""

    def __init__(self) -> None:
        super().__init__(len(servos.SO101))
        for servo, (low, high) in zip(self.servos, _RANGES, strict=True):
            servo[at.LOWEST], servo[at.HIGHEST] = low, high
            servo[at.POSITION] = servo[at.GOAL] = _MIDDLE

    def write_calibration(self, path: Path) -> None:
        keys = ("id", "homing_offset", "range_min", "range_max")
        registers = dict(zip(keys, (at.ID, at.HOMING, at.LOWEST, at.HIGHEST), strict=True))
        motors = {
            joint: {"drive_mode": 0, **{key: servo[where] for key, where in registers.items()}}
            for joint, servo in zip(servos.SO101, self.servos, strict=True)
        }
        text = json.dumps(motors, indent=4).encode()
        if path.exists() and path.read_bytes() != text:
            raise FileExistsError(f"{path} holds another calibration; name a new file")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text)

    def _show(self, angles: Vector) -> None:
        for servo, angle in zip(self.servos, angles, strict=True):
            servo[at.POSITION] = (round(angle / ENCODER_STEP) + _MIDDLE - servo[at.HOMING]) % 4096

    def _each(self, register: at.Register) -> np.ndarray:
        return np.array([servo[register] for servo in self.servos])


class Leader(So101):
    """Its `motion` begins when a program first asks where it is."""

    def __init__(self, motion: Reference) -> None:
        super().__init__()
        self._motion = motion

    @property
    def elapsed(self) -> float:
        return 0.0 if self.polled is None else self.time - self.polled

    def advance(self, dt: float) -> None:
        super().advance(dt)
        self._show(self._motion.sample(self.elapsed)[0])


class Follower(So101):
    """It starts with its torque on. `arm` has the true angles, the table and the objects.

    A servo whose duty stays above its overload threshold for its protection time is cut to its
    protective torque, until it is asked for less.
    """

    def __init__(self, servo: servos.BusServo = servos.STS3215) -> None:
        super().__init__()
        self.arm = servos.ServoArm(urdf("so101"), servos.SO101, servo)
        self._most_duty, self._strained = servo.most_duty, np.zeros(len(self.servos))
        self._goals = self._each(at.GOAL)
        for one in self.servos:
            one[at.TORQUE] = 1

    def advance(self, dt: float) -> None:
        super().advance(dt)
        arm, each = self.arm, self._each
        goals = each(at.GOAL).clip(each(at.LOWEST), each(at.HIGHEST)) + each(at.HOMING)
        angles = ENCODER_STEP * (goals - _MIDDLE)
        if (goals != self._goals).any():
            self._goals = goals
            arm.command(angles.tolist())
        arm.gain = servos.P_GAIN * each(at.P_COEFFICIENT)
        most = np.minimum(each(at.MOST_TORQUE) / 1000, self._most_duty) * each(at.TORQUE)
        asked = np.minimum(arm.gain * abs(angles - arm.position), most)
        self._strained = (self._strained + dt) * (asked > each(at.OVERLOAD) / 100)
        tripped = self._strained > each(at.PATIENCE) / 100
        arm.most_duty = np.where(tripped, each(at.PROTECTIVE) / 100, most) * self.powered
        arm.advance(dt)
        self._show(arm.position)
        for servo, duty, cut in zip(self.servos, arm.duty.tolist(), tripped.tolist(), strict=True):
            servo[at.LOAD], servo[at.STATUS] = round(1000 * duty), _OVERLOADED * cut
