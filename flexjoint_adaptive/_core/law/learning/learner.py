"""Turn samples into ticks, filter their residuals, and decide which may teach the model."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flexjoint_adaptive._core.law.learning import fit, residuals
from flexjoint_adaptive._core.law.learning.fit import Batch, Estimate
from flexjoint_adaptive._core.law.learning.prior import Prior, stiffening
from flexjoint_adaptive._core.law.learning.residuals import Simulation
from flexjoint_adaptive._core.law.model.table import (
    COULOMB,
    DEAD_TIME,
    SERVO,
    Layout,
    Model,
    clip,
    direction,
)
from flexjoint_adaptive._core.law.signals.history import TICK, UPDATE, History
from flexjoint_adaptive._core.tuning import CHECKPOINT, TAKEN_BACK
from flexjoint_adaptive.control.dynamics import Matrix, Vector
from flexjoint_adaptive.control.robot import TYPICAL_PRESET
from flexjoint_adaptive.slices import Work

_CORNER = 35.0  # [rad/s] Of two poles: above the motion, below most of the noise.
_SHARE = -math.expm1(-_CORNER * TICK)
_NOISE_GAIN = 0.65 * _CORNER**2  # [1/s²] From a tick's mean angle to the filtered acceleration.
_FLUSH = 4 * TICK  # [s] until a sample has left the second difference.
_RECALLED = 9  # Ticks. The first few bring the simulated motor in step.
MOVING = 0.01  # [rad/s] A slower reference teaches nothing.
_FOLLOWING = 0.2  # A link with less of its reference's speed is stuck or blocked.
_LATELY = 0.5  # [s] over which the spring's tangent, and the trend of K/M, are averaged.
_STILL_MODE, _STILL_TIMING = 0.03, 3e-4  # A smaller mean trend of K/M, or of D [s], is noise.
_UNSETTLED = 1.5  # An estimate that still moves may have this many times its trend yet to go.
_TRIAL = 1.5  # [s] of motion over which a frozen model comes to be judged by its misfit alone.
_TRAINING = 5.0  # [s] of motion after which a torque that the model does not explain is external,
_RETRAINING = 3.0  # and that which it takes after a new payload.
_STIFFER = 20.0  # A fresh spring over the stated one: near direct, and easily learned from there.
_PRESET_STEP = 0.004  # [rad] A smaller change of preset is the encoders' noise.


class Situation(NamedTuple):
    """The springs' state, and the `noise` of a tick's mean link angle [rad].

    `wanted` is the reference's speed now, and `ahead` its highest in the next moments [rad/s].
    """

    deflection: Matrix
    presets: Vector
    noise: Matrix
    wanted: Matrix
    ahead: Matrix


class Learner:
    """Call `attend` and `keep` once an update. Unless paused, `learn` too, and `filter` each tick.

    `doubt` is the relative uncertainty of each joint's K/M, and `misfit` its link's usual residual
    over its spring's reach.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout, self.prior = layout, Prior(layout)
        self._checkpoints: deque[Estimate] = deque(maxlen=round(TAKEN_BACK / CHECKPOINT) + 1)
        self._presets: Vector = ()
        self._estimate: Estimate
        self._taught: float
        self.adopt(Model(layout, self.prior.start))
        joints = len(layout.joints)
        self.tangents = self.model.tangents(np.zeros(joints), [TYPICAL_PRESET] * joints)

    @property
    def model(self) -> Model:
        return self._estimate.model

    @property
    def doubt(self) -> Matrix:
        formal = fit.mode_doubt(self._estimate, self.tangents)
        return np.hypot(formal, _UNSETTLED * self._trend) * self._untried

    @property
    def misfit(self) -> Matrix:
        links = self._estimate.scatter[:, self._layout.links.shape[1] :]
        return np.sqrt(links).ravel() / self._layout.reach

    @property
    def friction_doubt(self) -> Matrix:
        """The standard deviation of each joint's dry friction [Nm]."""
        variances = self._estimate.covariance.diagonal(axis1=1, axis2=2)
        return np.sqrt(np.maximum(variances.reshape(self._layout.shape)[:, COULOMB], 0.0))

    @property
    def converging(self) -> bool:
        """Whether the estimate is still on its way, though the motion may hardly show that."""
        return abs(self._trend.mean()) > _STILL_MODE or abs(self._timing.mean()) > _STILL_TIMING

    @property
    def trained(self) -> bool:
        return self._taught >= _TRAINING

    def take_load(self, pose: Matrix, torque: Matrix) -> None:
        """A `torque` at this `pose` is a payload's. The next motion shows the rest of it."""
        slopes = self._layout.links.regressor(self.model.load, pose, 0.0 * pose, 0.0 * pose)
        self._estimate = fit.loaded(self._estimate, self.prior, slopes, torque)
        self._taught = min(self._taught, _TRAINING - _RETRAINING)
        self._checkpoints.clear()

    def refine_load(self, pose: Matrix, torque: Matrix) -> None:
        """That payload needs this `torque` more at this `pose`."""
        covariance = self._estimate.covariance
        self.take_load(pose, torque)
        self._estimate = self._estimate._replace(covariance=covariance)

    def adopt(self, model: Model) -> None:
        """Start from this model, in as much doubt as ever."""
        self._estimate, self._untried = Estimate.untaught(model, self.prior), 1.0
        self._checkpoints.clear()
        self._taught = _TRAINING * bool(self.prior.doubt.max() < 1.0)  # As when calibrated.
        self._checked, (self._trend, self._timing) = -math.inf, np.zeros((2, len(model.secant)))

    def retune(self, adaptation: Sequence[Vector]) -> None:
        before = self.prior.pace
        self.prior.retune(adaptation)
        if (before != self.prior.pace).any():
            self.adopt(self.model)

    def start(self, time: float, histories: list[History]) -> None:
        """It starts paused."""
        chains, size = self._layout.links.shape
        self._histories, self._seen = histories, np.zeros(chains * size)
        self._simulation: Simulation | None = None
        self._stages = np.zeros((2, chains, 2 * size, size * self._layout.shape[1] + 1))
        self.speeds = np.zeros(chains * size)
        self._usable = np.full(chains, time + _FLUSH)
        self._checked, self._due, self._now, self._paused = -math.inf, time + TICK, time, True

    def attend(self, time: float, filtering: bool) -> None:
        """Pause, or go on `filtering`. After a pause it takes in what the histories still hold."""
        if filtering and self._paused:
            self._due += TICK * max((time - self._due) // TICK - _RECALLED, 0.0)
            self._usable = np.maximum(self._usable, self._due + _FLUSH)
            self._simulation, self._stages[:] = None, 0.0
        self._now, self._paused = time, not filtering

    def awaits(self) -> bool:
        """Whether a tick is over that is to be filtered."""
        return not self._paused and self._histories[0].holds(self._due)

    def filter(self) -> Work[None]:
        """Take in the residuals of the ticks that the histories hold."""
        while self.awaits():
            model = self.model
            window = residuals.window(self._histories, self._due, model.dead_time)
            if self._simulation is None:
                motors = window.motor - TICK * window.velocity
                self._simulation = Simulation.steady(model, motors, window.velocity)
                self.speeds = abs(window.velocity)
            linearising = residuals.linearise(model, self._simulation, window)
            raw, slopes, self._simulation = yield from linearising
            # Filtering slopes and intercepts, not residuals, keeps the past true for a new model.
            intercepts = raw[..., None] - slopes @ model.values.reshape(len(raw), -1, 1)
            line = np.concatenate([slopes, intercepts], axis=2)
            line[self._usable > self._due] = 0.0
            for stage in self._stages:
                stage += _SHARE * (line - stage)
                line = stage
            self.speeds += _SHARE * (abs(window.velocity) - self.speeds)
            self._seen, self._due = window.seen, self._due + TICK

    def leave_out(self, held: Sequence[bool]) -> None:
        """The chains with a `held` link show something other than their own motion."""
        touched = np.reshape(held, self._layout.links.shape).max(axis=1)
        self._usable[touched], self._stages[:, touched] = self._latest() + _FLUSH, 0.0

    def take_back(self, joint: int) -> None:
        """Undo what this joint's chain has lately learned."""
        if self._checkpoints:
            self._replace(joint, self._checkpoints[0])

    def start_afresh(self, joint: int, start: Model) -> None:
        """Take this joint's parameters from `start`, and doubt its whole chain as at first.

        An arm keeps its load, which its other joints bear too.
        """
        values, load = self.model.values.copy(), self._layout.load
        values[joint] = start.values[joint]
        values[joint, self._layout.spring] *= _STIFFER ** np.sign(self.prior.pace[joint])
        if self._layout.links.shape[1] > 1:
            values[:, load] = self.model.values[:, load]
        values = clip(values, *self.prior.bounds(values))
        self._replace(joint, Estimate.untaught(Model(self._layout, values), self.prior))

    def doubt_timing(self, joint: int) -> None:
        """Be as unsure of this joint's dead time as at the start.

        With no motor angle, what was lately put down to the link may have been the timing's doing.
        """
        if self.trained and self._checkpoints and not self._layout.joints[joint].has_motor_angle:
            old = self._checkpoints[0]
            values = old.model.values.copy()
            values[:, SERVO] = self.model.values[:, SERVO]
            self._replace(joint, old._replace(model=Model(self._layout, values)))
        chain, place = divmod(joint, self._layout.links.shape[1])
        entry, covariance = (
            place * self._layout.shape[1] + DEAD_TIME,
            self._estimate.covariance.copy(),
        )
        least = self.prior.spread(self.model).each[joint, DEAD_TIME] ** 2
        covariance[chain, entry, entry] = max(covariance[chain, entry, entry], least)
        self._estimate = self._estimate._replace(covariance=covariance)

    def keep(self, presets: Vector, moving: bool, adapt: bool, in_doubt: bool) -> None:
        """Call it once an update. What is learned `in_doubt` enters no checkpoint."""
        if adapt:
            self._follow(presets)
        if self._now >= self._checked + CHECKPOINT and not in_doubt:
            self._checked = self._now
            self._checkpoints.append(self._estimate)
        if moving and self._latest() > self._usable.min() + TICK:
            self._taught += UPDATE

    def learn(self, situation: Situation, adapt: bool) -> Work[None]:
        """One update from the filtered residuals.

        Updates begin just before a motion does, so that they see the load at rest first.
        """
        deflection, presets, noise, wanted, ahead = situation
        shape, model, line = self._layout.links.shape, self.model, self._stages[-1].copy()
        teaching = (ahead.reshape(shape).max(axis=1) > MOVING) & (self._due > self._usable + TICK)
        if not teaching.any():
            return
        self.tangents += (model.tangents(deflection, presets) - self.tangents) * UPDATE / _LATELY
        rows = self._seen, self.speeds + MOVING >= _FOLLOWING * abs(wanted)
        used = np.hstack([row.reshape(shape) for row in rows]) * teaching[:, None]
        filtered = (line[..., :-1] @ model.values.reshape(len(line), -1, 1))[..., 0] + line[..., -1]
        noises = _NOISE_GAIN * noise, 1.0 - direction(self.speeds)
        batch = Batch(filtered, line[..., :-1], used, self.tangents, *noises)
        if not adapt:
            self._estimate = fit.judge(self._estimate, batch)
            self._untried /= 1.0 + UPDATE / _TRIAL
            return
        yield
        self._estimate = yield from fit.update(self._estimate, self.prior, batch)
        self._untried = 1.0
        if self._simulation:
            self._simulation = residuals.corrected(self._simulation, model, self.model)
        change = np.log(self.model.secant / model.secant * model.inertia / self.model.inertia)
        self._trend += change - self._trend * UPDATE / _LATELY
        self._timing += self.model.dead_time - model.dead_time - self._timing * UPDATE / _LATELY

    def _latest(self) -> float:
        """The end of the tick under way [s]."""
        return max(self._due, self._now + TICK / 2)

    def _replace(self, joint: int, estimate: Estimate) -> None:
        """For this joint's chain, now and in every checkpoint."""
        chains, size = self._layout.links.shape
        chosen = np.arange(chains) == joint // size
        merged = [fit.merge(chosen, estimate, old) for old in (self._estimate, *self._checkpoints)]
        self._estimate = merged[0]
        self._checkpoints = deque(merged[1:], self._checkpoints.maxlen)

    def _follow(self, presets: Vector) -> None:
        """A spring model that knows no preset is scaled as the preset moves."""
        before = self._presets or presets
        pairs = zip(before, presets, strict=True)
        self._presets = [new if abs(new - old) > _PRESET_STEP else old for old, new in pairs]
        factors = list(map(stiffening, self._layout.joints, before, self._presets))
        if any(factor != 1.0 for factor in factors):
            self._estimate, flat = fit.stiffened(self._estimate, self.prior, np.array(factors))
            self._stages[..., :-1] /= flat
            self._checkpoints.clear()
