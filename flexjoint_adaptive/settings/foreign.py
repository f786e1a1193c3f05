"""The keys of a joint_trajectory_controller file that mean nothing here."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

_PID = (
    "p|i|d|ff_velocity_scale|[iu]_clamp(_min|_max)?|antiwindup(_strategy)?|tracking_time_constant"
    "|error_deadband|angle_wraparound|normalize_error"
)
_KEYS = re.compile(
    r"(command|state)_interfaces|command_joints|cmd_timeout|open_loop_control|state_publish_rate"
    r"|allow_(partial_joints_goal|integration_in_goal_trajectories|nonzero_velocity_at_\w+)"
    r"|allow_trajectory_replacement"
    r"|interpolat(ion_method|e_from_desired_state)|set_last_command_interface_value_as_\w+"
    r"|hardware_state_has_offset|stop_trajectory_duration|speed_scaling\..+|positions_upsampling\..+"
    r"|type|update_rate|is_async|thread_priority|async_parameters\..+"
    r"|constraints\.(decelerate_on_cancel|.+\.max_deceleration_on_cancel)"
    rf"|gains\..+\.({_PID})"
)


def ignored(given: Mapping[str, Any]) -> list[str]:
    """Those among the `given` names."""
    return [name for name in given if _KEYS.fullmatch(name)]


def warning(given: Mapping[str, Any]) -> str:
    """One line that lists them; empty if there are none."""
    names = ", ".join(ignored(given))
    return names and f"these keys of joint_trajectory_controller have no effect here: {names}"
