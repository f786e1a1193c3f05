"""What the owner of a plain servo need not state. The law learns the true figures from there."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from flexjoint_adaptive.control.dynamics import Matrix

RIGID = "rigid"
INERTIA = 0.03  # [kg m²] An STS3215's rotor. Without a URDF, it only sets the scale of torques.
FLOOR = 0.3  # Of the starting stiffness. Other joints' loads must not be taken for a softer servo.
_FREQUENCY = 20.0  # [rad/s] At which servos of any size hold their own rotor, within a few times.
_ROTOR = 2.0  # Times the inertia of the arm's heaviest link: a geared rotor outweighs it.
_GOAL = 0.08  # [rad] A worn servo's dead zone and friction leave this much, until they are learned.
_GOAL_TIME = 2.0  # [s] in which such a servo creeps up to its target
_SMOOTHING = 0.11  # [s] A stream's ripple above `_FREQUENCY` would only shake the rotor.


def joints_among(values: Mapping[str, Any], joints: Sequence[str]) -> list[str]:
    return [joint for joint in joints if values.get(f"springs.{joint}.model") == RIGID]


def rotors(values: Mapping[str, Any], inertias: Matrix) -> Matrix:
    """A guess of each rotor's inertia [kg m²], which a URDF with these `inertias` leaves out."""
    rigid = np.isin(values["joints"], joints_among(values, values["joints"]))
    return _ROTOR * inertias.max() * rigid


def stiffness(inertia: float) -> float:
    """A guess of a servo's own [Nm/rad]."""
    return float(f"{_FREQUENCY**2 * inertia:.3g}")


def execution_defaults(rigid: Sequence[str]) -> dict[str, float]:
    goals = {f"constraints.{joint}.goal": _GOAL for joint in rigid}
    shared = {"constraints.goal_time": _GOAL_TIME, "stream_smoothing": _SMOOTHING}
    return goals | (shared if rigid else {})
