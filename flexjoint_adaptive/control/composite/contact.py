"""Give way to whatever holds or pushes a link, and come back gently."""

from __future__ import annotations

from flexjoint_adaptive.control.composite.link import LinkObserver
from flexjoint_adaptive.control.robot import Limits

LARGE_ERROR = 0.15  # [rad] No more than this is chased at once.
_SMALL_ERROR = 0.02  # [rad]
_GIVE = 30.0  # [1/s] at full bandwidth.
_STILL = 0.2  # [rad/s]
_HOLD = 0.3  # [s] A contact counts for this long after its last sign.


class Contact:
    """A link is in contact while it is far from its reference, and still or fully strained.

    `given_way` [rad] is added to the reference. It takes up whatever error exceeds LARGE_ERROR,
    so a released link returns at a bounded speed. `fought` is the part of the disturbance torque
    that the law makes up for.
    """

    def __init__(self, limits: Limits, inertia: float, disturbance: float) -> None:
        self._strained = 0.9 * limits.deflection
        self._return_speed = limits.velocity / 3
        self._effort = inertia * limits.acceleration / 2
        self._usual = self.fought = disturbance
        self._left = self._lately = self.given_way = 0.0
        self.active = False

    def update(
        self, error: float, link: LinkObserver, deflection: float, share: float, dt: float
    ) -> None:
        size, speed, disturbance = abs(error), abs(link.velocity), link.disturbance
        if size < _SMALL_ERROR:
            self._usual += (disturbance - self._usual) * dt
        elif size > LARGE_ERROR and (speed < _STILL or abs(deflection) > self._strained):
            self._left = _HOLD
        self._left -= dt
        self._lately = max(speed, self._lately * (1.0 - 10 * dt))
        self.active = self._left > 0.0 or abs(self.given_way) > _SMALL_ERROR
        self.fought = disturbance
        if self.active:
            usual, effort = self._usual, self._effort
            self.fought = min(max(disturbance, usual - effort), usual + effort)
        if self.given_way or size > LARGE_ERROR:
            self._give_way(error, share, dt)

    def _give_way(self, error: float, share: float, dt: float) -> None:
        excess = error - min(max(error, -LARGE_ERROR), LARGE_ERROR)
        step = excess - self.given_way
        if step * self.given_way >= 0.0:
            # Not to a ringing link, whose swings to one side would add up.
            step *= min(_GIVE * share * dt, 1.0) if self._lately < 2 * self._return_speed else 0.0
        else:
            step *= min(_GIVE * max(share, 0.35) * dt, 1.0)
            step = min(max(step, -self._return_speed * dt), self._return_speed * dt)
        self.given_way = self.given_way + step if excess or abs(self.given_way) > 1e-6 else 0.0
