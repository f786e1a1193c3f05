"""Make the tool a spring and a damper along some axes, and leave the others to the regulator.

This is hybrid control, after Raibert and Craig. The columns of B span the motions that keep every
firm axis in place, with Bᵀ·M·B = 1. Along those the torque is an impedance's:

    τ = τ_firm + M·B·Bᵀ·(τ_d − Jᵀ·K·Δx − D·ė − τ_firm)

A part of the joints' dry friction is added to τ_d, or the tool would feel stiffer than asked.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from flexjoint_adaptive._core import tuning
from flexjoint_adaptive._core.law.feedback import impedance
from flexjoint_adaptive._core.law.feedback.bandwidth import Gains
from flexjoint_adaptive._core.law.feedback.impedance import Outlook
from flexjoint_adaptive._core.law.feedback.lqg import Linearised
from flexjoint_adaptive._core.law.model.table import Model, direction
from flexjoint_adaptive._core.law.signals.history import UPDATE
from flexjoint_adaptive.control._event import Event
from flexjoint_adaptive.control._tool import AXES, Tool, inverse
from flexjoint_adaptive.control.dynamics import Matrix, Vector

_AVAILABLE = 0.01  # The least share of an axis that the soft motions must have in them.
_GRIP = 1.5  # The force across the soft axes over that along them: rubber, or a hand.
_GONE = 1e-5  # [rad] A tool that is firm again has returned.


class Axes(NamedTuple):
    """The soft axes at one pose.

    `stiffness` is K, as far as the delay allows, and zero where the arm cannot give way. It
    is `passive` as far as the springs alone would give it.
    `projector` is M·B·Bᵀ. `firm` turns the tool's offset into the joints' error on the firm axes,
    and `spare` keeps that part of their error which the tool does not show. `bent` leaves of an
    error what a force along the firm axes would do to the springs.
    """

    jacobian: Matrix
    stiffness: Matrix
    passive: Matrix
    damping: Matrix
    projector: Matrix
    firm: Matrix
    spare: Matrix
    bent: Matrix


def soft_axes(
    jacobian: Matrix, wanted: Matrix, model: Model, point: Linearised, period: float, trust: Matrix
) -> Axes:
    inertia, soft = block_diag(*point.inertia), wanted > 0.0
    every, unit = inverse(jacobian, ~soft), np.eye(len(inertia))
    motions = every * soft
    values, vectors = np.linalg.eigh(motions.T @ inertia @ motions)
    kept = values > 1e-9 * max(values[-1], inertia.max())
    if not kept.any():
        return Axes(jacobian, 0 * wanted, 0 * wanted, 0 * unit, 0 * unit, 0 * every, unit, unit)
    basis = motions @ vectors[:, kept] / np.sqrt(values[kept])
    cap, most = (basis.T * x @ basis for x in impedance.bounds(model, point, period, trust))
    travel, springs = jacobian @ basis, basis.T * point.stiffness.ravel()
    available = (jacobian @ motions).diagonal() > _AVAILABLE
    stiffness = _capped(wanted * available, travel, cap)
    passive = _capped(stiffness, travel, springs @ basis)
    values, vectors = np.linalg.eigh(travel.T * stiffness @ travel)
    usual = 2.0 * impedance.RATIO * vectors * np.sqrt(abs(values)) @ vectors.T
    added = _between_zero_and(most, usual - basis.T * model.viscous @ basis)
    pulls = inertia @ basis
    bent = unit - basis @ np.linalg.solve(springs @ basis, springs)
    errors = every - motions, unit - every @ jacobian, bent
    return Axes(jacobian, stiffness, passive, pulls @ added @ pulls.T, pulls @ basis.T, *errors)


class Compliance:
    """The modes watch only the firm axes, so they are told what the soft ones account for.

    That is how far each link has `yielded`, and the `setpoints` that go with it [rad]. Both are
    smoothed, so that a swing still shows, and return gently when the tool is firm again. What
    is stiffer than the springs counts as feedback, since a delay would make it feed a swing.
    """

    def __init__(self, tool: Tool) -> None:
        self.tool = tool
        self.axes: Axes | None = None
        self.yielded, self.setpoints = self._smoothed = np.zeros((2, len(tool.moved_by)))
        self._pull, self._drag = np.zeros(self._smoothed.shape)

    @property
    def active(self) -> bool:
        return self.axes is not None or bool(self._smoothed.any())

    def redesign(
        self, model: Model, point: Linearised, pose: Matrix, gains: Gains, period: float
    ) -> None:
        self.axes = None
        if gains.tool.any():
            jacobian = self.tool.jacobian(pose)
            self.axes = soft_axes(jacobian, gains.tool, model, point, period, gains.allowed)

    def targets(self, outlook: Outlook, pace: float, dt: float) -> Matrix:
        """The errors at which the regulator is to aim. `pace` is the reference's [rad/s]."""
        latest = np.zeros(self._smoothed.shape)
        if axes := self.axes:
            link, error, pose = outlook.link, outlook.error, self.tool.pose
            offset = pose(link + error).minus(pose(link))
            self._pull = -(axes.stiffness * offset) @ axes.jacobian
            latest[0] = error - axes.bent @ (axes.firm @ offset + axes.spare @ error)
            pull = outlook.heavier(latest[0]) - (axes.passive * offset) @ axes.jacobian
            latest[1] = outlook.input(latest[0], pull)
        step = (latest - self._smoothed) * dt / (dt + tuning.TRIM_TIME)
        self._smoothed += step * min(
            (tuning.RETURN_SPEED + pace) * dt / (abs(step).max() + 1e-30), 1
        )
        if not axes and abs(self._smoothed).max() < _GONE:
            self._smoothed[:] = 0.0
        self.yielded, self.setpoints = self._smoothed
        return latest[0] if axes else self.yielded

    def inputs(self, firm: Vector, outlook: Outlook) -> Matrix:
        """v, from the regulator's `firm` one."""
        if not (axes := self.axes):
            return np.array(firm)
        error, held = outlook.error, outlook.pull(np.array(firm))
        soft = outlook.heavier(error) + self._pull - axes.damping @ outlook.speed
        soft += impedance.HELP * outlook.model.coulomb * direction(outlook.speed)
        mixed = held + axes.projector @ (soft - held)
        return firm + outlook.input(error, mixed) - outlook.input(error, held)

    def drag(self, external: Matrix) -> Matrix:
        """The most torque that what the tool presses can put on each joint by friction [Nm].

        Call it once an update. It fades, so that feedback has room to unwind after a release.
        """
        self._drag /= 1.0 + UPDATE / tuning.MEAN_TIME
        if axes := self.axes:
            soft = axes.stiffness[:3] > 0.0
            pressed = np.linalg.norm((external @ inverse(axes.jacobian))[:3][soft])
            levers = np.linalg.norm(axes.jacobian[:3][~soft], axis=0)
            self._drag = np.maximum(self._drag, _GRIP * pressed * levers)
        return self._drag

    def warnings(self, wanted: Matrix) -> list[Event]:
        """For each axis that does not have the `wanted` stiffness."""
        found, given = [], self.axes.stiffness if self.axes else wanted
        for k in np.flatnonzero(given < wanted).tolist():
            if cap := float(given[k]):
                text = f"capped at {cap:.3g} {'N/m' if k < 3 else 'Nm/rad'} by delay and springs"
            else:
                text = "not soft, as the arm cannot give way there and keep its firm axes"
            code = "stiffness_capped" if cap else "axis_firm"
            found.append(Event(code, f"the tool's stiffness {AXES[k]} is {text}", stiffness=cap))
        return found


def _capped(stiffness: Matrix, travel: Matrix, most: Matrix) -> Matrix:
    """Each axis by itself, and then all together, within the `most` of the soft motions."""
    compliance = travel @ np.linalg.solve(most, travel.T)
    each = np.minimum(stiffness, 1.0 / np.maximum(compliance.diagonal(), 1e-30))
    return each / max(np.linalg.eigvalsh(np.sqrt(np.outer(each, each)) * compliance)[-1], 1.0)


def _between_zero_and(most: Matrix, matrix: Matrix) -> Matrix:
    """A symmetric `matrix`, clipped in every direction."""
    root = np.linalg.cholesky(most + 1e-12 * np.eye(len(most)))
    values, vectors = np.linalg.eigh(np.linalg.solve(root, np.linalg.solve(root, matrix).T))
    return root @ vectors * values.clip(0.0, 1.0) @ (root @ vectors).T
