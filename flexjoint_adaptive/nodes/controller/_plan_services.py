"""joint_trajectory_controller's `~/query_state` and `~/speed_scaling_input`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from flexjoint_adaptive.execution.supervisor import Supervisor
from flexjoint_adaptive.motion.outline import HISTORY
from flexjoint_adaptive.nodes.controller.trajectory_input import seconds


def offer(node: Node, supervisor: Supervisor, scale: Callable[[float], None]) -> None:
    """Each only if this control_msgs has its type. `scale` sets the speed scaling."""
    if query := _find("srv", "QueryTrajectoryState"):
        node.create_service(query, "~/query_state", partial(_answer, node, supervisor))
    if factor := _find("msg", "SpeedScalingFactor"):
        # The first gets a factor that was latched before our start; the second hears everyone.
        for durability in (DurabilityPolicy.TRANSIENT_LOCAL, DurabilityPolicy.VOLATILE):
            qos, take = (
                QoSProfile(depth=1, durability=durability),
                partial(_take, supervisor, scale),
            )
            node.create_subscription(factor, "~/speed_scaling_input", take, qos)


def _find(kind: str, name: str) -> Any:
    try:
        return getattr(import_module(f"control_msgs.{kind}"), name, None)
    except ImportError:
        return None


def _take(supervisor: Supervisor, scale: Callable[[float], None], message: Any) -> None:
    if not 0.0 <= message.factor <= 1.0:
        done = "it counts as 1" if message.factor > 1.0 else "it is ignored"
        supervisor.log(
            "warning",
            "scaling",
            f"a speed scaling of {message.factor:g} is not from 0 to 1; {done}",
        )
    if message.factor >= 0.0:
        scale(min(message.factor, 1.0))


def _answer(node: Node, supervisor: Supervisor, request: Any, response: Any) -> Any:
    """The reference at the time asked for, or now if that is zero."""
    now, reference = node.get_clock().now().nanoseconds * 1e-9, supervisor.reference
    time = supervisor.intake.clock.from_clock(seconds(request.time) or now, now)
    response.name = reference.joint_names
    if not supervisor.running:
        response.message = f"there is no reference: {supervisor.cause}"
    elif time < supervisor.goals.time - HISTORY:
        response.message = f"the reference is kept for only {HISTORY:g} s"
    else:
        response.success = True
        response.position, response.velocity, response.acceleration = reference.sample(time)
    return response
