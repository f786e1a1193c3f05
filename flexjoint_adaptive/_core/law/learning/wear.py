"""Hold a joint's estimates against its calibration.

The law learns torques over the stated inertia, so a payload makes spring and friction look smaller
alike. A spring has worn only if it has changed against the friction too, under the same load.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from flexjoint_adaptive._core.law.model.table import Model
from flexjoint_adaptive.control._event import Event, about
from flexjoint_adaptive.control.dynamics import Matrix

_MEMORY = 8.0  # [s] of motion over which the figures are averaged,
_LASTING = 15.0  # and for which a change must stay.
_MOVING = 0.1  # [rad/s]
_SPRING = 0.15  # The share by which a spring must have changed,
_FRICTION, _LAG = 0.6, 0.3  # and friction or lag grown.
_ROUGH = 0.003  # [rad] of deflection that the growth of friction must amount to,
_SLOW = 0.01  # [s] and that of the lag.
_SMOOTH = 0.001  # [rad] Less friction than this cannot tell a payload from a spring.
_LOADED = 0.015  # [rad] of deflection by which a load differs when it is a payload.


class Figures(NamedTuple):
    """Where the joint works: in Nm/rad, Nm, s, and Nm beyond the calibrated load."""

    spring: float
    friction: float
    lag: float
    load: float


def figures_of(model: Model, tangents: Matrix, speed: Matrix, load: Matrix) -> list[Figures]:
    spring = (tangents * model.values[:, model.layout.spring]).sum(axis=1)
    friction = model.viscous.clip(0.0) * speed + model.coulomb
    columns = spring, friction, model.lag + model.dead_time, load
    return list(map(Figures, *(column.tolist() for column in columns)))


class Wear:
    """`ratios` holds spring, friction and lag over their calibrated values."""

    def __init__(self) -> None:
        self._then = self._now = Figures(0.0, 0.0, 0.0, 0.0)
        self._lasted = dict.fromkeys(Figures._fields[:3], 0.0)
        self.ratios = dict.fromkeys(self._lasted, 1.0)

    def update(self, then: Figures, now: Figures, speed: float, dt: float) -> None:
        if speed < _MOVING:
            return
        now, then = now._replace(load=abs(now.load - then.load)), then._replace(load=0.0)
        share = dt / _MEMORY
        self._then, self._now = then, now = [
            Figures(*(mean + share * (x - mean) for mean, x in zip(*pair, strict=True)))
            for pair in ((self._then, then), (self._now, now))
        ]
        spring, friction, lag = (
            (new + 1e-30) / (old + 1e-30) for new, old in zip(now[:3], then[:3], strict=True)
        )
        self.ratios = {"spring": spring, "friction": friction, "lag": lag}
        same_load = now.load < _LOADED * then.spring
        told = then.friction > _SMOOTH * then.spring
        payload = not told or abs(math.log(friction / spring)) < abs(math.log(friction))
        rougher = now.friction - max(spring, 1.0) * then.friction
        changed = {
            "spring": same_load and not payload and abs(spring - 1.0) > _SPRING,
            "friction": same_load and rougher > max(_FRICTION * then.friction, _ROUGH * now.spring),
            "lag": now.lag - then.lag > max(_LAG * then.lag, _SLOW),
        }
        for name, lasted in self._lasted.items():
            self._lasted[name] = min(
                max(lasted + (dt if changed[name] else -dt), 0.0), 2 * _LASTING
            )

    def warnings(self, joint: str) -> list[Event]:
        remedy = "inspect the joint, and calibrate again"
        return [
            about(
                joint,
                f"wear_{name}",
                f"wear: its {name} is {ratio:.0%} of the calibrated one; {remedy}",
                ratio=ratio,
            )
            for name, ratio in self.ratios.items()
            if self._lasted[name] > _LASTING
        ]
