"""A reference governor: press gently on whatever holds a link, and come back slowly."""

from __future__ import annotations

from flexjoint_adaptive.control.robot import Limits

_LARGE_ERROR = 0.15  # [rad] The reference leaves a link behind that is this far from it.
_SMALL_ERROR = 0.02  # [rad] A link this close to its reference is taken to be free.
_RETURN = 10.0  # [1/s] The rate at which the target comes back,
_RETURN_SPEED = 1 / 3  # at no more than this share of the velocity limit.
_EFFORT = 0.5  # A held link is pressed by this share of its acceleration limit's torque.
_USUAL = 1.0  # [1/s] The rate at which a free link's state becomes the usual one.
_STILL = 0.2  # [rad/s]
_PULLED = 0.05  # [rad] of deflection towards the reference, which a free link would answer.
_STRAINED = 0.9  # Of the deflection limit.
_PUSHED = 0.5  # Of the deflection limit, against the error.
_CERTAIN = 0.1  # [s] The turn of a ringing link is over sooner.
_HOLD = 0.3  # [s] A contact counts for this long after its last sign.
_ASSUMED = 1.0  # [s] Or for this long when told: time for the reference to come to the link.


class Contact:
    """A link is `held` while it is far from its reference, and strained or still under a pull.

    `target` [rad] is the error that the regulator aims for. It takes up a large one, so that a
    released link returns slowly.
    """

    def __init__(
        self, limits: Limits, inertia: float, deflection: float, disturbance: float
    ) -> None:
        self._limits, self._usual_deflection, self._usual = limits, deflection, disturbance
        self._effort = _EFFORT * inertia * limits.acceleration
        self._lasted = self._left = self.target = 0.0
        self.held = False

    def assume(self) -> None:
        """Count the link as held, on other evidence."""
        self._left = _ASSUMED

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
        if size < _SMALL_ERROR:
            self._usual += (disturbance - self._usual) * _USUAL * dt
            self._usual_deflection += (deflection - self._usual_deflection) * _USUAL * dt
        strained = abs(deflection) > _STRAINED * limits.deflection
        pulled = (self._usual_deflection - deflection) * error > _PULLED * size
        stuck = size > _LARGE_ERROR and (strained or (pulled and abs(speed) < _STILL))
        self._lasted = self._lasted + dt if stuck else 0.0
        self._left = max(self._left - dt, _HOLD if self._lasted > _CERTAIN else 0.0)
        self.held = self._left > 0.0
        if self.target or size > _LARGE_ERROR:
            pushed = -deflection * error > _PUSHED * limits.deflection * size
            self.target = govern(self.target, error, wanted_speed, pushed, limits, dt)
        refused = _beyond(disturbance - self._usual, self._effort) if self.held else 0.0
        return self.target, disturbance - refused


def govern(
    target: float, error: float, wanted_speed: float, pushed: bool, limits: Limits, dt: float
) -> float:
    """The target after `dt`, on its way to the part of the error that is too large.

    It grows as the reference leaves the link, but follows a link that leaves the reference only
    from the deflection limit on, and only if the spring shows that it is `pushed`. So neither a
    load nor a wrong model can lead the link away.
    """
    if target * wanted_speed > 0.0:  # The reference comes back to the link.
        target -= min(target, wanted_speed * dt, key=abs)
    gap = _beyond(error, _LARGE_ERROR) - target
    if gap * target < 0.0:
        most = _RETURN_SPEED * limits.velocity * dt
        target += min(max(gap * min(_RETURN * dt, 1.0), -most), most)
    elif gap * wanted_speed < 0.0:
        target += min(gap, -wanted_speed * dt, key=abs)
    forced = _beyond(error, max(limits.deflection, _LARGE_ERROR))
    if pushed and (forced - target) * forced > 0.0:
        target += (forced - target) * min(_RETURN * dt, 1.0)
    return target if abs(target) > 1e-6 else 0.0


def _beyond(value: float, bound: float) -> float:
    return value - min(max(value, -bound), bound)
