"""Public arms with springs in their joints. The owner knows the URDF, and the springs roughly."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

from flexjoint_adaptive.benchmark.machines.joints import PICKS, log_uniform
from flexjoint_adaptive.sim.arm import ArmFigures, ArmRig
from flexjoint_adaptive.sim.machine import Machine
from flexjoint_adaptive.sim.motions import Waves, random_waves
from flexjoint_adaptive.sim.public_robots import urdf
from flexjoint_adaptive.sim.servo import ServoFigures

# Each joint's spring [Nm/rad]. Baxter's are its maker's; the others have none in reality.
_BAXTER = {f"left_{name}": 843.0 for name in ("s0", "s1", "e0", "e1")} | {
    f"left_w{n}": 250.0 for n in range(3)
}
_UR5 = {f"{name}_joint": 1500.0 for name in ("shoulder_pan", "shoulder_lift", "elbow")} | {
    f"wrist_{n}_joint": 300.0 for n in (1, 2, 3)
}
_SO101 = {"shoulder_pan": 8.0, "shoulder_lift": 12.0, "elbow_flex": 8.0} | {
    "wrist_flex": 3.0,
    "wrist_roll": 1.0,
}
# The SO-101's position actuators, as TheRobotStudio/SO-ARM100 publishes them for MuJoCo.
_GAIN = 998.22  # [Nm/rad]
_PUBLISHED = ArmFigures(
    (_GAIN,) * len(_SO101),
    lag=1e-6,
    viscous=0.6 / _GAIN,
    coulomb=0.052 / _GAIN,
    damping=2.731,
    torque=3.35,
    armature=0.028,
)
_SINES = ((0.3, 0.2), (0.15, 0.55), (0.048, 1.1))  # [rad] and [Hz]


def baxter(rng: Random, payload: float = 0.0, tilt: float = 0.0) -> Machine:
    """The payload [kg] comes and goes."""
    machine = _arm(rng, "baxter", _BAXTER, tilt=tilt)
    changes = (partial(_pick, payload * (-1) ** n) for n in range(len(PICKS)))
    return replace(machine, events=list(zip(PICKS, changes, strict=True)))


def ur5(rng: Random) -> Machine:
    return replace(_arm(rng, "ur5", _UR5), events=[(0.0, partial(_pick, 3.0))])


def so101(rng: Random) -> Machine:
    machine = _arm(rng, "so101", _SO101, delay=0.03, servo=ServoFigures(speed=4.7))
    return replace(machine, rate=100.0, events=[(0.0, partial(_pick, 0.1))])


def stiff_so101(
    rng: Random, guess: float | None = None, delay: float = 0.0, rate: float = 50.0
) -> Machine:
    """With no spring but its servos' gain, and no motor angle. The URDF lacks the rotors.

    The owner's `guess` of that gain [Nm/rad] is drawn unless it is given.
    """
    description, joints = urdf("so101"), list(_SO101)
    motion = Waves(
        [[(size, math.tau * f, rng.uniform(0.0, math.tau)) for size, f in _SINES] for _ in joints]
    )
    spring = guess or log_uniform(rng, 5.0, 2000.0)
    told: dict[str, Any] = {"joints": joints, "robot_description": description}
    for joint in joints:
        told |= {f"springs.{joint}.model": "linear", f"springs.{joint}.initial": [spring]}
    true = replace(_PUBLISHED, delay=delay)
    return Machine(partial(_rig, description, joints, true), told, motion, rate)


def _arm(rng: Random, name: str, springs: dict[str, float], **figures: Any) -> Machine:
    """Zero is at the end of some joints' ranges, so the URDF's limits are set aside."""
    description, joints = urdf(name), list(springs)
    told: dict[str, Any] = {"joints": joints, "robot_description": description}
    for joint, stiffness in springs.items():
        told |= {
            f"motors.{joint}": [f"{joint}_motor"],
            f"springs.{joint}.model": "linear",
            f"springs.{joint}.initial": [stiffness * log_uniform(rng, 0.5, 2.0)],
            f"limits.{joint}.lower": -1.5,
            f"limits.{joint}.upper": 1.5,
        }
    true = ArmFigures(tuple(springs.values()), lag=rng.uniform(0.02, 0.04), **figures)
    motion = Waves([random_waves(rng, 0.7, 1.2, 4.0) for _ in joints])
    return Machine(partial(_rig, description, joints, true), told, motion)


def _rig(description: str, joints: list[str], figures: ArmFigures) -> ArmRig:
    unlimited = description.replace('type="revolute"', 'type="continuous"')
    return ArmRig(unlimited, joints, figures)


def _pick(mass: float, rig: ArmRig) -> None:
    rig.add_payload(mass)
