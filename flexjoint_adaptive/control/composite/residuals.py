"""By how much the model misses the measured motion, and how that depends on its parameters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flexjoint_adaptive.control.composite import model as columns
from flexjoint_adaptive.control.composite.model import Model, direction
from flexjoint_adaptive.control.composite.tape import Tape
from flexjoint_adaptive.control.dynamics import Matrix, Vector

TICK = 0.02  # [s] The signals are means over windows this long.
LESSON = 2 * TICK  # [s] The filtered residuals hold nothing new any sooner.
SERVO_ROW, LINK_ROW = 0, 1

_NARROWEST_BAND = 0.002  # [rad] Gives a dead band of zero a slope to be learned by.
_MOSTLY = 0.6  # A motor counts as seen in a tick if it was for this share of it.
_EDGES = TICK * np.arange(-3.0, 1.0)[None]


class Window(NamedTuple):
    """Means over one tick. `seen` is one where the motor was; the setpoint is the delayed one."""

    position: Matrix
    velocity: Matrix
    acceleration: Matrix
    motor: Matrix
    seen: Matrix
    presets: Vector
    setpoint: Matrix


class Response(NamedTuple):
    """Outputs of the servo's lag, 1/(T₂·s² + T₁·s + 1), with their first two derivatives."""

    value: Matrix
    rate: Matrix
    acceleration: Matrix


class Simulation(NamedTuple):
    """The motor that the model predicts from the setpoints, and what its slopes come from.

    The rows of `again` are the lag's responses to that motor, the dead band's side, and the load.
    """

    motor: Response
    again: Response

    @staticmethod
    def resting(motor: Matrix) -> Simulation:
        still = np.zeros((3, len(motor)))
        again = Response(np.array([motor, *still[1:]]), still, still)
        return Simulation(Response(motor, *still[1:]), again)


def window(samples: Tape, sent: Tape, time: float, dead_time: Matrix) -> Window:
    """The middle one of the three ticks before `time`."""
    links, motors, seen, presets = samples.means(time + _EDGES).reshape(-1, len(dead_time), 3)
    before, now, after = links.T
    velocity, acceleration = (after - before) / (2 * TICK), (after - 2 * now + before) / TICK**2
    setpoint = sent.means(time + _EDGES[:, 1:3] - dead_time[:, None])[:, 0]
    return Window(
        now,
        velocity,
        acceleration,
        motors[:, 1],
        np.where(seen[:, 1] > _MOSTLY, 1.0, 0.0),
        presets[:, 1].tolist(),
        setpoint,
    )


def respond(model: Model, before: Response, drive: Matrix) -> Response:
    """One tick of the trapezoidal rule."""
    half = TICK / 2
    rate = before.rate + half * before.acceleration
    value = before.value + half * (before.rate + rate)
    weight = model.curvature + half * (model.lag + half)
    acceleration = (drive - value - model.lag * rate) / weight
    return Response(value + half * half * acceleration, rate + half * acceleration, acceleration)


def simulate(model: Model, before: Simulation, setpoint: Matrix, torque: Matrix) -> Simulation:
    drive = setpoint + model.values[:, columns.OFFSET] - model.give * torque
    error = drive - before.motor.value - TICK / 2 * before.motor.rate
    band = np.maximum(model.dead_band, _NARROWEST_BAND)
    side = error / np.maximum(abs(error), band)
    motor = respond(model, before.motor, drive - model.dead_band * side)
    drives = np.array([motor.value, side, torque / model.secant])
    return Simulation(motor, respond(model, before.again, drives))


def sensitivities(simulation: Simulation) -> Matrix:
    """∂θ/∂(D, T₁, T₂, b, c, w) of the simulated motor, a row per joint."""
    motor, again = simulation
    falls = [motor.rate, again.rate[0], again.acceleration[0], *again.value[1:]]
    return -np.array([*falls, -np.ones(len(motor.rate))]).T


def corrected(simulation: Simulation, old: Model, new: Model) -> Simulation:
    """With the motor where the new model would have had it."""
    shift = (sensitivities(simulation) * (new.values - old.values)[:, columns.SERVO]).sum(axis=1)
    motor, again = simulation
    return Simulation(motor._replace(value=motor.value + shift), again)


def linearise(
    model: Model, before: Simulation, window: Window
) -> tuple[Matrix, Matrix, Simulation]:
    """The residuals, their Jacobian, and the simulation a tick later.

    The servo's residual is the motor's angle less the simulated one [rad]. The link's is the
    spring's torque less what the motion took [Nm]; a motor that is not seen is simulated there.
    Each chain has its servos' residuals, then its links', against its rows of the table.
    """
    layout, (q, v, a, measured, seen, presets, setpoint) = model.layout, window
    chains, size = layout.links.shape
    needed = layout.links.torque(model.load, q[None], v[None], a[None])[0] + model.friction(v)
    deflection = measured - q
    torque = model.spring_torque(deflection, presets)
    simulation = simulate(model, before, setpoint, np.where(seen, torque, needed))
    slopes = sensitivities(simulation)
    own = np.zeros((2, *layout.shape))
    own[SERVO_ROW, :, columns.SERVO] = -slopes * seen[:, None]
    if not seen.all():
        deflection = np.where(seen, deflection, simulation.motor.value - q)
        torque = model.spring_torque(deflection, presets)
        stiffness = model.stiffness(deflection, presets)
        own[LINK_ROW, :, columns.SERVO] = slopes * (stiffness * (1.0 - seen))[:, None]
    own[LINK_ROW, :, columns.VISCOUS], own[LINK_ROW, :, columns.COULOMB] = -v, -direction(v)
    own[LINK_ROW, :, layout.spring] = model.basis(deflection, presets)
    jacobian = own.reshape(2, chains, size, 1, -1).swapaxes(0, 1) * np.eye(size)[:, :, None]
    jacobian[:, LINK_ROW, :, :, layout.load] = -layout.links.regressor(model.load, q, v, a)
    residuals = np.array([(measured - simulation.motor.value) * seen, torque - needed])
    stacked = residuals.reshape(2, chains, size).swapaxes(0, 1).reshape(chains, -1)
    return stacked, jacobian.reshape(chains, 2 * size, -1), simulation
