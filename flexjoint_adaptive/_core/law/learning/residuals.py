"""By how much the model misses the measured motion, and how that depends on its parameters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.law.model import table as columns
from flexjoint_adaptive._core.law.model.table import Model, direction
from flexjoint_adaptive._core.law.signals.history import TICK, History
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.slices import Work

SERVO_ROW, LINK_ROW = 0, 1

_NARROWEST_BAND = 0.002  # [rad] Gives a dead band of zero a slope to be learned by.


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
    def steady(model: Model, motor: Matrix, rate: Matrix) -> Simulation:
        """With the motors at these angles, on a ramp."""
        still = np.zeros(len(motor))
        values = np.array([motor - model.lag * rate, still, still])
        again = Response(values, np.array([rate, still, still]), 0.0 * values)
        return Simulation(Response(motor, rate, still), again)


def window(histories: list[History], time: float, dead_time: Matrix) -> Window:
    """The middle one of the three ticks before `time`."""
    rows = [one.window(time, x) for one, x in zip(histories, dead_time.tolist(), strict=True)]
    q, v, a, motor, seen, presets, setpoint = np.array(rows).T
    return Window(q, v, a, motor, seen, presets.tolist(), setpoint)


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
) -> Work[tuple[Matrix, Matrix, Simulation]]:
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
    yield
    own[LINK_ROW, :, layout.spring] = model.basis(deflection, presets)
    jacobian = own.reshape(2, chains, size, 1, -1).swapaxes(0, 1) * np.eye(size)[:, :, None]
    jacobian[:, LINK_ROW, :, :, layout.load] = -layout.links.regressor(model.load, q, v, a)
    residuals = np.array([(measured - simulation.motor.value) * seen, torque - needed])
    stacked = residuals.reshape(2, chains, size).swapaxes(0, 1).reshape(chains, -1)
    return stacked, jacobian.reshape(chains, 2 * size, -1), simulation
