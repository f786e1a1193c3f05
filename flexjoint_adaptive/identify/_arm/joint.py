"""By how much one joint's figures miss its logs, given the torque that its link takes."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.control.springs import Antagonistic
from flexjoint_adaptive.control.transmissions import Gear
from flexjoint_adaptive.identify._arm import drive, guess
from flexjoint_adaptive.identify._arm.drive import COMPLIANCE, GAIN, INDEX, Named
from flexjoint_adaptive.identify._arm.samples import LEAD_IN, STEP, Samples
from flexjoint_adaptive.logs.recording import Values

_CREEP = 0.02  # [rad/s] A slower link may be sticking, with its dry friction anywhere.
_STICKING = 3.0  # Times that friction: the doubt then, as one state of it lasts for many samples.
_OUTLIER = 2.5  # Standard deviations from which Cauchy's loss discounts a sample.
_FINEST = 1e-4  # [rad] No model is asked to be better.
_MEDIAN = 0.6745  # Of a normal deviation's size.
# What a real joint's misses count for as independent samples. They are mostly the model's own
# shortcomings, which do not average out, so a longer log gives no more.
_INDEPENDENT = 400
# [rad] of a joint's mode over which its link's misses are smoothed once more. Above the mode they
# are mostly the acceleration's noise, which a fit would shrink by making the spring too stiff.
_MODE_WIDTH = 0.6
_FIRST_MODE = 30.0  # [rad/s] The fit is linear in the compliance, so any start will do.
_FASTEST_MODE = 1000.0  # [rad/s] No log tells a stiffer spring from this one.


class Spring(NamedTuple):
    """A joint's figures `x` with its spring's `stiffness` at no bend [Nm/rad] at that `preset`."""

    x: Values
    stiffness: float
    preset: float


class JointProblem:
    """`velocity` is the link's at every step, and `inertia` the size of its row of M.

    The `free` figures begin at `start`, and fall back to `plain`. The `late` ones wait until
    the others fit. `guessed` is the owner's model.
    """

    def __init__(
        self,
        joint: Joint,
        samples: Samples,
        index: int,
        velocity: Values,
        inertia: float,
        gear: Gear,
    ) -> None:
        self.joint, self.signals, self._samples = joint, samples.joints[index], samples
        self._inertia = inertia
        signals, sliding = self.signals, np.tanh(velocity / _CREEP)
        self._preset = guess.preset_of(joint, signals)
        self._usual = float(np.mean(self._preset))
        self._link, self._sliding = samples.smoothed(np.array([signals.link, sliding]))
        self._velocity, self._sticking = samples.at_points(velocity), 1.0 - abs(self._sliding)
        changes = np.diff(signals.command, prepend=signals.command[0])
        lately = maximum_filter1d(abs(changes), round(LEAD_IN / STEP))
        self._driven = samples.at_points(lately) > _FINEST * STEP
        self.free = guess.choices(joint, signals, gear)
        self.late = [INDEX[name] for name in guess.LIKE_A_LINK] * (signals.motor is None)
        told, stiffness = guess.stated(joint, self._usual)
        self.plain, self._gain = told.copy(), 1.0 / gear.reduction
        if signals.preset is not None and not isinstance(joint.spring, Antagonistic):
            names = [INDEX[name] for name in ("exponent", "cubic", "quintic")]
            self.plain[names] = joint.spring.exponent, 0.0, 0.0
        self.start = self.plain.copy()
        first = guess.first_servo(signals, self._gain)
        if INDEX["zero"] in self.free:
            first |= {"gain": self._gain, "zero": gear.offset}
            self.plain[GAIN] = np.sign(self._gain)
        else:
            self._gain = 1.0
        first["compliance"] = 1.0 / (inertia * _FIRST_MODE**2)
        self.start[[INDEX[name] for name in first]] = list(first.values())
        self.sizes, self.low = drive.SIZE.copy(), drive.LOW.copy()
        self.sizes[[COMPLIANCE, GAIN]] *= abs(self.start[[COMPLIANCE, GAIN]])
        self.low[COMPLIANCE] = 1.0 / (inertia * _FASTEST_MODE**2)
        self.guessed = Spring(told, stiffness, self._usual)
        self.rebase(self.start)

    def rebase(self, x: Values) -> None:
        """Take the guessed spring's compliance at the deflections that these figures give."""
        told, placed = self.guessed.x, x.copy()
        shape = [INDEX[name] for name in ("exponent", "imbalance", "cubic", "quintic")]
        placed[shape] = told[shape]
        compliance = 1.0 / self.guessed.stiffness / self._slope(placed)
        self.guessed = self.guessed._replace(x=guess.with_torques(self.joint, told, compliance))
        self.plain[COMPLIANCE] = compliance

    def tolerances(self, x: Values) -> Values:
        return np.where(np.arange(len(x)) == COMPLIANCE, x, 1.0) * drive.TOLERANCE

    def biases(self, torque: Values) -> Values:
        """How far each figure may be off besides its scatter.

        The link's noise is in both the bend and the acceleration, and so looks like a compliance.
        """
        noise = self.joint.encoder_step**2 / 12 * self._samples.noise_gain
        bias = self._inertia * noise / (np.var(torque[self._driven]) + 1e-30)
        return bias * (np.arange(len(INDEX)) == COMPLIANCE)

    def spring(self, x: Values) -> Spring:
        stiffness = 1.0 / x[COMPLIANCE] / self._slope(x)
        return Spring(x, stiffness, self._usual * x[GAIN] ** self._paired)

    def misses(self, rows: Values, torque: Values) -> Values:
        """By row of figures: the link's at each point, and then the motor's if it is read [rad]."""
        x, signals, smoothed = drive.named(rows), self.signals, self._samples.smoothed
        bend = self._bend(x)
        bent = drive.curve(x, bend, *self._presets(x, self._preset)) / self._slopes(x, bend)
        friction = x["viscous"] * self._velocity + x["coulomb"] * self._sliding
        link = smoothed(bent) - friction - x["cable"] * self._link - x["compliance"] * torque
        link *= self.link_share(rows)
        if signals.motor is None:
            return link
        motor = drive.motors(x, drive.targets(x, signals.command) - x["give"] * bent)
        return np.hstack([link, smoothed(motor - bend - signals.link) * self._gain / x["gain"]])

    def link_share(self, rows: Values) -> Values:
        """A lower gain shrinks the motor's noise, which must earn it nothing."""
        return np.sqrt(2.0 / (1.0 + (drive.named(rows)["gain"] / self._gain) ** 2))

    def weigher(self, x: Values, misses: Values) -> Callable[[Values], Values]:
        """Turns rows like these `misses` into standard deviations, with outliers discounted."""
        width = _MODE_WIDTH * np.sqrt(x[COMPLIANCE] * self._inertia) / self._samples.spacing
        points, weights = len(self._link), []

        def calmed(rows: Values) -> Values:
            link = gaussian_filter1d(rows[..., :points], width)
            return np.concatenate([link, rows[..., points:]], axis=-1)

        friction = _STICKING * x[INDEX["coulomb"]] + self.joint.encoder_step
        doubts = [friction * calmed(self._sticking), np.where(self._driven, 0.0, np.inf)]
        for miss, doubt in zip(calmed(misses).reshape(-1, points), doubts, strict=False):
            usual = max(float(np.median(abs(miss[self._driven]))) / _MEDIAN, _FINEST)
            variance = usual**2 + doubt**2
            count = max(np.sum(usual**2 / variance) / _INDEPENDENT, 1.0)
            weights.append(1.0 / np.sqrt(count * (variance + (miss / _OUTLIER) ** 2)))
        return lambda rows: calmed(rows) * np.concatenate(weights)

    @property
    def _paired(self) -> bool:
        return self.signals.preset is not None

    def _presets(self, x: Named, preset: Values | float) -> tuple[Values, Values]:
        gain = x["gain"] ** self._paired
        return gain * preset, gain * self._usual

    def _bend(self, x: Named) -> Values:
        """Of the motor as it was read, or else as the servo's model has it."""
        signals = self.signals
        if signals.motor is None:
            return drive.motors(x, drive.targets(x, signals.command)) - signals.link
        return x["gain"] * signals.motor + x["zero"] - signals.link

    def _slopes(self, x: Named, bend: Values) -> Values:
        """The mean slope of the `curve` at work. Over it, a spring's shape leaves the noise be."""
        at_points = self._samples.at_points
        preset = at_points(self._preset + 0.0 * self.signals.link)[self._driven]
        slopes = drive.tangent(x, at_points(bend)[:, self._driven], *self._presets(x, preset))
        return slopes.mean(axis=1, keepdims=True)

    def _slope(self, x: Values) -> float:
        figures = drive.named(x[None])
        return float(self._slopes(figures, self._bend(figures))[0, 0])
