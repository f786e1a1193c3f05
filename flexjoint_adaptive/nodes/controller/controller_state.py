"""Reference, feedback and error as joint_trajectory_controller's clients read them."""

from __future__ import annotations

from array import array
from operator import sub

from trajectory_msgs.msg import JointTrajectoryPoint

from flexjoint_adaptive.execution.supervisor import Supervisor


def fill_points(
    supervisor: Supervisor,
    desired: JointTrajectoryPoint,
    actual: JointTrajectoryPoint,
    error: JointTrajectoryPoint,
) -> int:
    """Fill in the latest step, and return the next point's number.

    The error is desired minus actual.
    """
    measurement = supervisor.measurement
    assert measurement is not None
    position, velocity, acceleration = supervisor.reference.sample(measurement.time)
    speeds = supervisor.controller.velocity
    desired.positions = array("d", position)
    desired.velocities = array("d", velocity)
    desired.accelerations = array("d", acceleration)
    actual.positions = array("d", measurement.position)
    actual.velocities = array("d", speeds)
    error.positions = array("d", map(sub, position, measurement.position))
    error.velocities = array("d", map(sub, velocity, speeds))
    *times, index = supervisor.goals.progress()
    for point, time in zip((desired, actual), times, strict=True):
        point.time_from_start.sec, point.time_from_start.nanosec = divmod(round(1e9 * time), 10**9)
    return index
