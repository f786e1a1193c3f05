"""Read trajectory messages in slices, so that a long one does not hold up the setpoints."""

from __future__ import annotations

from builtin_interfaces.msg import Duration, Time
from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectory

from flexjoint_adaptive.execution.goal import Goal, Reading
from flexjoint_adaptive.execution.tolerances import Tolerances
from flexjoint_adaptive.motion.request import Refusal, Request, check_size

POINTS_A_SLICE = 100


def seconds(stamp: Time | Duration) -> float:
    """A stamp or a duration as one number."""
    return stamp.sec + 1e-9 * stamp.nanosec


def make_goal(node: Node, message: JointTrajectory, tolerances: Tolerances) -> Goal:
    """A goal for a message that has just come."""
    now = node.get_clock().now().nanoseconds * 1e-9
    return Goal(read(message), tolerances, seconds(message.header.stamp), now)


def read(message: JointTrajectory) -> Reading:
    """The message as a request.

    This empties the message: freeing the points takes as long as reading them, and an action
    server would keep them for as long as the result.
    """
    points = message.points
    message.points = []
    check_size(len(points))
    points.reverse()
    times, positions, velocities, accelerations = [], [], [], []
    while points:
        point = points.pop()
        if point.effort:
            raise Refusal(f"point {len(times)} has efforts, but the motors take positions")
        times.append(seconds(point.time_from_start))
        positions.append(point.positions)
        velocities.append(point.velocities)
        accelerations.append(point.accelerations)
        if len(times) % POINTS_A_SLICE == 0:
            yield
    return Request(message.joint_names, times, positions, velocities, accelerations)
