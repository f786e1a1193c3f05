"""Declare a parameter table on a node, and check live changes against it."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter as RosParameter

from flexjoint_adaptive.nodes.common.arguments import SHARED
from flexjoint_adaptive.settings._sections import is_for_others
from flexjoint_adaptive.settings.parameter import Parameter, ParameterError, expand


def given_parameters(node: Node, kind: str = "") -> dict[str, Any]:
    """What files, `-p` and `parameter_overrides` gave the node, declared or not.

    One of ours, of this `kind`, leaves out the others' keys that stand under `/**`.
    """
    # rclpy has no public view of the overrides, and a misspelt name shows only there.
    return {
        name: given.value
        for name, given in node._parameter_overrides.items()
        if not (name in SHARED and is_for_others(name, kind))
    }


def declare(node: Node, table: Sequence[Parameter], values: Mapping[str, Any]) -> None:
    """Declare every row with its checked value. A value of None is declared as not set."""
    for name, row in expand(table, values.get("joints") or []).items():
        node.declare_parameter(name, values.get(name), describe(row), ignore_override=True)


def live_changes(
    table: Sequence[Parameter], values: Mapping[str, Any], changes: Iterable[RosParameter]
) -> dict[str, Any]:
    """The converted values that a set-parameters callback was handed, or a ParameterError.

    Parameters that ROS itself declares are left out.
    """
    rows = expand(table, values.get("joints") or [])
    changed = {}
    for change in changes:
        if row := rows.get(change.name):
            changed[change.name] = row.convert(change.name, change.value)
            if not row.live and changed[change.name] != values[change.name]:
                raise ParameterError(f"parameter '{change.name}' is read only at start-up")
    return changed


def describe(row: Parameter) -> ParameterDescriptor:
    """Typed dynamically, because `ros2 param set` sends 2 as an integer and [1, 2.5] as text."""
    descriptor = ParameterDescriptor(
        description=row.description,
        additional_constraints=row.accepts,
        dynamic_typing=True,
        read_only=not row.live,
    )
    if row.low is None and row.high is None:
        return descriptor
    if row.kind == "number":
        low, high = _bounds(row, sys.float_info.max)
        descriptor.floating_point_range = [
            FloatingPointRange(from_value=float(low), to_value=float(high))
        ]
    elif row.kind == "integer":
        low, high = _bounds(row, 2**63 - 1)
        descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
    return descriptor


def _bounds(row: Parameter, largest: float) -> tuple[float, float]:
    return -largest if row.low is None else row.low, largest if row.high is None else row.high
