"""Arms of two to six elastic joints, each drawn from a seed, with what its owner would state."""

from __future__ import annotations

import math
from random import Random
from typing import Any, NamedTuple

import numpy as np

from flexjoint_adaptive.benchmark.machines.joints import log_uniform
from flexjoint_adaptive.control.urdf import UrdfLinks
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings._sections import CONTROLLER, SIMULATOR
from flexjoint_adaptive.settings.files import read_parameters

KINDS = ("springs", "qbmoves", "springs", "qbmoves", "no motor angles")
_AXES = {
    2: ("yy", "zy"),
    3: ("zyy", "yyy"),
    4: ("zyyy", "zyxy"),
    5: ("zyyyx", "zyyxy"),
    6: ("zyyxyx", "zyyyzx"),
}
_EXPONENT = 8.999  # [1/rad] A qbmove's.
_LIMIT = 2.3  # [rad]
_MOST_SAG = 0.2  # [rad] in any pose. A much softer arm could topple over on its springs.
_POSES = 200  # In which the heaviest loads are sought.
_FASTEST_MODE = 90.0  # [rad/s] of a joint by itself.


class Arm(NamedTuple):
    """The parameters that the controller is `told`, and the simulator's `true` ones.

    The true links weigh `scale` times what the URDF says, all in all.
    """

    kind: str
    told: dict[str, Any]
    true: dict[str, Any]
    scale: float


class _Link(NamedTuple):
    axis: str
    length: float
    mass: float
    centre: float


def draw(seed: int, index: int) -> Arm:
    """Any 25 in a row have each kind with each number of joints."""
    rng, kind = Random(f"{seed}/arm/{index}"), KINDS[(index + index // 5) % len(KINDS)]
    size, weight = log_uniform(rng, 0.14, 0.3), log_uniform(rng, 0.3, 2.0)
    links = [
        _Link(axis, size * 0.8**k * rng.uniform(0.7, 1.2), weight * 0.7**k, rng.uniform(0.4, 0.7))
        for k, axis in enumerate(rng.choice(_AXES[2 + index % 5]))
    ]
    scale = rng.uniform(0.85, 1.2)
    real = [
        x._replace(
            mass=x.mass * scale * rng.uniform(0.9, 1.1), centre=x.centre + rng.gauss(0, 0.02)
        )
        for x in links
    ]
    joints, rate = [f"joint_{k + 1}" for k in range(len(links))], rng.choice([100.0, 200.0])
    told: dict[str, Any] = {"joints": joints, "robot_description": _urdf(links), "rate": rate}
    true = told | {"robot_description": _urdf(real), "tool.frame": "tool"}
    pose = [rng.uniform(-0.8, 0.8) for _ in joints]
    dynamics, delay = UrdfLinks(true["robot_description"], joints), rng.uniform(0.004, 0.05)
    poses = np.random.default_rng(0).uniform(-_LIMIT, _LIMIT, (_POSES, len(joints)))
    loads = abs(dynamics.torques(poses, 0.0 * poses, 0.0 * poses)).max(axis=0)
    rows = zip(joints, pose, dynamics.inertia(pose).diagonal(), loads, strict=True)
    for joint, position, inertia, load in rows:
        stiffness = max(inertia * log_uniform(rng, 10.0, 50.0) ** 2, load / _MOST_SAG)
        stiffness = float(min(stiffness, inertia * _FASTEST_MODE**2))
        plant, spring, motors = _spring(rng, kind, stiffness)
        plant |= {"position": position, "coulomb": stiffness * rng.uniform(0.0, 0.004)}
        plant["viscous"] = 2 * log_uniform(rng, 0.02, 0.15) * math.sqrt(stiffness * inertia)
        servo = {"lag": rng.uniform(0.015, 0.045), "delay": delay + rng.uniform(0.0, 0.005)}
        servo |= {"speed": rng.uniform(4.0, 7.0)}
        true[f"per_joint.{joint}.servo.kind"] = rng.choice(["first_order", "second_order"])
        for group, values in {"plant": plant, "servo": servo}.items():
            true |= {f"per_joint.{joint}.{group}.{key}": x for key, x in values.items()}
        told |= {f"springs.{joint}.{key}": x for key, x in spring.items()}
        if motors:
            names = [f"{joint}_motor_{n + 1}" for n in range(motors)]
            told[f"motors.{joint}"] = true[f"motors.{joint}"] = names
    return Arm(kind, told, true, sum(x.mass for x in real) / sum(x.mass for x in links))


def shipped(name: str) -> Arm:
    told, true = (read_parameters(config_path(name), node) for node in (CONTROLLER, SIMULATOR))
    return Arm(f"config/{name}.yaml", told, true, true["arm.mass_scale"])


def _spring(rng: Random, kind: str, stiffness: float) -> tuple[dict[str, Any], dict[str, Any], int]:
    """The true spring, its owner's guess, and the motors that are read."""
    guess = stiffness * log_uniform(rng, 0.5, 2.0)
    if kind != "qbmoves":
        spring = {"model": "linear", "initial": [guess]}
        return {"curve": [stiffness]}, spring, int(kind == "springs")
    preset, unequal = rng.uniform(0.35, 0.57), rng.uniform(-0.1, 0.1)
    each = 1.0 / (2 * _EXPONENT * math.cosh(_EXPONENT * preset))
    springs = (stiffness * each * np.array([1.0 + unequal, 1.0 - unequal])).tolist()
    plant = {"springs": springs, "exponents": [_EXPONENT] * 2, "preset": preset}
    return plant, {"model": "antagonistic", "initial": [guess * each] * 2}, 2


def _urdf(links: list[_Link]) -> str:
    """Thick rods in a row along x. One that turns about z first stands up, as a turret."""
    parts, parent, offset = ['<robot name="drawn"><link name="base"/>'], "base", "0 0 0.1"
    for k, (axis, length, mass, centre) in enumerate(links, start=1):
        upright = k == 1 and axis == "z"
        along = np.array([0.0, 0.0, length / 2] if upright else [length, 0.0, 0.0])
        across, about = mass * along.max() ** 2 / 10, mass * length**2 / 30
        x, y, z = np.where(along, about, across + about / 2)
        parts.append(
            f'<joint name="joint_{k}" type="revolute"><parent link="{parent}"/>'
            f'<child link="link_{k}"/><origin xyz="{offset}"/>'
            f'<axis xyz="{_words(np.eye(3)["xyz".index(axis)])}"/>'
            f'<limit lower="{-_LIMIT}" upper="{_LIMIT}" velocity="4" effort="99"/></joint>'
            f'<link name="link_{k}"><inertial><origin xyz="{_words(centre * along)}"/>'
            f'<mass value="{mass}"/><inertia ixx="{x}" iyy="{y}" izz="{z}" '
            'ixy="0" ixz="0" iyz="0"/></inertial></link>'
        )
        parent, offset = f"link_{k}", _words(along)
    tool = f'<parent link="{parent}"/><child link="tool"/><origin xyz="{offset}"/>'
    parts.append(f'<joint name="mount" type="fixed">{tool}</joint><link name="tool"/></robot>')
    return "\n".join(parts)


def _words(vector: Any) -> str:
    return " ".join(f"{x:.5g}" for x in vector)
