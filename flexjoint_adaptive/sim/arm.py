"""An arm with elastic joints under gravity. MuJoCo does the physics of its links."""

from __future__ import annotations

import math
from collections.abc import Sequence

import mujoco

from flexjoint_adaptive.sim._arm_joint import ArmJoint
from flexjoint_adaptive.sim._arm_model import TOOL, ArmFigures, JointFigures, build_model
from flexjoint_adaptive.sim._table import TableContact, table_force

__all__ = ["ArmFigures", "ArmRig", "JointFigures", "build_model", "table_force"]

_LONGEST_STEP = 0.0005  # [s] A light link on a stiff spring rings at up to 2000 rad/s.
_INSTANT = 1e-9  # [s]


class ArmRig:
    """Starts at rest at `start` [rad], or at zero, with each spring wound to carry its load.

    These may be changed at any time: `tool_force` [N, in the root frame] acts on the tool, and
    `tool_mass` [kg] is a point mass there. The tool meets a `table` at that height [m], slides on
    it with the coefficient `table_friction`, and presses it with `force` [N].

    If the figures name no tool, it is the last link's origin, and all of this acts on that link's
    centre of mass.
    """

    def __init__(
        self, urdf: str, joints: Sequence[str], figures: ArmFigures, start: Sequence[float] = ()
    ) -> None:
        self.figures = figures
        self._model = build_model(urdf, joints, figures)
        self._data = mujoco.MjData(self._model)
        self._indices = [int(self._model.joint(name).qposadr[0]) for name in joints]
        self._tip = int(self._model.joint(joints[-1]).bodyid[0])
        self._tool = self._model.body(TOOL).id if figures.tool else self._tip
        self._data.qpos[self._indices] = start or 0.0
        mujoco.mj_forward(self._model, self._data)
        loads = self._data.qfrc_bias[self._indices].tolist()
        rows = zip(joints, figures.each_joint(), figures.stiffness, loads, strict=True)
        self.joints = [self._joint(*row) for row in rows]
        self._blocked: list[float] = []
        self._contact, self._time, self._tool_mass = TableContact(), 0.0, 0.0
        self.tool_force: Sequence[float] = (0.0, 0.0, 0.0)
        self.table, self.table_friction, self.force = -math.inf, 0.0, 0.0
        self._data.ctrl[:] = [joint.motors[0] for joint in self.joints]
        mujoco.mj_forward(self._model, self._data)

    def _joint(self, name: str, own: JointFigures, stiffness: float, load: float) -> ArmJoint:
        position = float(self._data.joint(name).qpos[0])
        try:
            return ArmJoint(own.plant, position, load, own.preset, stiffness * own.linear)
        except ValueError as error:
            raise ValueError(f"at joint '{name}', {error}") from None

    @property
    def position(self) -> list[float]:
        return self._data.qpos[self._indices].tolist()

    @property
    def tool_position(self) -> list[float]:
        """[m] in the root frame."""
        return self._data.xpos[self._tool].tolist()

    @property
    def height(self) -> float:
        return self.tool_position[2]

    @property
    def tool_mass(self) -> float:
        return self._tool_mass

    @tool_mass.setter
    def tool_mass(self, mass: float) -> None:
        if not 0.0 <= mass < math.inf:
            raise ValueError(f"tool_mass takes a finite mass of at least 0 kg, not {mass}")
        if mass != self._tool_mass:
            self._add_mass(self._tool, mass - self._tool_mass)
            self._tool_mass = mass

    def add_payload(self, mass: float) -> None:
        """Add `mass` [kg] at the last link's centre of mass. A negative one is put down."""
        self._add_mass(self._tip, mass)

    def _add_mass(self, body: int, mass: float) -> None:
        self._model.body_mass[body] += mass
        mujoco.mj_setConst(self._model, mujoco.MjData(self._model))

    def push(self, torque: float) -> None:
        """Let `torque` [Nm] act on every joint's link."""
        self._data.qfrc_applied[self._indices] = torque

    def block(self, blocked: bool) -> None:
        """Hold every link where it is, or let go."""
        self._blocked = (self._blocked or self.position) if blocked else []

    def command(self, setpoints: Sequence[float], presets: Sequence[float] = ()) -> None:
        """Without `presets`, each qbmove is asked for the one that it started with."""
        presets = presets if len(presets) else [own.preset for own in self.figures.each_joint()]
        for joint, setpoint, preset in zip(self.joints, setpoints, presets, strict=True):
            joint.command(setpoint, preset)

    def advance(self, dt: float) -> None:
        """No step spans the arrival of a command, so each joint's dead time is exact."""
        end = self._time + dt
        while end - self._time > _INSTANT:
            until = min(end, *(joint.receive(self._time + _INSTANT) for joint in self.joints))
            count = max(1, math.ceil((until - self._time) / _LONGEST_STEP - 1e-6))
            for _ in range(count):
                self._step((until - self._time) / count)
            self._time = until
        for joint, position in zip(self.joints, self.position, strict=True):
            joint.position, joint.time = position, self._time

    def _step(self, dt: float) -> None:
        data, controls = self._data, []
        loads, springs = data.actuator_force.tolist(), self.figures.stiffness
        for joint, angle, load, k in zip(self.joints, self.position, loads, springs, strict=True):
            # Each actuator is a linear spring: to give a torque, it is wound just that far.
            output = joint.drive(angle, load, dt)
            controls.append(output if joint.linear else angle + output / k)
        data.ctrl[:] = controls
        table = self._contact.force(self.tool_position, self.table, self.table_friction, dt)
        self.force = table[2]
        data.xfrc_applied[self._tool, :3] = [
            a + b for a, b in zip(table, self.tool_force, strict=True)
        ]
        self._model.opt.timestep = dt
        mujoco.mj_step(self._model, data)
        if self._blocked:
            data.qpos[self._indices], data.qvel[:] = self._blocked, 0.0

    def read(self) -> tuple[list[float], list[Sequence[float]]]:
        readings = [joint.read() for joint in self.joints]
        return [reading[0] for reading in readings], [reading[1:] for reading in readings]
