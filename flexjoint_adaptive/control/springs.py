"""Spring models: torque as known basis functions of the deflection times unknown parameters."""

from __future__ import annotations

import math
from collections.abc import Sequence

_FURTHEST = 100.0  # [rad] The search for a deflection gives up here.
_LARGEST_EXPONENT = 300.0  # Keeps sinh, and its square, finite for any measurement.


class Spring:
    """ψ = Y(δ)·k, with the deflection δ = θ − q [rad] and positive parameters k.

    A model gives `labels`, one per parameter, and `basis`. No basis function may fall as δ grows:
    positive parameters then always describe a monotonic spring. The other methods are numerical
    and may be replaced by closed forms. `preset` is (θ1 − θ2)/2, and zero with one motor; a model
    that depends on it sets `uses_preset`.
    """

    labels: tuple[str, ...] = ()
    uses_preset = False

    def __init__(self, size: int = 0, exponent: float = 8.999) -> None:
        """`size` is the length of the starting estimate; `exponent` [1/rad] shapes the model."""
        self.exponent = exponent

    def basis(self, deflection: float, preset: float = 0.0) -> Sequence[float]:
        """The regressor Y."""
        raise NotImplementedError

    def torque(self, k: Sequence[float], deflection: float, preset: float = 0.0) -> float:
        """The torque on the link [Nm]."""
        total = 0.0
        for parameter, value in zip(k, self.basis(deflection, preset), strict=True):
            total += parameter * value
        return total

    def stiffness(self, k: Sequence[float], deflection: float, preset: float = 0.0) -> float:
        """∂ψ/∂δ [Nm/rad]."""
        step = 1e-5
        above = self.torque(k, deflection + step, preset)
        return (above - self.torque(k, deflection - step, preset)) / (2 * step)

    def deflection(self, k: Sequence[float], torque: float, preset: float = 0.0) -> float:
        """The deflection that gives `torque`; a far one if the spring cannot give that much."""
        from scipy.optimize import brentq  # Slow to import; first called while setting up.

        def excess(deflection: float) -> float:
            return self.torque(k, deflection, preset) - torque

        at_zero = excess(0.0)
        if at_zero == 0.0:
            return 0.0
        near, far = 0.0, -math.copysign(0.125, at_zero)
        while excess(far) * far < 0.0:
            if abs(far) > _FURTHEST:
                return far
            near, far = far, 2 * far
        return float(brentq(excess, near, far, xtol=1e-14, disp=False))


class Linear(Spring):
    """ψ = k1·δ."""

    labels = ("k1",)

    def basis(self, deflection: float, preset: float = 0.0) -> Sequence[float]:
        return (deflection,)

    def torque(self, k: Sequence[float], deflection: float, preset: float = 0.0) -> float:
        return k[0] * deflection

    def stiffness(self, k: Sequence[float], deflection: float, preset: float = 0.0) -> float:
        return k[0]

    def deflection(self, k: Sequence[float], torque: float, preset: float = 0.0) -> float:
        return torque / k[0]


class Rigid(Linear):
    """No spring but the give of a servo's own position loop. Its rotor turns with the link."""


class Cubic(Spring):
    """ψ = k3·δ³ + k1·δ."""

    labels = ("k3", "k1")

    def basis(self, deflection: float, preset: float = 0.0) -> Sequence[float]:
        return (deflection**3, deflection)

    def stiffness(self, k: Sequence[float], deflection: float, preset: float = 0.0) -> float:
        return 3 * k[0] * deflection**2 + k[1]

    def deflection(self, k: Sequence[float], torque: float, preset: float = 0.0) -> float:
        # The root that Cardano's formula gives, in a form that loses no digits when k3 is small.
        r = math.sqrt(k[1] / (3 * k[0]))
        return 2 * r * math.sinh(math.asinh(1.5 * torque / (k[1] * r)) / 3)


class Polynomial(Spring):
    """ψ = … + k5·δ⁵ + k3·δ³ + k1·δ, with as many odd powers as the starting estimate has."""

    def __init__(self, size: int = 3, exponent: float = 8.999) -> None:
        super().__init__(size, exponent)
        self._powers = range(2 * max(size, 1) - 1, 0, -2)
        self.labels = tuple(f"k{power}" for power in self._powers)

    def basis(self, deflection: float, preset: float = 0.0) -> Sequence[float]:
        return [deflection**power for power in self._powers]


class Sinh(Spring):
    """ψ = k·sinh(a·δ), with the exponent a known."""

    labels = ("k",)

    def basis(self, deflection: float, preset: float = 0.0) -> Sequence[float]:
        return (_sinh(self.exponent * deflection),)

    def deflection(self, k: Sequence[float], torque: float, preset: float = 0.0) -> float:
        return math.asinh(torque / k[0]) / self.exponent


class Antagonistic(Spring):
    """ψ = k1·sinh(a(θ1 − q)) + k2·sinh(a(θ2 − q)): two motors, each with a spring of its own."""

    labels = ("k1", "k2")
    uses_preset = True

    def basis(self, deflection: float, preset: float = 0.0) -> Sequence[float]:
        a = self.exponent
        return (_sinh(a * (deflection + preset)), _sinh(a * (deflection - preset)))

    def torque(self, k: Sequence[float], deflection: float, preset: float = 0.0) -> float:
        first, second = self.basis(deflection, preset)
        return k[0] * first + k[1] * second

    def deflection(self, k: Sequence[float], torque: float, preset: float = 0.0) -> float:
        # ψ = A·exp(aδ) − B·exp(−aδ), which is one sinh about a shifted rest position.
        spread = math.exp(_tame(self.exponent * preset))
        pull, push = k[0] * spread + k[1] / spread, k[0] / spread + k[1] * spread
        shift = math.log(pull / push) / 2
        return (math.asinh(torque / math.sqrt(pull * push)) - shift) / self.exponent


def _tame(x: float) -> float:
    return x if abs(x) < _LARGEST_EXPONENT else math.copysign(_LARGEST_EXPONENT, x)


def _sinh(x: float) -> float:
    return math.sinh(x if abs(x) < _LARGEST_EXPONENT else _tame(x))
