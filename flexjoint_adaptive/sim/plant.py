"""One simulated joint: a qbmove's two servos and springs, or one of each, and a loaded link."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from flexjoint_adaptive.sim.maths import SCALAR, Maths
from flexjoint_adaptive.sim.servo import Servo, ServoFigures
from flexjoint_adaptive.sim.signals import ENCODER_STEP, DelayLine, quantise

_LARGEST_EXPONENT = 9.0  # Past this the spring gives no more torque, which keeps a step stable.
_FURTHEST = 1.0  # [rad] The same for a `curve`, and the most that a load may bend any spring.
_HYSTERESIS_TRAVEL = 0.03  # [rad] of deflection over which the loss changes its sign.
_BOUNCE = 0.5  # The share of its speed that a link keeps at a wall.
_STRIBECK_SPEED = 0.05  # [rad/s] at which breakaway friction has given way to sliding.


@dataclass(frozen=True)
class PlantFigures:
    """The true figures of a joint. The defaults are the paper's rig.

    Spring i gives `springs[i]·sinh(exponents[i]·(θi − q))` Nm. Friction on the link is `viscous`
    [Nm s/rad] and `coulomb` [Nm], with `stiction` [Nm] more to break away. `backlash` [rad] is
    the link's whole free play. `hysteresis` is the share of the torque that loading adds and
    unloading takes away.

    With a `curve`, the factors of δ, δ³, δ⁵ and so on, the joint has that one spring and one motor
    instead. Its link is pulled down by `gravity`·cos(q − `level`) Nm, and back by `cable`·q Nm.
    With a `top_torque` [Nm], that curve levels off towards it. The share `load_friction` of the
    spring's torque adds to the dry friction, as in a gearbox.
    """

    inertia: float = 0.0129
    springs: tuple[float, float] = (0.00185, 0.00185)
    exponents: tuple[float, float] = (8.999, 8.999)
    viscous: float = 0.005
    coulomb: float = 0.005
    stiction: float = 0.0
    backlash: float = 0.0
    hysteresis: float = 0.0
    encoder_step: float = ENCODER_STEP
    servo: ServoFigures = ServoFigures()
    curve: tuple[float, ...] = ()
    gravity: float = 0.0
    level: float = 0.0
    cable: float = 0.0
    top_torque: float = 0.0
    load_friction: float = 0.0

    def spring_torques(
        self, first: float, second: float, maths: Maths = SCALAR
    ) -> tuple[float, float]:
        """Each spring's torque at its own deflection θi − q."""
        if curve := self.curve:
            bend = maths.clip(first, _FURTHEST)
            torque = sum(k * bend ** (2 * n + 1) for n, k in enumerate(curve))
            top = self.top_torque
            return torque / (1.0 + (torque / top) ** 2) ** 0.5 if top else torque, 0.0
        (k1, k2), (a1, a2) = self.springs, self.exponents
        sinh, clip, most = maths.sinh, maths.clip, _LARGEST_EXPONENT
        return k1 * sinh(clip(a1 * first, most)), k2 * sinh(clip(a2 * second, most))


def carrying_deflection(
    torques: Callable[[float, float], tuple[float, float]], load: float, preset: float
) -> float:
    """[rad] at which a pair of springs with these `torques` carries `load` [Nm]."""
    from scipy.optimize import brentq  # Slow to import.

    def excess(bend: float) -> float:
        return sum(torques(bend + preset, bend - preset)) - load

    if excess(-_FURTHEST) * excess(_FURTHEST) > 0.0:
        raise ValueError(f"the spring cannot carry {load:g} Nm within {_FURTHEST:g} rad")
    return float(brentq(excess, -_FURTHEST, _FURTHEST))


@dataclass(frozen=True)
class Obstacle:
    """A hand or an object that keeps a link between two angles, as a damped spring would."""

    stiffness: float
    lower: float = -math.inf
    upper: float = math.inf
    damping: float = 0.0

    def torque(self, position: float, velocity: float) -> float:
        depth = min(max(position, self.lower), self.upper) - position
        return self.stiffness * depth - self.damping * velocity if depth else 0.0


