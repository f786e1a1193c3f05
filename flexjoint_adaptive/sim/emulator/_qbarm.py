"""The simulator's arm behind the serial bus: a device for each joint, and one physics for all."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.settings.parameter import ParameterError
from flexjoint_adaptive.sim._settings import build_arm, complete, of_joint
from flexjoint_adaptive.sim.emulator.memory import Firmware, Memory
from flexjoint_adaptive.sim.emulator.qbmove import EmulatedQbmove

if TYPE_CHECKING:
    from flexjoint_adaptive.sim.arm import ArmRig


class ArmQbmove(EmulatedQbmove):
    """Joint `index` of the `arm`. Whichever of the `chain` advances takes the others along."""

    def __init__(self, memory: Memory, arm: ArmRig, index: int, chain: list[ArmQbmove]) -> None:
        super().__init__(memory, arm.joints[index])  # type: ignore[arg-type]
        self.arm, self._chain = arm, chain

    def _step(self, dt: float) -> None:
        time = self.time + dt
        for device in self._chain:
            device._drive(dt)
        self.arm.advance(dt)
        for device in self._chain:
            device._keep_time(time)


def arm_devices(file: Path, firmware: Firmware) -> list[ArmQbmove]:
    """The arm that a parameter file gives the simulator, at the ids that it gives the driver."""
    values = complete(read_parameters(file, "simulator"))
    if not values["robot_description"]:
        raise ParameterError(f"{file} has no `robot_description`, so it describes no arm")
    for joint in values["joints"]:
        if len(values[f"motors.{joint}"] or ()) != 2 or any(of_joint(values, joint)["plant.curve"]):
            raise ParameterError(
                f"{file}: '{joint}' is no qbmove, which has two `motors` and no `plant.curve`"
            )
    ids, arm = _ids(file, values), build_arm(values)
    chain: list[ArmQbmove] = []
    chain += [ArmQbmove(Memory(number, firmware), arm, k, chain) for k, number in enumerate(ids)]
    return chain


def _ids(file: Path, values: Mapping[str, Any]) -> list[int]:
    given = read_parameters(file, "qbmove_driver")
    names = [f"ids.{joint}" for joint in values["joints"]]
    ids = [given.get(name) for name in names]
    fit = [number for number in ids if type(number) is int and 1 <= number <= 255]
    if len(set(fit)) < len(ids):
        raise ParameterError(
            f"{file}: {', '.join(names)} take distinct numbers from 1 to 255, not {ids}"
        )
    return fit
