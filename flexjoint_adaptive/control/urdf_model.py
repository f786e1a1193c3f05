"""From a URDF's text to Pinocchio's model. urdfdom decides what is one, as it does for ROS."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import pinocchio

from flexjoint_adaptive.stderr import captured_stderr

LARGEST = 8_000_000  # Characters.
MOST_JOINTS = 2000  # The parser recurses along a chain.
MOST_MOVING = 100  # Joints in the dynamics. Pinocchio's memory grows with the cube of this,
LONGEST_CHAIN = 32  # and the learner's with the square of those that it fits together.
_DROPPED = re.compile(
    r"Error: *(.*)\n.*\nError: *Could not parse inertial element for Link \[(.*)\]"
)


def parse(urdf: str, joints: Sequence[str]) -> Any:
    """The whole model, if it has the `joints` and all that they move; else all its faults."""
    check_size(joints)
    if len(urdf) > LARGEST or len(re.findall(r"<child\s", urdf)) > MOST_JOINTS:
        raise ValueError(f"it has over {LARGEST // 10**6} MB, or over {MOST_JOINTS} joints")
    with captured_stderr() as said:  # The parser says what is wrong only there.
        try:
            model = pinocchio.buildModelFromXML(urdf.strip().lstrip("\ufeff"))
        except (ValueError, RuntimeError) as error:
            raise ValueError(_refusal(urdf, said() or str(error))) from None
        dropped = _DROPPED.findall(said())
    turning = [
        name
        for name, joint in list(zip(model.names, model.joints, strict=True))[1:]
        if joint.shortname().startswith("JointModelR")
    ]
    faults = [
        f"link '{link}': {reason}" for reason, link in dropped if _lost(model, joints, reason, link)
    ]
    for name in joints:
        if name not in turning:
            has = ", ".join(turning) or "none"
            faults.append(f"it has no revolute or continuous joint '{name}' (it has {has})")
        elif model.inertias[model.getJointId(name)].mass < 0.0:
            faults.append(f"the link of '{name}' has a negative mass")
    if faults:
        raise ValueError("; ".join(faults) + _xacro_hint(urdf))
    for frame in model.frames:  # Pinocchio cannot lock a joint whose name a link has too.
        if frame.type == pinocchio.FrameType.BODY:
            frame.name = f"link {frame.name}"
    return model


def related(model: Any, joints: Sequence[str]) -> list[str]:
    """The other joints with one axis that carry any of `joints`, or ride on one."""
    ours = set(map(model.getJointId, joints))
    near = {other for index in ours for other in (*model.supports[index], *model.subtrees[index])}
    return [model.names[i] for i in sorted(near - ours - {0}) if model.joints[i].nv == 1]


def check_size(joints: Sequence[str], others: Sequence[str] = ()) -> None:
    if len(joints) + len(others) > MOST_MOVING:
        raise ValueError(
            f"more than {MOST_MOVING} joints are controlled ({len(joints)}) or move with those "
            f"({len(others)}); make those fixed that do not matter, or run several controllers"
        )


def reduced(model: Any, joints: Sequence[str]) -> Any:
    """With every other joint locked at zero."""
    locked = [index for index, name in enumerate(model.names) if index and name not in joints]
    return pinocchio.buildReducedModel(model, locked, pinocchio.neutral(model))


def _lost(model: Any, joints: Sequence[str], reason: str, link: str) -> bool:
    """Whether a number that was given is unreadable, in a link that the `joints` move."""
    if "must have" in reason or not model.existBodyName(link):
        return False
    frame = model.frames[model.getBodyId(link)]
    carrier = frame.parentJoint if hasattr(frame, "parentJoint") else frame.parent
    return any(model.names[index] in joints for index in model.supports[carrier])


def _refusal(urdf: str, said: str) -> str:
    reasons = re.findall(r"^Error: *(?:Error=)?(.*)", said, re.MULTILINE) or [said]
    if "DEPTH_EXCEEDED" in reasons[0]:
        return "its elements are nested too deeply: the parser takes at most 500 levels"
    kind = "XML" if reasons[0].startswith("XML_") or "<" not in urdf else "a valid URDF"
    return f"it is not {kind} ({'; '.join(reasons[:8])}){_xacro_hint(urdf)}"


def _xacro_hint(urdf: str) -> str:
    return "; expand its xacro, as robot.launch.py does" if "<xacro:" in urdf else ""
