"""One joint's error from the plan, kept true when the plan or the model changes."""

from __future__ import annotations

from flexjoint_adaptive._core.law.model.joint_model import JointModel, within
from flexjoint_adaptive._core.law.model.state import (
    LINK,
    LINK_RATE,
    MOTOR,
    MOTOR_RATE,
    OFFSET,
    TORQUE,
    Row,
)
from flexjoint_adaptive._core.law.signals.sensors import Sample
from flexjoint_adaptive.copyable import Copyable


class Belief(Copyable):
    """At one time: the `planned` quantities, and the `error` from them."""

    def __init__(self, planned: Row, error: Row) -> None:
        self.planned, self.error = planned, error
        self.link = planned[LINK] + error[LINK]
        self.speed = planned[LINK_RATE] + error[LINK_RATE]
        self.deflection_offset = error[MOTOR] - error[LINK]
        """The spring's deflection beyond the planned one [rad]."""
        self.deflection = planned[MOTOR] - planned[LINK] + self.deflection_offset


def at_rest(model: JointModel, planned: Row, sample: Sample, setpoint: float) -> Belief:
    """The motor stands at `setpoint`, and whatever bends the spring is a disturbance."""
    torque = model.torque(sample.motor - sample.link, sample.preset)
    angles = [sample.link - planned[LINK], sample.motor - planned[MOTOR]]
    disturbances = [planned[TORQUE] - torque, sample.motor + model.give * torque - setpoint]
    return Belief(planned, [*angles, 0.0, -planned[MOTOR_RATE], *disturbances])


def remainder(model: JointModel, preset: float, stiffness: float, belief: Belief) -> float:
    """The spring's torque beyond the plan's that the tangent `stiffness` leaves out [Nm].

    It is bounded, so that no spring, however steep, can make the filter diverge.
    """
    beyond = model.torque(belief.deflection, preset) - belief.planned[TORQUE]
    return within(beyond - stiffness * belief.deflection_offset, stiffness * model.furthest)


def rebase(belief: Belief, planned: Row, old: JointModel, new: JointModel, preset: float) -> Belief:
    """The same state against another plan. What a new model explains is no longer a disturbance."""
    error = belief.error.copy()
    for part in range(TORQUE):
        error[part] += belief.planned[part] - planned[part]
    if new is not old:
        softer = old.torque(belief.deflection, preset) - new.torque(belief.deflection, preset)
        later = new.lag + new.dead_time - old.lag - old.dead_time
        offset = later * planned[MOTOR_RATE] + (new.give - old.give) * planned[TORQUE]
        error[TORQUE] = _left(error[TORQUE], planned[TORQUE] - belief.planned[TORQUE] + softer)
        error[OFFSET] = _left(error[OFFSET], offset)
    return Belief(planned, error)


def _left(found: float, explained: float) -> float:
    """Only what the observer had `found` can be handed over: towards zero, and no further."""
    return min(max(found + explained, min(found, 0.0)), max(found, 0.0))
