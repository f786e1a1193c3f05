"""What the composite law tells the modes, and the user, about each joint."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flexjoint_adaptive._core.law.feedback.loop import Loop
from flexjoint_adaptive._core.law.learning.learner import Learner
from flexjoint_adaptive.control._event import Event, about
from flexjoint_adaptive.control.law import Traits
from flexjoint_adaptive.control.tuning import Tuning

_FINEST = 0.001  # [rad] A finer encoder shows no error that is worth a change of mode.
_MOST_PLAY = 0.2  # [rad] Friction that takes more is likelier a contact that was learned.
_GIVE_MARGIN = 0.2  # Of the spring's deflection, by which the learned give may be too low.
_SKEW = 0.015  # [s] A motor's reading that is this much older than the link's earns a warning,
_BAD_FIT = 0.15  # and so does a larger residual, over the spring's reach.


def traits(loop: Loop, learner: Learner) -> list[Traits]:
    model, found = loop.model, []
    # A servo's gear may stick so hard that it would count as a contact, and never be learned.
    friction = model.coulomb + learner.friction_doubt * model.layout.rigid
    columns = model.inertia, friction, model.dead_band, model.give
    tool = loop.softness.tool
    drags = tool.drag(loop.external) if tool else 0.0 * friction
    for joint, inertia, friction, band, give, drag in zip(
        loop.joints, *(column.tolist() for column in (*columns, drags)), strict=True
    ):
        stiffness = joint.stiffness
        play = 2.0 * (friction * (1.0 / stiffness + give) + band)  # From one side to the other.
        yields = give * stiffness + (_GIVE_MARGIN if learner.trained else Traits().give)
        frequency, resolution = math.sqrt(stiffness / inertia), max(joint.resolution, _FINEST)
        play, drag = min(play, _MOST_PLAY), min(drag / stiffness, _MOST_PLAY)
        learning = learner.trained, joint.learned
        found.append(Traits(frequency, play, yields, resolution, *learning, drag))
    return found


def warnings(loop: Loop, learner: Learner, tuning: Tuning, held: Sequence[bool]) -> list[Event]:
    found, feels, tool = [], tuning.feels, loop.softness.tool
    if tool and tool.axes:
        found += tool.warnings(tuning.tool_stiffness)
    if (tuning.guiding or tuning.tool_stiffness.any()) and not learner.trained:
        text = "the arm's weight is not known yet: calibrate it, or move it for some seconds"
        found.append(Event("untrained", text))
    misfits, caps, skews = (
        x.tolist() for x in (learner.misfit, loop.softness.links.cap, loop.model.skew)
    )
    for k, (joint, feel) in enumerate(zip(loop.model.layout.joints, feels, strict=True)):
        if loop.joints[k].sensors.spiky():
            text = "its motor angle has spikes, and is left out while it is bad"
            found.append(about(joint.name, "motor_spikes", text))
        if misfits[k] > _BAD_FIT and not held[k]:
            text = "bandwidth lowered: the model explains the motion badly"
            found.append(about(joint.name, "bad_fit", text, misfit=misfits[k]))
        if 0.0 < caps[k] < feel.stiffness and not feel.follow_spring:
            text = f"its stiffness is capped at {caps[k]:.3g} Nm/rad by its delay and spring"
            found.append(about(joint.name, "stiffness_capped", text, stiffness=caps[k]))
        if feel.touch and not learner.trained:
            text = "a touch goes unnoticed until it has moved for some seconds"
            found.append(about(joint.name, "touch_untrained", text))
        if skews[k] > _SKEW:
            text = f"its motor angle is about {1e3 * skews[k]:.0f} ms older than its link's"
            found.append(about(joint.name, "motor_older", text, age=skews[k]))
    return found
