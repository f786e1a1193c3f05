"""Hand guiding: the reference is dragged behind the links, as a slider with dry friction is."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive._core.controller import Controller
from flexjoint_adaptive._core.reference.goals import Goals
from flexjoint_adaptive._core.safety.safety import Safety
from flexjoint_adaptive.control.dynamics import Vector
from flexjoint_adaptive.control.law import Law
from flexjoint_adaptive.motion.reference import Reference

# A link may be this far from its reference and not drag it. That slack holds the arm still, though
# the model of its weight is off, so it grows with the spring's deflection under that weight.
_LEAST_SLACK = 0.008  # [rad] A few steps of an encoder.
_SAG_SHARE = 0.08  # Of that deflection. It holds about a tenth of the weight,
_MOST_SLACK = 0.03  # [rad] and more would show as the hand lets go.
_UNTRAINED = 5.0  # Times all that, for a model that has seen no motion.
_FASTEST = 1.5  # [rad/s] A hand leads no faster, and a load that was not announced sinks no faster.
_LONGEST = 0.05  # [s] A gap in the states earns no longer step.
_TORN = 0.25  # [rad] beyond the slack. No light hand does that, so the reference then stays.


def follow(goals: Goals, controller: Controller, dt: float) -> None:
    """Call it with each sample. Any motion brakes first."""
    if goals.active or goals.pending:
        goals.stop("the arm is being guided")
    if controller.safety and goals.time >= goals.reference.end_time:
        _drag(goals.reference, controller.law, controller.safety, goals.position, min(dt, _LONGEST))


def _drag(reference: Reference, law: Law, safety: Safety, links: Vector, dt: float) -> None:
    """That is feedback, so it is on the budget."""
    rest, limits = np.array(reference.sample(reference.end_time)[0]), reference.limits
    sag = abs([joint.now.feedforward for joint in safety.joints] - rest)
    slack = np.minimum(_LEAST_SLACK + _SAG_SHARE * sag, _MOST_SLACK)
    error = links - rest
    pull = np.maximum(abs(error) - slack * (1.0 if law.trained else _UNTRAINED), 0.0)
    allowed = [joint.budget.gain * joint.budget.bandwidth**2 for joint in safety.joints]
    step = np.minimum(pull, np.minimum(limits.velocity, _FASTEST) * allowed * dt) * (pull < _TORN)
    if step.any():
        reference.reset(limits.including(rest).clip(rest + np.sign(error) * step).tolist())
