"""A reference governor: press gently on whatever holds a link, and come back slowly."""

from __future__ import annotations

from flexjoint_adaptive.control.robot import Limits
from flexjoint_adaptive.copyable import Copyable

_LARGE_ERROR = 0.15  # [rad] The reference leaves a link behind that is this far from it.
_SMALL_ERROR = 0.02  # [rad] A link this close to its reference is taken to be free.
_RETURN = 10.0  # [1/s] The rate at which the target comes back,
_RETURN_SPEED = 1 / 3  # at no more than this share of the velocity limit.
_EFFORT = 0.5  # A held link is pressed by this share of its acceleration limit's torque.
_USUAL = 1.0  # [1/s] The rate at which a free link's state becomes the usual one.
_STILL = 0.2  # [rad/s]
_PULLED = 0.05  # [rad] of deflection towards the reference, which a free link would answer.
_STRAINED = 0.9  # Of the deflection limit.
_CERTAIN = 0.1  # [s] The turn of a ringing link is over sooner.
_HOLD = 0.3  # [s] A contact counts for this long after its last sign.
_ASSUMED = 1.0  # [s] Or for this long when told: time for the reference to come to the link.
_UNWINDING = 4.0  # [1/s] The rate at which the spring then lets go,
_GIVE = 0.03  # [rad] until the link follows by this much: what it carries is a load.
_STANDS = 1e-6  # [rad/s]


class Contact(Copyable):
    """A link is `held` while it is far from its reference, and strained or still under a pull.

    `target` [rad] is the error that the regulator aims for. It takes up a large one, so that a
    released link returns slowly.
    """

    def __init__(
        self, limits: Limits, inertia: float, deflection: float, disturbance: float
    ) -> None:
        self._limits, self._usual_deflection, self._usual = limits, deflection, disturbance
        self._strained = _STRAINED * limits.deflection
        self._effort = _EFFORT * inertia * limits.acceleration
        self._lasted = self._left = self.target = 0.0
        self.held = self.unwinding = False
        self._pressing = disturbance

    def assume(self) -> None:
        """Count the link as held, on other evidence, and unwind once the reference stands."""
        self._left, self.unwinding = _ASSUMED, True

    def follow(self, error: float) -> float:
        """In place of `update` while the link is soft. Made firm again, it comes back slowly."""
        self.held = self.unwinding = False
        self._left, self.target = 0.0, error
        return error

    def update(
        self,
        dt: float,
        error: float,
        speed: float,
        wanted_speed: float,
        deflection: float,
        disturbance: float,
    ) -> tuple[float, float]:
        """Returns the target, and the part of the `disturbance` [Nm] to make up for."""
        size, limits = abs(error), self._limits
        stands = abs(wanted_speed) < _STANDS
        if self.unwinding and stands and size < _GIVE:
            self._left = max(self._left - dt, 0.0)
            self._pressing += (self._usual - self._pressing) * min(_UNWINDING * dt, 1.0)
            self.held, self.target = self._left > 0.0, 0.0
            return error, self._pressing
        self.unwinding &= self._left > 0.0 and not stands
        if size < _SMALL_ERROR and not self.unwinding:
            self._usual += (disturbance - self._usual) * _USUAL * dt
            self._usual_deflection += (deflection - self._usual_deflection) * _USUAL * dt
        strained = abs(deflection) > self._strained
        pulled = (self._usual_deflection - deflection) * error > _PULLED * size
        stuck = size > _LARGE_ERROR and (strained or (pulled and abs(speed) < _STILL))
        self._lasted = self._lasted + dt if stuck else 0.0
        self._left = max(self._left - dt, _HOLD if self._lasted > _CERTAIN else 0.0)
        self.held = self._left > 0.0
        if self.target or size > _LARGE_ERROR:
            self.target = govern(self.target, error, wanted_speed, limits, dt)
        refused = _beyond(disturbance - self._usual, self._effort) if self.held else 0.0
        self._pressing = disturbance - refused
        return self.target, self._pressing


def govern(target: float, error: float, wanted_speed: float, limits: Limits, dt: float) -> float:
    """The target after `dt`, on its way to the part of the error that is too large.

    It grows as the reference leaves the link, but never follows a link that leaves the reference.
    So neither a load nor a wrong model can lead the link away.
    """
    if target * wanted_speed > 0.0:  # The reference comes back to the link.
        target -= min(target, wanted_speed * dt, key=abs)
    gap = _beyond(error, _LARGE_ERROR) - target
    if gap * target < 0.0:
        most = _RETURN_SPEED * limits.velocity * dt
        target += min(max(gap * min(_RETURN * dt, 1.0), -most), most)
    elif gap * wanted_speed < 0.0:
        target += min(gap, -wanted_speed * dt, key=abs)
    return target if abs(target) > 1e-6 else 0.0


def _beyond(value: float, bound: float) -> float:
    return value - min(max(value, -bound), bound)
