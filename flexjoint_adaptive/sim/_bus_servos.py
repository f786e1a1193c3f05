"""Bus servos on an arm in MuJoCo: a proportional loop on a DC motor, through a gear with friction.

The equations and the three servos' figures are the Coulomb and viscous model of Better Actuator
Models (BAM, github.com/Rhoban/bam), whose authors fitted them to real servos.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import mujoco
import numpy as np

from flexjoint_adaptive.sim._arm_model import ArmFigures, build_model
from flexjoint_adaptive.sim._table import table_force
from flexjoint_adaptive.sim.signals import ENCODER_STEP, DelayLine

_STEP = 0.002  # [s] of physics. The servos ring at under 60 rad/s.
_OBJECT = 50.0  # [Nm/rad] of what a joint closes on: far harder than its servo


@dataclass(frozen=True)
class BusServo:
    """In SI units, at the output shaft. The duty is `gain` times the error beyond the `dead_zone`.

    The firmware's own target follows the command after a `delay`, and at `speed` at most.
    """

    gain: float
    most_duty: float
    volts: float
    torque_constant: float
    resistance: float
    rotor: float
    coulomb: float
    viscous: float
    speed: float = math.inf
    delay: float = 0.005
    dead_zone: float = 0.0


P_GAIN = 0.166  # [1/rad] of an STS3215's duty, for each unit of its P coefficient
STS3215 = BusServo(16 * P_GAIN, 0.97, 7.4, 1.212, 2.676, 0.0284, 0.0524, 0.0591, speed=5.2)
XL330 = BusServo(1.151, 1.0, 7.5, 0.3867, 4.017, 0.00181, 0.0128, 0.00366)
MX64 = BusServo(5.056, 0.9625, 15.0, 1.622, 3.949, 0.01195, 0.0904, 0.0117)
# With the delay, dead zone and friction that robomotic/ElRobotSysId measured: usual, and worst.
MEASURED = replace(STS3215, delay=0.08, dead_zone=4 * ENCODER_STEP, coulomb=0.3)
WORST = replace(STS3215, delay=0.145, dead_zone=18 * ENCODER_STEP, coulomb=0.41)

SO101 = ("shoulder_pan", "shoulder_lift", "elbow_flex", "wrist_flex", "wrist_roll", "gripper")
PENDULUM = """<robot name="pendulum"><link name="base"/>
<joint name="joint" type="continuous"><parent link="base"/><child link="arm"/><axis xyz="0 1 0"/>
</joint><link name="arm"><inertial><origin xyz="0 0 -0.15"/><mass value="{mass}"/>
<inertia ixx="1e-6" iyy="1e-6" izz="1e-6" ixy="0" ixz="0" iyz="0"/></inertial></link></robot>"""


class ServoArm:
    """Starts at zero, which is also every servo's target. Arrays have an entry for each joint.

    `gain` and `most_duty` may be changed, as the firmware does. A joint meets an object below its
    entry in `objects` [rad], and the last link's origin meets a `table` at that height [m].
    """

    def __init__(self, urdf: str, joints: Sequence[str], servo: BusServo) -> None:
        self._servo, count = servo, len(joints)
        damping = servo.viscous + servo.torque_constant**2 / servo.resistance
        figures = ArmFigures((1.0,) * count, viscous=damping, coulomb=servo.coulomb)
        self._model = build_model(urdf, joints, replace(figures, armature=servo.rotor))
        self._model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_ACTUATION
        self._data = mujoco.MjData(self._model)
        self._indices = np.array([self._model.joint(name).qposadr[0] for name in joints])
        self._tip = int(self._model.joint(joints[-1]).bodyid[0])
        self._commands = DelayLine(servo.delay, np.zeros(count))
        self._target, self.duty = np.zeros(count), np.zeros(count)
        self.gain, self.most_duty = np.full(count, servo.gain), np.full(count, servo.most_duty)
        self.objects, self.table = np.full(count, -np.inf), -math.inf
        self.force = self._depth = 0.0
        mujoco.mj_forward(self._model, self._data)

    @property
    def position(self) -> list[float]:
        return self._data.qpos[self._indices].tolist()

    @property
    def height(self) -> float:
        return float(self._data.xpos[self._tip, 2])

    def command(self, setpoints: Sequence[float], presets: Sequence[float] = ()) -> None:
        self._commands.send(ENCODER_STEP * np.rint(np.divide(setpoints, ENCODER_STEP)))

    def read(self) -> tuple[list[float], list[Sequence[float]]]:
        links = [ENCODER_STEP * round(angle / ENCODER_STEP) for angle in self.position]
        return links, [(link,) for link in links]

    def advance(self, dt: float) -> None:
        servo, data = self._servo, self._data
        stall = servo.volts * servo.torque_constant / servo.resistance
        for command, step in self._commands.steps(dt, _STEP):
            angle = data.qpos[self._indices]
            self._target += (command - self._target).clip(-servo.speed * step, servo.speed * step)
            self._target = np.where(self.most_duty, self._target, angle)  # It starts from there.
            error = self._target - angle
            error -= error.clip(-servo.dead_zone, servo.dead_zone)
            self.duty = (self.gain * error).clip(-self.most_duty, self.most_duty)
            pressed = _OBJECT * np.maximum(self.objects - angle, 0.0)
            data.qfrc_applied[self._indices] = stall * self.duty + pressed
            before, self._depth = self._depth, max(self.table - self.height, 0.0)
            self.force = data.xfrc_applied[self._tip, 2] = table_force(self._depth, before, step)
            self._model.opt.timestep = step
            mujoco.mj_step(self._model, data)
