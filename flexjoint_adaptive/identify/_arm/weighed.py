"""A URDF with the masses that were found, for the twin."""

from __future__ import annotations

from collections.abc import Mapping
from xml.etree import ElementTree

import numpy as np

from flexjoint_adaptive.identify._arm.links import about_centre
from flexjoint_adaptive.logs.recording import Values

_THINNEST = 1e-4  # Of a body's largest second moment. MuJoCo takes no flatter body.
_SMALLEST = 1e-12  # [kg m²]


def weighed(urdf: str, bodies: Mapping[str, Values]) -> str:
    """Each joint's link takes its whole body, so the links that are fixed to it lose their mass."""
    robot = ElementTree.fromstring(urdf.strip().lstrip("\ufeff"))
    links = {link.get("name"): link for link in robot.findall("link")}
    ends = {
        joint.get("name"): [
            end.get("link") for x in ("parent", "child") for end in joint.findall(x)
        ]
        for joint in robot.findall("joint")
    }
    for joint, body in bodies.items():
        riding = [ends[joint][1]]
        for name in riding:
            riding += [end[1] for j, end in ends.items() if end[0] == name and j not in bodies]
            for inertial in links[name].findall("inertial"):
                links[name].remove(inertial)
        links[riding[0]].append(_inertial(body))
    return ElementTree.tostring(robot, encoding="unicode")


def _inertial(body: Values) -> ElementTree.Element:
    """Of the nearest body that could exist."""
    mass, centre, inertia = about_centre(body)
    moments, axes = np.linalg.eigh(np.trace(inertia) / 2 * np.eye(3) - inertia)
    spread = axes * np.maximum(moments, max(_THINNEST * moments[-1], _SMALLEST)) @ axes.T
    inertia = np.trace(spread) * np.eye(3) - spread
    entries = {
        f"i{'xyz'[row]}{'xyz'[column]}": f"{inertia[row, column]:.7g}"
        for row, column in zip(*np.triu_indices(3), strict=True)
    }
    inertial = ElementTree.Element("inertial")
    ElementTree.SubElement(inertial, "origin", xyz=" ".join(f"{x:.7g}" for x in centre))
    ElementTree.SubElement(inertial, "mass", value=f"{mass:.7g}")
    ElementTree.SubElement(inertial, "inertia", entries)
    return inertial
