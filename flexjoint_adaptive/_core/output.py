"""From setpoints on the links' side to what `motor_commands` holds."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flexjoint_adaptive.control.law import Measurement, split_motors
from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.control.transmissions import Gear
from flexjoint_adaptive.copyable import Copyable

PRESET_SPEED = 0.5  # [rad/s] The law follows a spring that changes no faster.
_LONGEST_STEP = 0.025  # [s] A late sample earns no larger step of the preset.
_KEPT = 0.05  # [rad] A preset that is measured this close to the last one sent has not changed.


class Output(Copyable):
    """A value for each of `names`. Two motors stand at the setpoint plus and minus the preset."""

    def __init__(self, robot: Robot) -> None:
        self._joints = robot.joints
        self._paired = [len(j.motors) == 2 and robot.commands_each_motor for j in robot.joints]
        self._geared = [j.transmission != Gear() and j.geared_commands for j in robot.joints]
        self.names = [
            name
            for joint in robot.joints
            for name in (joint.motors if robot.commands_each_motor else ()) or (joint.name,)
        ]
        self._presets = [math.inf] * len(robot.joints)
        self._asked = {k: j.start_preset for k, j in enumerate(robot.joints) if j.start_preset}
        self.winding_up = bool(self._asked)
        """Whether the presets have yet to reach those for the start. A slack link cannot follow."""
        self._time = 0.0

    def start(self, measurement: Measurement) -> None:
        """Keep the presets as they are measured."""
        self._time = measurement.time
        for index, motors in enumerate(measurement.motors or ()):
            if motors and abs(split_motors(motors)[1] - self._presets[index]) > _KEPT:
                self._presets[index] = split_motors(motors)[1]
                self.winding_up |= bool(self._joints[index].start_preset)

    def ask(self, presets: Sequence[float]) -> None:
        """Ramp to a preset [rad] for each joint, within its limit."""
        if len(presets) != len(self._joints) or not all(map(math.isfinite, presets)):
            raise ValueError(f"it takes {len(self._joints)} finite number(s), not {presets[:8]}")
        for index, joint in enumerate(self._joints):
            self._asked[index] = min(max(float(presets[index]), 0.0), joint.limits.preset)

    def commands(self, setpoint: Sequence[float], time: float) -> list[float]:
        step, self._time = PRESET_SPEED * min(max(time - self._time, 0.0), _LONGEST_STEP), time
        for index, asked in self._asked.items():
            self._presets[index] += min(max(asked - self._presets[index], -step), step)
        if self.winding_up:
            self.winding_up = any(abs(x - self._presets[k]) > 1e-9 for k, x in self._asked.items())
        commands: list[float] = []
        for index, angle in enumerate(setpoint):
            preset = self._presets[index]
            angles = [angle + preset, angle - preset] if self._paired[index] else [angle]
            if self._geared[index]:
                angles = list(map(self._joints[index].transmission.to_motor, angles))
            commands += angles
        return commands
