"""Links with given dynamics, on springs and servos: exactly for one run, or for many at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any, cast

import numpy as np

from flexjoint_adaptive.control.dynamics import Dynamics, Matrix, Vector
from flexjoint_adaptive.control.law import Reference
from flexjoint_adaptive.sim.maths import ARRAY
from flexjoint_adaptive.sim.servo import Servo, ServoFigures
from flexjoint_adaptive.sim.signals import DelayLine, quantise

BENDS = np.linspace(-1.0, 1.0, 201) * np.abs(np.linspace(-2.0, 2.0, 201))
"""The deflections [rad] at which a spring is tabulated, closest where it is softest."""
COARSE_STEP = 0.0025  # [s] of physics: enough to rank gains
_NUDGE = 1e-5  # [rad] and [rad/s] for a difference quotient
_PHASE = 0.5  # [rad] of the fastest ringing in one step of physics, at most
_VISCOUS, _COULOMB = 0.002, 0.001  # [s] and [rad], times the stiffness: as on the simulator's arm


@dataclass(frozen=True)
class Linearised:
    """Dynamics near a motion. The first index is the sample; a vector is a column.

    A link that is e off the motion needs `torque` + `by_angle`·sin e + `by_speed`·ė + `inertia`·ë.
    The sine keeps gravity bounded.
    """

    period: float
    motion: Matrix
    torque: Matrix
    by_angle: Matrix
    by_speed: Matrix
    inertia: Matrix
    coriolis: Matrix


def linearise(dynamics: Dynamics, motion: Reference, rate: float, duration: float) -> Linearised:
    rows = []
    for time in np.arange(round(duration * rate) + 1) / rate:
        q, v, a = state = np.array(motion.sample(time))
        torque, nudges = np.array(dynamics.torque(q, v, a)), _NUDGE * np.eye(len(q))
        by_angle = [dynamics.torque(q + nudge, v, a) for nudge in nudges] - torque
        coriolis = dynamics.coriolis(q, v)  # Twice this is the derivative of C·q̇ by q̇.
        matrices = by_angle.T / _NUDGE, 2 * coriolis, dynamics.inertia(q), coriolis
        rows.append((state[..., None], torque[:, None], *matrices))
    return Linearised(1 / rate, *map(np.array, zip(*rows, strict=True)))


class Links:
    """A rig whose angles have a row for each joint, and a column for each run.

    `curves` gives each spring's torques at `BENDS` for a preset, and `stiffness` its usual slope.
    The motors of a joint share one servo, and take a preset at once.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        curves: Any,
        stiffness: Vector,
        servo: ServoFigures,
        encoder_step: float,
        start: Vector,
        preset: float,
    ) -> None:
        self._dynamics, self._curves, self._step = dynamics, curves, encoder_step
        self._stiffness, self._preset = np.array(stiffness)[:, None], preset
        still = [0.0] * len(start)
        loads = np.array(dynamics.torque(start, still, still))
        sags = np.array(list(map(np.interp, loads, curves(preset), [BENDS] * len(start))))
        self._angle: Any = np.array(start)[:, None]
        self._speed: Any = np.zeros_like(self._angle)
        self._servo = Servo(servo, self._angle + sags[:, None], ARRAY)
        self._spring = cast(Any, loads[:, None])
        held = servo.holding(self._servo.position, self._spring)
        self._commands: DelayLine[Any] = DelayLine(servo.delay, held)
        squares = np.linalg.eigvals(np.linalg.solve(dynamics.inertia(start), np.diag(stiffness)))
        self._longest = min(self._longest, _PHASE / float(np.sqrt(squares.real.max())))

    _longest = 0.001  # [s] of physics in one step, as on the simulator's rigs

    @property
    def position(self) -> list[float]:
        return self._angle[:, 0].tolist()

    def command(self, setpoints: Sequence[float], presets: Sequence[float]) -> None:
        self._commands.send(np.reshape(setpoints, (len(presets), -1)))
        self._preset = presets[0]

    def read(self) -> tuple[list[float], list[Sequence[float]]]:
        both = self._angle, self._servo.position
        links, motors = (np.ravel(quantise(one, self._step, ARRAY)).tolist() for one in both)
        return links, [(motor + self._preset, motor - self._preset) for motor in motors]

    def advance(self, dt: float) -> None:
        servo, curves = self._servo, self._curves(self._preset)
        for target, step in self._commands.steps(dt, self._longest):
            self._angle = self._angle + self._speed * (step / 2)
            servo.advance(target, self._spring, step)
            bends = servo.position - servo.velocity * (step / 2) - self._angle
            self._spring = np.array(list(map(np.interp, bends, repeat(BENDS), curves)))
            mobility, load = self._mobility_and_load(step)
            net = self._spring - load - _VISCOUS * self._stiffness * self._speed
            speed = self._speed + step * mobility @ net
            dry = step * _COULOMB * self._stiffness * mobility.diagonal()[:, None]
            self._speed = speed - ARRAY.clip(speed, dry)
            self._angle = self._angle + self._speed * (step / 2)

    def _mobility_and_load(self, step: float) -> tuple[Matrix, Matrix]:
        """The inverse of M, and the torque that leaves the links' speed as it is."""
        q, v = self._angle[:, 0], self._speed[:, 0]
        load = np.array(self._dynamics.torque(q, v, np.zeros_like(q)))
        return np.asarray(np.linalg.inv(self._dynamics.inertia(q)), float), load[:, None]


class ManyLinks(Links):
    """`count` runs at once, which are exact while they keep to the motion of `near`."""

    _longest = COARSE_STEP

    def __init__(self, near: Linearised, count: int, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._near, self._time = near, 0.0
        self._mobility = np.linalg.inv(near.inertia)
        self._bias = near.torque - near.inertia @ near.motion[:, 2]
        self._angle, self._speed = (np.repeat(x, count, 1) for x in (self._angle, self._speed))
        self._servo.position = np.repeat(self._servo.position, count, 1)  # type: ignore[assignment]

    @property
    def position(self) -> Any:
        return self._angle

    def read(self) -> Any:
        return quantise(self._angle, self._step, ARRAY), ()

    def _mobility_and_load(self, step: float) -> tuple[Matrix, Matrix]:
        near, middle = self._near, self._time + step / 2
        self._time += step
        k = round(middle / near.period)
        off = near.by_angle[k] @ np.sin(self._angle - near.motion[k, 0])
        load = self._bias[k] + off + near.by_speed[k] @ (self._speed - near.motion[k, 1])
        return self._mobility[k], load
