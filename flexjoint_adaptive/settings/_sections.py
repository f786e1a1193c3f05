"""Which node takes which keys, so that one file can serve them all.

A key's family is its first part, with the dot if more follow: `rate`, or `limits.`.
`tool.frame` is a family of its own, since the simulator takes no other key of the tool.
"""

from __future__ import annotations

CONTROLLER, DRIVER, SIMULATOR = "adaptive_controller", "qbmove_driver", "simulator"
PLAYER, VISUALIZER = "trajectory_player", "visualizer"
_EVERYONES = "joints motors. robot_description"
_FAMILIES = {
    CONTROLLER: "action_monitor_rate adapt autostart constraints. deflection_sensor. encoder_step. "
    "estimates_file gains. guiding identified. impedance. inertia. law limits. output rate "
    "record speed_scaling springs. start_preset. state_timeout stream_prediction "
    "stream_smoothing tool. tool.frame transmission. velocity_filter",
    DRIVER: "baud_rate enable_on_start ids. max_presets. motor_limits. on_exit port preset_speed "
    "presets. rate reply_timeout speed_limit stall_timeout",
    SIMULATOR: "arm. deflection_sensor. encoder_step lockstep output per_joint. plant. push. rate "
    "sensor. servo. tool.frame",
    PLAYER: "controller cycles file loop presets scale send_presets",
    VISUALIZER: "frame joint",
}
FAMILIES = {node: {*own.split(), *_EVERYONES.split()} for node, own in _FAMILIES.items()}


def family(name: str) -> str:
    return name if name == "tool.frame" else "".join(name.partition(".")[:2])


def owners(name: str) -> list[str]:
    return [node for node, families in FAMILIES.items() if family(name) in families]


def is_for_others(name: str, node: str) -> bool:
    """Whether one of our nodes passes over this key where it stands for all of them."""
    return node in FAMILIES and bool(found := owners(name)) and node not in found
