"""Tell targets that are built on the measured angle, as a jog's are, from those of a leader.

To extrapolate such targets would be to extrapolate the link itself, which would then run on.
"""

import numpy as np

from flexjoint_adaptive.motion.curve import Array

_WAITS = 1.5  # [1/s] A target that is slower than this times its lead on the link waits for it.
_FRESH, _NEW = 0.15, 0.4  # A lead is new if its mean over that long [s] differs by this share.
_STEADY = 0.35  # The share by which a lead on the measured angle seems to vary, through delays.
_NOISE = 0.002  # [rad] An encoder's step, and a little.
_PLAIN = 0.01  # [rad] A smaller lead may be no more than the link's error at rest.
_REMEMBERED = 3.0  # [s] for which a jog's sender is still one, as between two taps on a key.
_DOUBTED = 10.0  # Times as fast it is forgotten while the lead varies, as a leader's does.
_LEVEL = 0.005  # [s] A link that trails by less needs no more prediction.
_FALL, _RISE = 0.1, 0.2  # [s] in which the prediction of such a link goes, and comes back.


class Anchoring:
    """By joint: the `step` that a jog adds to its link [rad], and the `share` of prediction.

    A sender may have had our last reading or the next one, so each lead is taken on both.
    """

    def __init__(self, target: Array) -> None:
        self.step, self.share = np.zeros_like(target), np.ones_like(target)
        self._target, self._trailing = target, np.ones_like(target)
        self._next_lead: Array | None = None
        self._leads: Array | None = None
        self._usual, self._waited = np.zeros((2, 2, len(target)))
        self._travel, self._known_for = np.zeros((2, len(target)))

    def observe(self, links: Array) -> None:
        """Take the first reading after a target."""
        self._next_lead = self._target - links

    @property
    def awaits_reading(self) -> bool:
        return self._next_lead is None

    def take(self, target: Array, links: Array, dt: float) -> None:
        """The next `target`, which comes `dt` [s] after the last."""
        moved, lead = target - self._target, target - links
        leads = np.array([lead, lead if self._next_lead is None else self._next_lead])
        step = self._jog(moved, leads, dt)
        self.step = step * (moved * step > 0.0)  # A link that is blocked is pressed no harder.
        self._note_level(moved, leads, dt)
        self.share = np.minimum(2.0 * self._trailing, 1.0) * (step == 0.0) * (self._known_for <= 0)
        self._target, self._leads, self._next_lead = target, leads, None

    def _jog(self, moved: Array, leads: Array, dt: float) -> Array:
        """A jog's target steps ahead, waits until its link moves, and then keeps its lead."""
        change = abs(leads - (leads if self._leads is None else self._leads))
        stands = np.maximum(abs(moved), change) <= _WAITS * dt * abs(leads)
        waits = stands & (abs(leads - self._usual) > _NEW * abs(leads) + _NOISE)
        self._usual += (leads - self._usual) * dt / (dt + _FRESH)
        steady = change < _STEADY * abs(moved) + _NOISE
        kept = steady & (abs(leads - self._waited) < _STEADY * abs(self._waited))
        self._waited = np.where(waits, leads, self._waited * kept)
        step = np.where(self._waited[0], self._waited[0], self._waited[1])
        self._travel = (self._travel + moved) * (step != 0.0)
        shown = (abs(step) > _PLAIN) & (self._travel * step > step**2)
        spent = dt * np.where(steady.any(axis=0), 1.0, _DOUBTED)
        self._known_for = np.where(shown, _REMEMBERED, self._known_for - spent)
        lead = np.choose(change.argmin(axis=0), leads * steady)
        return np.where(step, step, lead * (self._known_for > 0.0) * (abs(lead) > _PLAIN))

    def _note_level(self, moved: Array, leads: Array, dt: float) -> None:
        """A target that only echoes its link is never ahead of it."""
        level = leads[0] * np.sign(moved) < _LEVEL * abs(moved) / max(dt, 1e-4) + _NOISE / 2
        level = (level | (abs(leads[1]) < _NOISE / 2)) & (moved != 0.0)
        self._trailing += (~level - self._trailing) * dt / (dt + np.where(level, _FALL, _RISE))
