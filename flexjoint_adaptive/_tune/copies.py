"""The paper's law for hundreds of candidate gains at once. A test holds it to the real one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._tune.links import Linearised
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.control.robot import Joint, Robot
from flexjoint_adaptive.control.springs import Linear, Rigid

_GRID = np.linspace(-1.0, 1.0, 49) * np.abs(np.linspace(-1.0, 1.0, 49))  # Of the deflection limit.
_PRESET_STEP = 0.005  # [rad] by which a preset changes before its spring is tabulated anew


class Gains(NamedTuple):
    """The last index is the candidate. All but `corner`, q̇'s filter, have an entry per joint."""

    kp: Matrix
    ks: Matrix
    adaptation: Sequence[Matrix]
    corner: Matrix


class Estimates:
    """One joint's spring, with an estimate `k` in each column."""

    def __init__(self, joint: Joint, gains: Matrix) -> None:
        self.k = np.repeat(np.array(joint.floored(joint.initial))[:, None], gains.shape[1], 1)
        self._spring, self._gains, self._floor = joint.spring, gains, np.array(joint.floor)[:, None]
        self._straight = type(joint.spring) in (Linear, Rigid)
        self._grid, self._runs = joint.limits.deflection * _GRID, np.arange(gains.shape[1])
        self._preset = np.inf

    def deflection(self, torque: Matrix, preset: float) -> Matrix:
        """Beyond the deflection limit, it only shows which way."""
        if self._straight:
            return torque / self.k[0]
        preset *= self._spring.uses_preset
        if abs(preset - self._preset) > _PRESET_STEP / 2:
            self._preset = preset
            self._basis = np.array([self._spring.basis(x, preset) for x in self._grid])
        table = self._basis @ self.k
        below = (table[1:-1] < torque).sum(axis=0)
        low, high = table[below, self._runs], table[below + 1, self._runs]
        start = self._grid[below]
        return start + (torque - low) / (high - low) * (self._grid[below + 1] - start)

    def learn(self, asked: Matrix, drive: Matrix) -> None:
        """`drive` is s times the time step."""
        basis = (
            asked if self._straight else [np.interp(asked, self._grid, y) for y in self._basis.T]
        )
        self.k = np.maximum(self.k + self._gains * basis * drive, self._floor)


class PaperCopies:
    """Angles have a row for each joint, and a column for each candidate."""

    def __init__(self, gains: Gains, robot: Robot) -> None:
        self._gains = gains
        self.springs = list(map(Estimates, robot.joints, gains.adaptation))
        self._speed = np.zeros_like(gains.kp)
        rows = [(j.limits.lower, j.limits.upper, j.limits.deflection) for j in robot.joints]
        self._lower, self._upper, self._most = np.array(rows).T[..., None]

    def command(
        self, link: Matrix, slope: Matrix, near: Linearised, sample: int, dt: float, preset: float
    ) -> Matrix:
        """The wanted motor positions. `slope` is the encoder's difference quotient."""
        kp, ks, _, corner = self._gains
        self._speed -= np.expm1(-corner * dt) * (slope - self._speed)
        error, rate = link - near.motion[sample, 0], self._speed - near.motion[sample, 1]
        s = rate + kp * error
        torque = near.torque[sample] + near.by_angle[sample] @ np.sin(error)
        torque += near.by_speed[sample] @ rate
        torque -= near.inertia[sample] @ (kp * rate) + near.coriolis[sample] @ s + ks * s
        pairs = zip(self.springs, torque, strict=True)
        bend = np.array([spring.deflection(row, preset) for spring, row in pairs])
        wanted = link + np.minimum(np.maximum(bend, -self._most), self._most)
        allowed = np.minimum(np.maximum(wanted, self._lower), self._upper)
        self._link, self._drive = link, s * dt * (allowed == link + bend)
        return allowed

    def learn(self, setpoint: Matrix) -> None:
        for spring, *rows in zip(self.springs, setpoint - self._link, self._drive, strict=True):
            spring.learn(*rows)
