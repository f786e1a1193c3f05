"""Give way to whatever holds or pushes a link, and come back gently."""

from __future__ import annotations

from flexjoint_adaptive.control.composite.link import LinkObserver
from flexjoint_adaptive.control.robot import Limits

_LARGE_ERROR = 0.15  # [rad] No more than this is chased at once.
_SMALL_ERROR = 0.02  # [rad]
_GIVE = 20.0  # [1/s]
_RETURN = 10.0  # [1/s]
_STILL = 0.2  # [rad/s]
_CERTAIN = 0.1  # [s] The turn of a ringing link is over sooner.
_HOLD = 0.3  # [s] A contact counts for this long after its last sign.


class Contact:
    """A link is `held` while it stays far from its reference, and still or fully strained.

    `given_way` [rad] is added to the reference. It takes up a large error, so a released link
    returns at a third of its top speed; until then the joint is `yielding`. `fought` is the part
    of the disturbance that the law makes up for. While yielding, that is at most half the torque
    of the acceleration limit more than before.
    """

    def __init__(self, limits: Limits, inertia: float, disturbance: float) -> None:
        self._strained = 0.9 * limits.deflection
        self._return_speed = limits.velocity / 3
        self._effort = inertia * limits.acceleration / 2
        self._usual = self.fought = disturbance
        self._lasted = self._left = self._recent_speed = self.given_way = 0.0
        self.held = self.yielding = False

    def update(self, error: float, link: LinkObserver, deflection: float, dt: float) -> None:
        size, speed, disturbance = abs(error), abs(link.velocity), link.disturbance
        if size < _SMALL_ERROR:
            self._usual += (disturbance - self._usual) * dt
        stuck = size > _LARGE_ERROR and (speed < _STILL or abs(deflection) > self._strained)
        self._lasted = self._lasted + dt if stuck else 0.0
        self._left = _HOLD if self._lasted > _CERTAIN else self._left - dt
        self._recent_speed = max(speed, self._recent_speed / (1.0 + 10 * dt))
        self.held = self._left > 0.0
        self.yielding = self.held or abs(self.given_way) > _SMALL_ERROR
        self.fought = disturbance
        if self.yielding:
            usual, effort = self._usual, self._effort
            self.fought = min(max(disturbance, usual - effort), usual + effort)

    def give_way(self, error: float, refused: float, dt: float) -> None:
        """`refused` is the setpoint less the command [rad]."""
        if not self.given_way and abs(error) < _LARGE_ERROR and abs(refused) < _LARGE_ERROR:
            return
        most = self._return_speed * dt
        if self._recent_speed > 2 * self._return_speed:
            # Following a ringing link would pump it: give way only to what the limits refuse.
            step = refused * min(_RETURN * dt, 1.0) - min(max(self.given_way, -most), most)
        else:
            step = error - min(max(error, -_LARGE_ERROR), _LARGE_ERROR) - self.given_way
            if step * self.given_way >= 0.0:
                step *= min(_GIVE * dt, 1.0)
            else:
                step = min(max(step * min(_RETURN * dt, 1.0), -most), most)
        self.given_way = self.given_way + step if abs(self.given_way + step) > 1e-6 else 0.0
