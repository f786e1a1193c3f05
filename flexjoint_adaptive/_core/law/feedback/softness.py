"""All that a hand can feel of the loop: soft links, and a tool that is soft along some axes."""

from __future__ import annotations

import numpy as np

from flexjoint_adaptive._core.law.feedback import bandwidth, impedance
from flexjoint_adaptive._core.law.feedback.bandwidth import Gains
from flexjoint_adaptive._core.law.feedback.impedance import Impedance, Outlook
from flexjoint_adaptive._core.law.feedback.lqg import Linearised
from flexjoint_adaptive._core.law.model.state import Row
from flexjoint_adaptive._core.law.model.table import Model
from flexjoint_adaptive.control.dynamics import Matrix, Vector

_UNTOUCHED = 0.005  # [rad] A tool that has given way by less is within its joints' friction.


class Softness:
    """Nothing else need be called unless it is `active`, but for `redesign`."""

    def __init__(self, model: Model) -> None:
        count = len(model.secant)
        self.links = self._wanted = Impedance.firm(count)
        self.active, self._inputs, self.tool = False, np.zeros(count), None
        if tool := model.layout.tool:
            from flexjoint_adaptive._core.law.feedback.compliance import Compliance  # Pinocchio.

            self.tool = Compliance(tool)

    @property
    def shares(self) -> Matrix:
        """How far each link gives way, from 0 to 1."""
        soft = self.tool and self.tool.axes
        return (
            np.maximum(self.links.share, soft.projector.any(axis=1)) if soft else self.links.share
        )

    def yielding(self) -> list[bool]:
        """Whether each setpoint has to change though its own link may be on its reference."""
        fading = (self.links.share > 0.0) & (self.links.share < 1.0)
        pushed = self.tool is not None and abs(self.tool.yielded).max() > _UNTOUCHED
        return (fading | (pushed and self.shares > 0.0)).tolist()

    def redesign(
        self,
        model: Model,
        point: Linearised,
        presets: Vector,
        pose: Matrix,
        gains: Gains,
        period: float,
    ) -> None:
        """For the operating `point`, with the links at `pose`."""
        self.active = any(feel.soft for feel in gains.feels) or bool(self.links.share.any())
        if self.active:
            resting = bandwidth.operating_point(model, presets, pose, 0.0 * pose)
            self._wanted = impedance.wanted(gains, model, resting, period)
        if self.tool:
            self.tool.redesign(model, point, pose, gains, period)
            self.active |= self.tool.active

    def targets(self, outlook: Outlook, pace: float, dt: float) -> Row:
        """The errors at which the regulator is to aim."""
        if self.tool and self.tool.active:
            return self.tool.targets(outlook, pace, dt).tolist()
        return [0.0] * len(self._inputs)

    def inputs(self, firm: Row, outlook: Outlook, external: Matrix, dt: float) -> Row:
        """v, from the regulator's `firm` one."""
        inputs = self.tool.inputs(firm, outlook) if self.tool else np.array(firm)
        if self._wanted.share.any() or self.links.share.any():
            feel = self.links = impedance.approach(self.links, self._wanted, dt)
            wanted = impedance.command(feel, outlook, external)
            self._inputs += (wanted - self._inputs) * (dt / (dt + feel.smoothing + 1e-9))
            inputs += feel.share * (self._inputs - inputs)
        return inputs.tolist()