class Plant:
    """The joint in motion. The preset is (θ1 − θ2)/2, as on the device.

    It starts at rest, with its spring wound to carry the load or to a given `equilibrium`.
    `blocked` holds the link, `push`
    [Nm] acts on it, `payload` [kg m²] adds to its inertia and `weight` [Nm] to its gravity, and
    without `powered` the motors stay where they are.
    """

    def __init__(
        self,
        figures: PlantFigures,
        position: float = 0.0,
        preset: float = 0.5,
        maths: Maths = SCALAR,
        equilibrium: float | None = None,
    ) -> None:
        self.figures = figures
        self.longest_step = 0.001
        self._maths = maths
        self.position = position
        self.velocity = 0.0
        self.blocked = False
        self.push = 0.0
        self.payload = 0.0
        self.weight = 0.0
        self.powered = True
        self.wall: float | None = None
        """An angle from which the link bounces back downwards."""
        self.obstacle: Obstacle | None = None
        self.limp = 0.0
        """If not zero, the motors have no torque, and yield against this friction [Nm s/rad]."""
        self._loss = 0.0
        self._deflection = sag = (
            self._sag(preset) if equilibrium is None else equilibrium - position
        )
        offsets = (0.0,) if figures.curve else (preset, -preset)
        self._servos = [Servo(figures.servo, position + sag + offset, maths) for offset in offsets]
        loads = self._springs(sag + offsets[0], sag + offsets[-1]) if sag else (0.0, 0.0)
        targets = tuple(map(figures.servo.holding, self.motors, loads))
        self._commands = DelayLine(figures.servo.delay, (targets[0], targets[-1]))

    @property
    def motors(self) -> tuple[float, ...]:
        return tuple(servo.position for servo in self._servos)

    @property
    def load(self) -> float:
        """The torque [Nm] that holds the link against gravity, weight and cable."""
        f = self.figures
        heavy = f.gravity + self.weight
        pull = f.cable * self.position if f.cable else 0.0
        return pull + heavy * self._maths.cos(self.position - f.level) if heavy else pull

    def limit_speed(self, speed: float) -> None:
        """From now on the servos manage this much [rad/s]."""
        for servo in self._servos:
            servo.figures = replace(servo.figures, speed=speed)

    def command(self, equilibrium: float, preset: float) -> None:
        preset = 0.0 if self.figures.curve else preset
        self.command_motors(equilibrium + preset, equilibrium - preset)

    def command_motors(self, first: float, second: float) -> None:
        self._commands.send((first, second))

    def read(self) -> tuple[float, ...]:
        """The link and each motor, as the encoders give them."""
        step, maths = self.figures.encoder_step, self._maths
        return tuple(quantise(angle, step, maths) for angle in (self.position, *self.motors))

    def spring_torques(self, first: float, second: float) -> tuple[float, float]:
        """Each spring's torque at its own deflection θi − q."""
        return self.figures.spring_torques(first, second, self._maths)

    def advance(self, dt: float) -> None:
        """Run for `dt` seconds. Everything moves half a step before and after the forces act."""
        first, second = self._servos[0], self._servos[-1]
        for (target1, target2), step in self._commands.steps(dt, self.longest_step):
            self.position += self.velocity * step / 2
            torque1, torque2 = self._springs(
                first.position + first.velocity * step / 2 - self.position,
                second.position + second.velocity * step / 2 - self.position,
            )
            self._accelerate(torque1 + torque2, step)
            self.position += self.velocity * step / 2
            if self.wall is not None and self.position > self.wall:
                self.position, self.velocity = self.wall, -_BOUNCE * abs(self.velocity)
            if self.limp:
                for servo, torque in zip(self._servos, (torque1, torque2), strict=False):
                    servo.velocity = -torque / self.limp
                    servo.position += servo.velocity * step
            elif self.powered:
                first.advance(target1, torque1, step)
                if second is not first:
                    second.advance(target2, torque2, step)
            else:
                first.velocity = second.velocity = 0.0

    def _sag(self, preset: float) -> float:
        """The deflection at which the spring carries the load; none without one."""
        if not (load := self.load):
            return 0.0
        sag = carrying_deflection(self.spring_torques, load, 0.0 if self.figures.curve else preset)
        return sag + math.copysign(self.figures.backlash / 2, sag)

    def _springs(self, first: float, second: float) -> tuple[float, float]:
        f = self.figures
        deflection = (first + second) / 2
        play = self._maths.clip(deflection, f.backlash / 2)
        torque1, torque2 = self.spring_torques(first - play, second - play)
        if not f.hysteresis:
            return torque1, torque2
        travel = self._maths.clip((deflection - self._deflection) / _HYSTERESIS_TRAVEL, 1.0)
        self._deflection = deflection
        self._loss += travel * f.hysteresis - abs(travel) * self._loss
        loss = self._loss * abs(torque1 + torque2) / 2
        return torque1 + loss, torque2 + loss

    def _accelerate(self, spring: float, dt: float) -> None:
        f, torque = self.figures, spring - self.load
        if self.obstacle:
            torque += self.obstacle.torque(self.position, self.velocity)
        inertia = f.inertia + self.payload
        dry = dt * (f.coulomb + f.stiction * self._maths.exp(-abs(self.velocity) / _STRIBECK_SPEED))
        dry = dry + dt * f.load_friction * abs(spring) if f.load_friction else dry
        momentum = inertia * self.velocity + dt * (torque + self.push - f.viscous * self.velocity)
        momentum -= self._maths.clip(momentum, dry)
        self.velocity = 0.0 if self.blocked else momentum / inertia
