"""What the user says about the robot: joints, limits and link dynamics."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flexjoint_adaptive.control.dynamics import Dynamics
from flexjoint_adaptive.control.springs import Spring
from flexjoint_adaptive.control.transmissions import Gear, Transmission

if TYPE_CHECKING:
    from flexjoint_adaptive.control._tool import Tool

TYPICAL_ACCELERATION = 25.0  # [rad/s²] The peak of the paper's motion.
TYPICAL_PRESET = 0.45  # [rad] Between the paper's two. It stands in for one that is not measured.
_PAPER_ADAPTATION = 0.35  # [1/s²] Gives about diag(400, 0.2) for the paper's rig.


@dataclass(frozen=True)
class Limits:
    """A joint's limits in rad, rad/s and rad/s².

    `lower` and `upper` bound both reference and setpoint; `velocity` and `acceleration` the
    reference; `deflection` what the spring is asked to take; `setpoint_velocity` the setpoint;
    `preset` half the angle between two motors.
    """

    lower: float
    upper: float
    velocity: float
    acceleration: float
    deflection: float
    setpoint_velocity: float
    preset: float = 0.575


@dataclass(frozen=True)
class Identified:
    """What a calibration found beside the spring, in SI units; `load` is on cos q, sin q and q.

    On an arm, `body`, `gravity` and `rotor` add to what the URDF's model has.
    """

    dead_time: float
    lag: float
    curvature: float
    dead_band: float
    give: float
    viscous_friction: float
    coulomb_friction: float
    load: Sequence[float]
    body: Sequence[float] = (0.0,) * 10
    gravity: Sequence[float] = (0.0,) * 3
    rotor: float = 0.0


@dataclass(frozen=True)
class Joint:
    """One elastic joint. Its estimate starts at `initial` and never falls below `floor`."""

    name: str
    motors: tuple[str, ...]
    model: str
    spring: Spring
    initial: tuple[float, ...]
    floor: tuple[float, ...]
    limits: Limits
    encoder_step: float = 0.00153
    transmission: Transmission = Gear()
    deflection_sensor: str = ""
    geared_commands: bool = True
    identified: Identified | None = None
    start_preset: float = 0.0

    @property
    def has_motor_angle(self) -> bool:
        return bool(self.motors or self.deflection_sensor)

    def floored(self, estimate: tuple[float, ...] | list[float]) -> list[float]:
        return [max(value, floor) for value, floor in zip(estimate, self.floor, strict=True)]


@dataclass(frozen=True)
class Robot:
    """The joints, in the order of every list that a law takes or gives, and their dynamics."""

    joints: tuple[Joint, ...]
    dynamics: Dynamics
    rate: float = 200.0
    commands_each_motor: bool = False
    tool: Tool | None = None

    def home_inertia(self) -> list[float]:
        """The diagonal of M with every joint at zero [kg m²]."""
        return self.dynamics.inertia([0.0] * len(self.joints)).diagonal().tolist()


def typical_basis(spring: Spring, k: list[float], inertia: float, most: float) -> list[float]:
    """How far each basis function swings, either way, in a brisk motion of the starting spring.

    Defaults are scaled by this, so that they suit any unit of k and any size of robot.
    """
    preset = TYPICAL_PRESET if spring.uses_preset else 0.0
    ends = [spring.deflection(k, sign * inertia * TYPICAL_ACCELERATION, preset) for sign in (1, -1)]
    reach = min((ends[0] - ends[1]) / 2, most)
    pairs = zip(spring.basis(reach, preset), spring.basis(-reach, preset), strict=True)
    return [max(abs(above - below) / 2, 1e-30) for above, below in pairs]


def default_adaptation(joint: Joint, inertia: float) -> list[float]:
    """The diagonal of A⁻¹ that lets each basis function learn equally fast."""
    k = joint.floored(joint.initial)
    swings = typical_basis(joint.spring, k, inertia, joint.limits.deflection)
    return [float(f"{_PAPER_ADAPTATION * inertia / swing**2:.2g}") for swing in swings]
