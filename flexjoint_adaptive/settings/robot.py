"""Build the robot's description from the controller's parameter values."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

from flexjoint_adaptive._core.plugins import find_law, find_spring, find_transmission
from flexjoint_adaptive.control.dynamics import Dynamics, LoneLinks
from flexjoint_adaptive.control.law import Law, needs_motors
from flexjoint_adaptive.control.robot import Identified, Joint, Limits, Robot
from flexjoint_adaptive.control.springs import Spring
from flexjoint_adaptive.control.transmissions import Transmission
from flexjoint_adaptive.settings import _rigid
from flexjoint_adaptive.settings.parameter import Faults, ParameterError

if TYPE_CHECKING:
    from flexjoint_adaptive.control._tool import Tool
    from flexjoint_adaptive.control.urdf import UrdfLinks

T = TypeVar("T")
Values = Mapping[str, Any]

_DEFAULT_LIMITS = {"lower": -2 * math.pi, "upper": 2 * math.pi, "velocity": 8.0}
_SETPOINT_HEADROOM = 1.5  # A motor must outrun its link to wind the spring.
_LOWEST_FLOOR = 1e-9
_LEAST_REDUCTION = 1e-6


def build_robot(values: Values, faults: Faults | None = None) -> Robot:
    """The robot, with limits and floors that were not given taken from URDF, law and spring.

    It raises with the `faults` that were found before, too.
    """
    names, faults = values["joints"], faults or Faults()
    dynamics: Dynamics
    known: list[Mapping[str, float]] = [{} for _ in names]
    inertias, joints, tool, frame = [], [], None, values.get("tool.frame")
    with faults.noted():
        if values["robot_description"]:
            dynamics = links = named("robot_description", _urdf_links, values)
            known = [links.limits(index) for index in range(len(names))]
            tool = named("tool.frame", _tool, links, frame) if frame else None
        elif frame:
            raise ParameterError("parameter 'tool.frame' needs a URDF in 'robot_description'")
    for name, limits in zip(names, known, strict=True):
        with faults.noted():
            inertias += [] if values["robot_description"] else [_inertia(values, name)]
        joints += _joint(values, name, limits, faults)
    with faults.noted():
        _check_motors(joints, named("law", find_law, values["law"]), faults)
    faults.raise_any()
    if inertias:
        dynamics = LoneLinks(inertias)
    return Robot(tuple(joints), dynamics, values["rate"], values.get("output") == "motors", tool)


def named(parameter: str, make: Callable[..., T], *arguments: Any) -> T:
    """Call `make`, and put the parameter's name on whatever it refuses."""
    try:
        return make(*arguments)
    except ValueError as error:
        raise ParameterError(f"parameter '{parameter}': {error}") from None


def check_length(parameter: str, value: list[float], spring: Spring) -> None:
    if len(value) != len(spring.labels):
        raise ParameterError(
            f"parameter '{parameter}' takes {len(spring.labels)} "
            f"number(s), [{', '.join(spring.labels)}], not {value}"
        )


def _urdf_links(values: Values) -> UrdfLinks:
    links = _parsed(values["robot_description"], tuple(values["joints"])).copy()
    links.rotors = _rigid.rotors(values, links.inertia([0.0] * len(values["joints"])).diagonal())
    return links


def _tool(links: UrdfLinks, frame: str) -> Tool:
    from flexjoint_adaptive.control._tool import Tool

    return Tool(links, frame)


def rigid_defaults(given: Values, joints: list[str]) -> dict[str, Any]:
    """A starting spring for each rigid joint, and an inertia where there is no URDF."""
    rigid, urdf = _rigid.joints_among(given, joints), given.get("robot_description")
    inertias = {joint: given.get(f"inertia.{joint}") or _rigid.INERTIA for joint in rigid}
    if rigid and urdf and isinstance(urdf, str):
        links = named("robot_description", _urdf_links, {**given, "joints": joints})
        inertias = dict(zip(joints, links.inertia([0.0] * len(joints)).diagonal(), strict=True))
    values: dict[str, Any] = {f"inertia.{joint}": _rigid.INERTIA for joint in rigid if not urdf}
    for joint in rigid:
        inertia = inertias[joint] if isinstance(inertias[joint], float) else _rigid.INERTIA
        values[f"springs.{joint}.initial"] = [_rigid.stiffness(inertia)]
    return values


@lru_cache(maxsize=2)  # A live change of a gain must not parse the URDF again.
def _parsed(urdf: str, joints: tuple[str, ...]) -> UrdfLinks:
    from flexjoint_adaptive.control.urdf import UrdfLinks  # Lone links need no Pinocchio.

    return UrdfLinks(urdf, joints)


def _inertia(values: Values, name: str) -> float:
    if values[f"inertia.{name}"] is None:
        raise ParameterError(
            f"parameter 'inertia.{name}' is missing; it takes the link's inertia [kg m²], "
            "unless 'robot_description' gives a URDF"
        )
    return values[f"inertia.{name}"]


def _joint(values: Values, name: str, known: Mapping[str, float], faults: Faults) -> list[Joint]:
    """The one joint, or none if it has a fault."""
    spring = drive = None
    with faults.noted():
        spring = _spring(values, name)
    with faults.noted():
        transmission = _transmission(values, name)
        drive = _limits(values, name, known, transmission.span), values[f"encoder_step.{name}"]
    with faults.noted():
        motors = tuple(motor for motor in values[f"motors.{name}"] or () if motor)
        sensor = values.get(f"deflection_sensor.{name}", "")
        extras = values.get(f"transmission.{name}.geared_commands", True), _identified(values, name)
        if spring and drive:
            preset = _start_preset(values, name, len(motors), drive[0])
            return [Joint(name, motors, *spring, *drive, transmission, sensor, *extras, preset)]
    return []


