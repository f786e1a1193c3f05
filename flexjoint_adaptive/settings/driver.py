"""The parameters of `qbmove_driver`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flexjoint_adaptive.settings.parameter import Parameter, ParameterError, resolve

MOST_DEVICES = 5  # Each takes about 1 ms of a 5 ms cycle.

TABLE = (
    Parameter("port", "text", None, "The serial port, best named under /dev/serial/by-id."),
    Parameter("joints", "texts", None, "The shaft joint of each device, five at most."),
    Parameter(
        "motors.<joint>",
        "texts",
        None,
        "The names of motor 1 and motor 2 in `joint_states`.",
        derived="the joint's name with `motor_1` and `motor_2` for `shaft`",
    ),
    Parameter(
        "ids.<joint>",
        "integer",
        None,
        "The device's id on the bus.",
        low=1,
        high=255,
        derived="the joint's place in `joints`, from 1",
    ),
    Parameter("robot_description", "text", "", "Not used; it lets all nodes share one file."),
    Parameter("rate", "number", 200.0, "How often each device is read.", "Hz", 10, 1000),
    Parameter(
        "presets.<joint>",
        "number",
        None,
        "The stiffness preset to ramp to at start-up, held to the largest one.",
        "rad",
        low=0,
        high=3.2,
        derived="the measured preset",
    ),
    Parameter(
        "max_presets.<joint>",
        "number",
        None,
        "The largest preset. It can only lower the device's own.",
        "rad",
        low=0,
        high=3.2,
        derived="the device's",
    ),
    *(
        Parameter(
            f"motor_limits.<joint>.{side}",
            "number",
            None,
            f"The {side} limit of both motors. It can only narrow the device's own.",
            "rad",
            low=-100,
            high=100,
            derived="the device's",
        )
        for side in ("lower", "upper")
    ),
    Parameter(
        "speed_limit",
        "number",
        9.0,
        "The fastest that a motor's reference moves. One step is 7.5 ms of it at most.",
        "rad/s",
        0.01,
        20,
    ),
    Parameter("preset_speed", "number", 0.5, "How fast a preset is ramped to.", "rad/s", 0.01, 10),
    Parameter(
        "stall_timeout",
        "number",
        2.0,
        "How long a motor may stall before its reference is backed off to it. 0 only warns.",
        "s",
        0,
        3600,
    ),
    Parameter(
        "enable_on_start",
        "flag",
        True,
        "Switch the motors on at start-up, where they stand. False leaves them as they are found.",
    ),
    Parameter(
        "on_exit",
        "text",
        "hold",
        "`hold` leaves the motors at their last setpoint; `release` switches them off.",
        choices=("hold", "release"),
    ),
    Parameter(
        "baud_rate",
        "integer",
        2_000_000,
        "As the devices are set: 2000000 or 460800.",
        "bit/s",
        9600,
        3_000_000,
    ),
    Parameter(
        "reply_timeout",
        "number",
        0.004,
        "A reply that takes longer is dropped.",
        "s",
        0.001,
        0.1,
    ),
)


def complete(given: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter's checked value, with ids and motor names filled in."""
    values = resolve(TABLE, given)
    joints = values["joints"]
    if len(joints) > MOST_DEVICES:
        raise ParameterError(
            f"parameter 'joints' names {len(joints)} devices, but a port serves {MOST_DEVICES} "
            "at most; run one driver per port"
        )
    for place, joint in enumerate(joints, start=1):
        _complete_joint(values, joint, place)
    _refuse_repeats("ids", [values[f"ids.{joint}"] for joint in joints])
    _refuse_repeats("motors", [*joints, *(m for j in joints for m in values[f"motors.{j}"])])
    return values


def _complete_joint(values: dict[str, Any], joint: str, place: int) -> None:
    values[f"ids.{joint}"] = values[f"ids.{joint}"] or place
    motors = values[f"motors.{joint}"]
    if motors is None:
        pattern = joint if "shaft" in joint else f"{joint}_shaft"
        values[f"motors.{joint}"] = [pattern.replace("shaft", f"motor_{n}") for n in (1, 2)]
    elif len(motors) != 2 or not all(motors):
        raise ParameterError(f"parameter 'motors.{joint}' takes two motor names, not {motors}")
    lower, upper = (values[f"motor_limits.{joint}.{side}"] for side in ("lower", "upper"))
    if lower is not None and upper is not None and lower >= upper:
        raise ParameterError(
            f"parameter 'motor_limits.{joint}.lower' ({lower:g}) must be below upper ({upper:g})"
        )


def _refuse_repeats(group: str, items: list[Any]) -> None:
    for item in items:
        if items.count(item) > 1:
            raise ParameterError(
                f"parameters '{group}.<joint>' use {item!r} twice; give each its own"
            )
