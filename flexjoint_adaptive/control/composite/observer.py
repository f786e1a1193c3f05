"""Estimate the error from the plan, and keep it true when the plan or the model changes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.control.composite import feedback, plan
from flexjoint_adaptive.control.composite.feedback import Design
from flexjoint_adaptive.control.composite.lqg import LINK, MOTOR, MOTOR_RATE, OFFSET, PARTS, TORQUE
from flexjoint_adaptive.control.composite.model import Model, clip
from flexjoint_adaptive.control.dynamics import Matrix, Vector


class Belief(NamedTuple):
    """At one time: the `planned` quantities, and the `error` from them. A column is a joint."""

    time: float
    planned: Matrix
    error: Matrix

    @property
    def angles(self) -> Matrix:
        """Of the links, and of the motors [rad]."""
        return self.planned[: MOTOR + 1] + self.error[: MOTOR + 1]

    @property
    def twist(self) -> Matrix:
        """The springs' deflection beyond the planned one [rad]."""
        return self.error[MOTOR] - self.error[LINK]

    @property
    def deflection(self) -> Matrix:
        return self.planned[MOTOR] - self.planned[LINK] + self.twist


def at_rest(
    model: Model, presets: Vector, time: float, planned: Matrix, angles: Matrix, setpoint: Matrix
) -> Belief:
    """The motors stand at `setpoint`, and whatever bends the springs is a disturbance."""
    error = np.zeros((PARTS, len(setpoint)))
    error[: MOTOR + 1] = angles - planned[: MOTOR + 1]
    error[MOTOR_RATE] = -planned[MOTOR_RATE]
    torque = model.spring_torque(angles[MOTOR] - angles[LINK], presets)
    error[TORQUE] = planned[plan.TORQUE] - torque
    error[OFFSET] = angles[MOTOR] + model.give * torque - setpoint
    return Belief(time, planned, error)


def remainder(model: Model, presets: Vector, design: Design, belief: Belief) -> Matrix:
    """The spring's torque beyond the plan's that the tangent K leaves out [Nm].

    It is bounded, so that no spring, however steep, can make the filter diverge.
    """
    beyond = model.spring_torque(belief.deflection, presets) - belief.planned[plan.TORQUE]
    most = design.stiffness * model.layout.furthest
    return clip(beyond - design.stiffness * belief.twist, -most, most)


def predict(design: Design, belief: Belief, time: float, torque: Matrix, inputs: Matrix) -> Matrix:
    """The error at a later `time`, before its sample. `inputs` is v's mean until then."""
    error = belief.error
    for _ in range(max(round((time - belief.time) / design.period), 1)):
        error = feedback.advance(design, error, torque, inputs)
    return error


def rebase(belief: Belief, planned: Matrix, old: Model, new: Model, presets: Vector) -> Belief:
    """The same state against another plan. What a new model explains is no longer a disturbance."""
    error = belief.error.copy()
    error[plan.STATE] += belief.planned[plan.STATE] - planned[plan.STATE]
    if new is not old:
        bend = belief.deflection
        softer = old.spring_torque(bend, presets) - new.spring_torque(bend, presets)
        later = new.lag + new.dead_time - old.lag - old.dead_time
        explained = [
            planned[plan.TORQUE] - belief.planned[plan.TORQUE] + softer,
            later * planned[MOTOR_RATE] + (new.give - old.give) * planned[plan.TORQUE],
        ]
        # Only what the observer had found can be handed over: towards zero, and no further.
        found = error[TORQUE:]
        error[TORQUE:] = clip(found + explained, np.minimum(found, 0.0), np.maximum(found, 0.0))
    return Belief(belief.time, planned, error)
