"""The rig, sensors and wiring that the simulator's parameters describe."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flexjoint_adaptive.settings.parameter import ParameterError
from flexjoint_adaptive.settings.robot import named
from flexjoint_adaptive.sim._parameters import (
    MOST_PRESET,
    PER_JOINT,
    TABLE,
    complete,
    is_linear,
    of_joint,
    without_effect,
)
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig, Rig
from flexjoint_adaptive.sim.sensors import Misreading, SensorFigures
from flexjoint_adaptive.sim.servo import ServoFigures
from flexjoint_adaptive.sim.strings import StringFigures, StringPlant
from flexjoint_adaptive.sim.wiring import JointWiring, Wiring

if TYPE_CHECKING:
    from flexjoint_adaptive.sim.arm import ArmRig

__all__ = [
    "MOST_PRESET", "PER_JOINT", "TABLE", "build_arm", "build_rig", "complete", "load_tool",
    "of_joint", "plant_figures", "sensor_figures", "wiring", "without_effect",
]  # fmt: skip

_LINK, _SERVO = PlantFigures(), ServoFigures()


def build_rig(values: Mapping[str, Any]) -> Rig:
    """The rig that resolved values describe."""
    for joint in values["joints"]:
        most = 1 if any(of_joint(values, joint)["plant.curve"]) else 2
        if len(values[f"motors.{joint}"] or ()) > most:
            raise ParameterError(f"parameter 'motors.{joint}' takes at most {most} name(s) here")
    if values["robot_description"]:
        return build_arm(values)
    return QbmoveRig(*(_plant(of_joint(values, joint)) for joint in values["joints"]))


def _plant(values: Mapping[str, Any]) -> Plant:
    figures, position = plant_figures(values), values["plant.position"]
    if not any(string := values["plant.string"]):
        return named("plant.gravity", Plant, figures, position, values["plant.preset"])
    if len(string) != 3 or not all(string) or not figures.curve:
        raise ParameterError(
            f"parameter 'plant.string' takes 3 lengths and a 'plant.curve', not {string}"
        )
    return named("plant.position", StringPlant, figures, StringFigures(*string), position)


def wiring(values: Mapping[str, Any]) -> Wiring:
    joints = []
    for joint in values["joints"]:
        own = of_joint(values, joint)
        if not own["servo.reduction"]:
            raise ParameterError("parameter 'servo.reduction' must not be zero; 1 means no gear")
        names = values[f"motors.{joint}"] or [], values[f"deflection_sensor.{joint}"]
        gear = (own[f"servo.{name}"] for name in ("reduction", "zero", "geared_commands"))
        joints.append(JointWiring(joint * values["sensor.links"], *names, *gear))
    return Wiring(joints, values["output"] == "motors")


def sensor_figures(values: Mapping[str, Any]) -> SensorFigures:
    names = ("noise", "spikes", "spike_height", "delay")
    faults = {name: values[f"sensor.{name}"] for name in names}
    link = Misreading(values["sensor.link_zero"], values["sensor.link_scale"])
    return SensorFigures(**faults, encoder_step=values["encoder_step"], link=link)


def plant_figures(values: Mapping[str, Any]) -> PlantFigures:
    link = {name: values.get(f"plant.{name}") for name in vars(_LINK)}
    for name in ("springs", "exponents"):
        if len(values[f"plant.{name}"]) != 2:
            raise ParameterError(f"parameter 'plant.{name}' takes 2 numbers, not {link[name]}")
        link[name] = tuple(values[f"plant.{name}"])
    link["curve"] = tuple(values["plant.curve"]) if any(values["plant.curve"]) else ()
    link.update(servo=_servo_figures(values), encoder_step=values["encoder_step"])
    return PlantFigures(**link)  # type: ignore[arg-type]


def _servo_figures(values: Mapping[str, Any]) -> ServoFigures:
    usual = vars(_SERVO).items()
    return ServoFigures(**{name: values.get(f"servo.{name}", value) for name, value in usual})


def build_arm(values: Mapping[str, Any], start: Sequence[float] = ()) -> ArmRig:
    """It starts at `start` [rad], or else at each joint's `plant.position`."""
    try:
        from flexjoint_adaptive.sim.arm import ArmFigures, ArmRig, JointFigures
    except ModuleNotFoundError:
        raise ParameterError(
            "parameter 'robot_description' needs MuJoCo in the simulator: pip install mujoco"
        ) from None
    figures = ArmFigures(
        tuple(values[f"arm.stiffness.{joint}"] for joint in values["joints"]),
        lag=values["servo.lag"],
        delay=values["servo.delay"],
        mass_scale=values["arm.mass_scale"],
        encoder_step=values["encoder_step"],
        tilt=values["arm.tilt"],
        servo=_servo_figures(values),
        tool=values["tool.frame"],
    )
    urdf, joints, own_figures = values["robot_description"], values["joints"], []
    for joint, usual in zip(joints, figures.each_joint(), strict=True):
        own, linear = of_joint(values, joint), is_linear(values, joint)
        plant = plant_figures(own)
        for name in ("viscous", "coulomb") * linear:  # Unless set, it goes with the stiffness.
            if getattr(plant, name) == getattr(_LINK, name):
                plant = replace(plant, **{name: getattr(usual.plant, name)})
        own_figures.append(JointFigures(plant, own["plant.preset"], linear))
    figures = replace(figures, joints=tuple(own_figures))
    start = start or [of_joint(values, joint)["plant.position"] for joint in joints]
    rig = named("robot_description", ArmRig, urdf, joints, figures, start)
    load_tool(rig, values)
    return rig


def load_tool(rig: ArmRig, values: Mapping[str, Any]) -> None:
    """Give the rig the values for its tool and table."""
    force, table = values["arm.tool_force"], values["arm.table"]
    if len(force) != 3:
        raise ParameterError(f"parameter 'arm.tool_force' takes 3 numbers, not {force}")
    rig.tool_force, rig.tool_mass = force, values["arm.tool_mass"]
    rig.table, rig.table_friction = table, values["arm.table_friction"]
