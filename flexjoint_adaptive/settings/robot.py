"""Build the robot's description from the controller's parameter values."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

from flexjoint_adaptive.control.dynamics import Dynamics, LoneLinks
from flexjoint_adaptive.control.law import Law, needs_motors
from flexjoint_adaptive.control.plugins import find_law, find_spring
from flexjoint_adaptive.control.robot import Gear, Joint, Limits, Robot
from flexjoint_adaptive.control.springs import Spring
from flexjoint_adaptive.settings.parameter import ParameterError

if TYPE_CHECKING:
    from flexjoint_adaptive.control.urdf import UrdfLinks

T = TypeVar("T")
Values = Mapping[str, Any]

_DEFAULT_LIMITS = {"lower": -2 * math.pi, "upper": 2 * math.pi, "velocity": 8.0}
_SETPOINT_HEADROOM = 1.5  # A motor must outrun its link to wind the spring.
_LOWEST_FLOOR = 1e-9
_LEAST_REDUCTION = 1e-6


def build_robot(values: Values) -> Robot:
    """The robot, with limits and floors that were not given taken from URDF, law and spring."""
    names = values["joints"]
    dynamics: Dynamics
    if values["robot_description"]:
        dynamics = links = named("robot_description", _urdf_links, values)
        known = [links.limits(index) for index in range(len(names))]
    else:
        dynamics = LoneLinks([_inertia(values, name) for name in names])
        known = [{} for _ in names]
    joints = tuple(_joint(values, *pair) for pair in zip(names, known, strict=True))
    _check_motors(joints, named("law", find_law, values["law"]))
    return Robot(joints, dynamics, values["rate"])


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
    return _parsed(values["robot_description"], tuple(values["joints"]))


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


def _joint(values: Values, name: str, known: Mapping[str, float]) -> Joint:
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
        share = named("law", find_law, values["law"]).default_floor
        floor = [max(float(f"{share * k:.6g}"), _LOWEST_FLOOR) for k in initial]
    floor = floor * len(initial) if len(floor) == 1 else floor
    check_length(f"{prefix}.floor", floor, spring)
    motors = tuple(motor for motor in values[f"motors.{name}"] or () if motor)
    limits = _limits(values, name, known)
    step, gear = values[f"encoder_step.{name}"], _gear(values, name)
    return Joint(name, motors, model, spring, tuple(initial), tuple(floor), limits, step, gear)


def _gear(values: Values, name: str) -> Gear:
    parameter = f"transmission.{name}.mechanical_reduction"
    reduction = values.get(parameter, 1.0)
    if abs(reduction) < _LEAST_REDUCTION:
        raise ParameterError(
            f"parameter '{parameter}' takes a size of at least {_LEAST_REDUCTION:g}, "
            f"not {reduction:g}; 1 means no gear"
        )
    return Gear(reduction, values.get(f"transmission.{name}.offset", 0.0))


def _limits(values: Values, name: str, known: Mapping[str, float]) -> Limits:
    given = {field.name: values[f"limits.{name}.{field.name}"] for field in fields(Limits)}
    chosen = {**_DEFAULT_LIMITS, **known, **{k: v for k, v in given.items() if v is not None}}
    chosen.setdefault("setpoint_velocity", _SETPOINT_HEADROOM * chosen["velocity"])
    if chosen["lower"] >= chosen["upper"]:
        raise ParameterError(
            f"parameter 'limits.{name}.lower' takes a number below 'limits.{name}.upper' "
            f"({chosen['upper']:g}), not {chosen['lower']:g}"
        )
    return Limits(**chosen)


def _check_motors(joints: tuple[Joint, ...], law: type[Law]) -> None:
    taken = {joint.name for joint in joints}
    for joint in joints:
        start, motors = f"parameter 'motors.{joint.name}' takes", list(joint.motors)
        needed = needs_motors(law, [joint])
        if joint.spring.uses_preset and len(motors) != 2 and (motors or needed):
            raise ParameterError(f"{start} two names for the {joint.model} spring, not {motors}")
        if len(motors) > 2 or (needed and not motors):
            raise ParameterError(
                f"{start} one or two names, not {motors}; `law: composite` needs none"
            )
        for motor in motors:
            if motor in taken:
                raise ParameterError(f"{start} names of its own, but '{motor}' is in use")
            taken.add(motor)