def _start_preset(values: Values, name: str, motors: int, limits: Limits) -> float:
    preset, parameter = values.get(f"start_preset.{name}", 0.0), f"parameter 'start_preset.{name}'"
    if preset and not (values["output"] == "motors" and motors == 2):
        raise ParameterError(
            f"{parameter} needs `output: motors` and two motors; our driver takes 'presets.{name}'"
        )
    if preset > limits.preset:
        raise ParameterError(f"{parameter} takes at most 'limits.{name}.preset', {limits.preset:g}")
    return preset


def _identified(values: Values, name: str) -> Identified | None:
    prefix = f"identified.{name}"
    if not values.get(f"{prefix}.lag"):
        return None
    for key, count in (("load", 3), ("body", 10), ("gravity", 3)):
        if len(given := values[f"{prefix}.{key}"]) != count:
            raise ParameterError(f"parameter '{prefix}.{key}' takes {count} numbers, not {given}")
    return Identified(*(values[f"{prefix}.{field.name}"] for field in fields(Identified)))


def _spring(values: Values, name: str) -> tuple[str, Spring, tuple[float, ...], tuple[float, ...]]:
    """The model's name, the model, the starting estimate and the floor."""
    prefix = f"springs.{name}"
    model, initial = values[f"{prefix}.model"], values[f"{prefix}.initial"]
    spring = named(f"{prefix}.model", find_spring, model)(
        len(initial), values[f"{prefix}.exponent"]
    )
    check_length(f"{prefix}.initial", initial, spring)
    if not any(initial):
        raise ParameterError(f"parameter '{prefix}.initial' needs a positive entry, not {initial}")
    floor = values[f"{prefix}.floor"]
    if floor is None:
        usual = named("law", find_law, values["law"]).default_floor
        share = _rigid.FLOOR if model == _rigid.RIGID else usual
        floor = [max(float(f"{share * k:.6g}"), _LOWEST_FLOOR) for k in initial]
    floor = floor * len(initial) if len(floor) == 1 else floor
    check_length(f"{prefix}.floor", floor, spring)
    return model, spring, tuple(initial), tuple(floor)


def _transmission(values: Values, name: str) -> Transmission:
    parameter = f"transmission.{name}.mechanical_reduction"
    reduction = values.get(parameter, 1.0)
    if abs(reduction) < _LEAST_REDUCTION:
        raise ParameterError(
            f"parameter '{parameter}' takes a size of at least {_LEAST_REDUCTION:g}, "
            f"not {reduction:g}; 1 means no gear"
        )
    prefix = f"transmission.{name}"
    model = named(f"{prefix}.model", find_transmission, values.get(f"{prefix}.model", "gear"))
    geometry = values.get(f"{prefix}.geometry", [0.0])
    geometry = geometry if any(geometry) else []
    if len(geometry) != len(model.labels) or not all(geometry):
        takes = f"[{', '.join(model.labels)}], all above zero" if model.labels else "nothing here"
        raise ParameterError(f"parameter '{prefix}.geometry' takes {takes}, not {geometry}")
    return model(reduction, values.get(f"{prefix}.offset", 0.0), tuple(geometry))


def _limits(
    values: Values, name: str, known: Mapping[str, float], span: tuple[float, float]
) -> Limits:
    given = {
        f.name: values[f"limits.{name}.{f.name}"] for f in fields(Limits) if f.name != "preset"
    }
    given["preset"] = values.get(f"limits.{name}.preset")
    usual = {**_DEFAULT_LIMITS, **known}
    usual["lower"], usual["upper"] = max(usual["lower"], span[0]), min(usual["upper"], span[1])
    chosen = {**usual, **{k: v for k, v in given.items() if v is not None}}
    chosen.setdefault("setpoint_velocity", _SETPOINT_HEADROOM * chosen["velocity"])
    if chosen["lower"] >= chosen["upper"]:
        raise ParameterError(
            f"parameter 'limits.{name}.lower' takes a number below 'limits.{name}.upper' "
            f"({chosen['upper']:g}), not {chosen['lower']:g}"
        )
    if chosen["lower"] < span[0] or chosen["upper"] > span[1]:
        raise ParameterError(
            f"parameters 'limits.{name}.lower' and '.upper' must lie where the transmission works, "
            f"from {span[0]:.4g} to {span[1]:.4g} rad"
        )
    return Limits(**chosen)


def _check_motors(joints: list[Joint], law: type[Law], faults: Faults) -> None:
    taken = {joint.name for joint in joints}
    for joint in joints:
        with faults.noted():
            start, motors = f"parameter 'motors.{joint.name}' takes", list(joint.motors)
            needed = needs_motors(law, [joint])
            if joint.spring.uses_preset and len(motors) != 2 and (joint.has_motor_angle or needed):
                raise ParameterError(
                    f"{start} two names for the {joint.model} spring, not {motors}"
                )
            if len(motors) > 2 or (needed and not joint.has_motor_angle):
                raise ParameterError(
                    f"{start} one or two names, not {motors}; `law: composite` needs none"
                )
            for motor in motors:
                _claim(taken, f"{start} names of its own", motor)
            if sensor := joint.deflection_sensor:
                _claim(
                    taken, f"parameter 'deflection_sensor.{joint.name}' takes a new name", sensor
                )


def _claim(taken: set[str], rule: str, name: str) -> None:
    if name in taken:
        raise ParameterError(f"{rule}, but '{name}' is in use")
    taken.add(name)
