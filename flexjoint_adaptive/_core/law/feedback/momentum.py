"""De Luca's momentum observer: the torque on the links that the model does not explain."""

from __future__ import annotations

from collections import deque

import numpy as np

from flexjoint_adaptive._core.law.feedback.loop import Loop
from flexjoint_adaptive.control.dynamics import Matrix

_GAIN = 35.0  # [1/s] Faster would show more of the encoders' steps than of a hand.
_SPACING = 0.009  # [s] between two of its steps, at least: a third of its time constant.
_KEPT = 24  # Steps. By then it has forgotten all but a thousandth.


class Momentum:
    """Notes the `loop`'s motion, and works the torque out only when somebody wants it."""

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._times = deque([loop.time], _KEPT)
        self._motions = deque([loop.motion()], _KEPT)

    def note(self) -> None:
        loop = self._loop
        if loop.time - self._times[-1] > _SPACING:
            self._times.append(loop.time)
            self._motions.append(loop.motion())

    def torque(self) -> Matrix:
        """Bring the loop's `external` torque up to date [Nm].

        It lags τ(q, q̇, q̈) + friction − ψ. So of q̈ only the sum counts: the change of momentum.
        """
        loop = self._loop
        if len(self._times) > 1:
            times, motions, model = np.array(self._times), np.array(self._motions), loop.model
            links, speed, bend, presets = (motions[1:] + motions[:-1]).transpose(2, 0, 1) / 2
            pushes = (motions[1:, :, 1] - motions[:-1, :, 1]) / (times[1:] - times[:-1])[:, None]
            needed = model.layout.links.torque(model.load, links, speed, pushes)
            springs = list(map(model.spring_torque, bend, presets.tolist()))
            fading = np.exp(_GAIN * (times - times[-1]))
            unexplained = (fading[1:] - fading[:-1]) @ (needed + model.friction(speed) - springs)
            loop.external = fading[0] * loop.external + unexplained
            for notes in (self._times, self._motions):
                while len(notes) > 1:
                    notes.popleft()
        return loop.external
