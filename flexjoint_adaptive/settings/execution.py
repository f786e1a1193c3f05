"""The parameters of `adaptive_controller` that are not about the law."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from flexjoint_adaptive._core.reference.goals import Goals
from flexjoint_adaptive._core.reference.tolerances import Band, Tolerances
from flexjoint_adaptive.motion.targets import PREDICTION, SMOOTHING
from flexjoint_adaptive.settings.parameter import Parameter, expand

TABLE = (
    Parameter(
        "autostart",
        "flag",
        True,
        "Configure and activate at start. If false, the node waits for a lifecycle manager.",
    ),
    Parameter(
        "state_timeout",
        "number",
        0.45,
        "How long a link or motor may go without a usable state before that is a fault. "
        "Until then, feedforward goes on alone.",
        unit="s",
        low=0.05,
        high=60.0,
    ),
    Parameter(
        "estimates_file",
        "text",
        "",
        "The file that `~/save_estimates` writes. If it exists at start, it is loaded.",
        live=True,
    ),
    Parameter(
        "record",
        "text",
        "",
        "A CSV file to which `Tracker` writes every step. The node does not; the launch files "
        "have `record:=` for that.",
    ),
    Parameter(
        "speed_scaling",
        "number",
        1.0,
        "Trajectories run at this fraction of their speed; 0 pauses them. "
        "`~/speed_scaling_input` sets it too.",
        low=0.0,
        high=1.0,
        live=True,
    ),
    Parameter(
        "stream_prediction",
        "number",
        PREDICTION,
        "How far a stream of targets may be extrapolated, so that the link does not trail it; "
        "0 turns that off.",
        unit="rad",
        low=0.0,
        high=1.0,
        live=True,
    ),
    Parameter(
        "stream_smoothing",
        "number",
        SMOOTHING,
        "The least time over which each target of a stream is blended in. A longer one makes the "
        "motors smoother, and tracking less accurate. With a `rigid` joint, the default is 0.11.",
        unit="s",
        low=0.01,
        high=0.5,
        live=True,
    ),
    Parameter(
        "action_monitor_rate",
        "number",
        20.0,
        "How often an action's client gets feedback.",
        unit="Hz",
        low=0.1,
        high=200.0,
    ),
    Parameter(
        "constraints.<joint>.trajectory",
        "number",
        0.0,
        "The largest position error before a trajectory's last point; 0 turns the check off.",
        unit="rad",
        low=0.0,
        high=100.0,
        live=True,
    ),
    Parameter(
        "constraints.<joint>.goal",
        "number",
        0.02,
        "The largest position error with which a goal succeeds; 0 turns the check off. "
        "A `rigid` joint's default is 0.08.",
        unit="rad",
        low=0.0,
        high=100.0,
        live=True,
    ),
    Parameter(
        "constraints.stopped_velocity_tolerance",
        "number",
        0.1,
        "The largest link speed with which a goal succeeds; 0 turns the check off.",
        unit="rad/s",
        low=0.0,
        high=100.0,
        live=True,
    ),
    Parameter(
        "constraints.goal_time",
        "number",
        0.5,
        "How long after its last point a goal may take to succeed; 0 waits for ever. "
        "With a `rigid` joint, the default is 2.",
        unit="s",
        low=0.0,
        high=3600.0,
        live=True,
    ),
)


def is_all(names: Iterable[str], joints: Sequence[str]) -> bool:
    """Whether these parameters are all of this table, so that the law need not hear of them."""
    return expand(TABLE, joints).keys() >= set(names)


def apply(values: Mapping[str, Any], goals: Goals) -> None:
    """Put the values that shape the reference to work."""
    goals.reference.prediction = values["stream_prediction"]
    goals.reference.smoothing = values["stream_smoothing"]
    goals.scale(values["speed_scaling"])


def tolerances(values: Mapping[str, Any]) -> Tolerances:
    """The default tolerances that these parameter values describe."""
    joints = values["joints"]
    path = [values[f"constraints.{joint}.trajectory"] for joint in joints]
    goal = [values[f"constraints.{joint}.goal"] for joint in joints]
    stopped = [values["constraints.stopped_velocity_tolerance"]] * len(joints)
    return Tolerances(
        Band(joints, path, [0.0] * len(joints)),
        Band(joints, goal, stopped),
        values["constraints.goal_time"],
    )
