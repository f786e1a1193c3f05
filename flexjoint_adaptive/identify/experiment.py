"""Move one joint of which nothing is known, without harm, and keep what it did."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator

from flexjoint_adaptive.control.robot import Joint
from flexjoint_adaptive.identify.excitation import Excitation, Wander, ease

Script = Generator[float, None, None]  # Setpoints, one for each reading.

LEAST_ROOM = 0.2  # [rad] to either side.
_FIRST_PROBE = 0.004  # [rad] Doubled until the link has answered by
_ANSWER = 0.07  # this much [rad],
_LEAST_ANSWER = 0.02  # or by this much at the deflection limit.
_PROBE_TIME = 0.8  # [s] Most of the slowest mode's period, so that it hardly rings.
_UNITY = (0.6, 1.5)  # Friction and loads explain a gain between these.
_LARGE_GEAR = 3.0  # A link against something soft answers as little, so a person must agree.
_PLANNED, _GOVERNED = 0.6, 0.7  # Shares of the room: the motion's size, and where it is cut down.
_RINGING = 0.3  # So it is, too, when the link is this share away from its setpoint.
_STRAIN = 0.6  # Of the deflection limit: the motion is cut down, or a standing link is blocked.
_SLOWEST_SERVO = 0.1  # [s] by which a link may trail its setpoint without strain.
_CUT, _RECOVERY = 3.0, 0.15  # [1/s]
STANDING = (0.006, 0.4)  # Within this [rad] for this long [s], a link stands.
_GLIDE = 0.5  # [rad/s]
_STOP = 0.5  # [s] in which the motion comes to a stop when asked.


class Abandoned(ValueError):
    """The experiment ended early, with the motors holding. The message gives the cause."""


class Experiment:
    """Call `step` with each reading. `agree` is asked before a large gear is believed.

    The link is `strained` while its motion is being cut down. A `failure` is why it is giving up.
    """

    def __init__(
        self,
        joint: Joint,
        start: tuple[float, float],
        reach: float,
        rate: float,
        agree: Callable[[str], bool],
    ) -> None:
        self._joint, self._rate, self._agree = joint, rate, agree
        self._home, self._rest = self.setpoint, self._link = start
        self._room = min(reach, self._rest - joint.limits.lower, joint.limits.upper - self._rest)
        if self._room < min(reach, LEAST_ROOM):
            raise Abandoned(
                f"{joint.name} is at {self._rest:.2f} rad, within {LEAST_ROOM} rad of a limit or "
                "beyond it; move it inwards first"
            )
        self._gain, self._pace, self._dt = 1.0, 1.0, 0.0
        self._stood = self._rest, 0.0
        self._stopping = self._alarm = self.strained = False
        self.size, self.failure = _PLANNED * self._room, ""
        self._script = self._run()

    def step(self, link: float, dt: float, alarm: bool = False) -> float | None:
        """The next setpoint, or None at the end. An `alarm` cuts the motion. Raises Abandoned."""
        self._link, self._dt, self._alarm = link, dt, alarm
        where, since = self._stood
        self._stood = (where, since + dt) if abs(link - where) < STANDING[0] else (link, 0.0)
        if self._stopping:
            self._pace -= dt / _STOP
            if self._pace <= 0.0:
                raise Abandoned("interrupted")
        if (wanted := next(self._script, None)) is None:
            return None
        most = self._joint.limits.setpoint_velocity * dt / abs(self._gain)
        self.setpoint += min(max(wanted - self.setpoint, -most), most)
        return self.setpoint

    def stop(self) -> None:
        self._stopping = True

    def go_on(self, motion: Wander) -> None:
        """After the end, with the gear that has shown. The `motion` keeps within `size`."""
        self._script = self._excite(motion)

    def _times(self, duration: float) -> Generator[float, None, None]:
        time = 0.0
        while time < duration:
            time = min(time + self._dt * self._pace, duration)
            yield time

    def _move(self, goal: float, duration: float) -> Script:
        start = self.setpoint
        for time in self._times(duration):
            yield start + (goal - start) * ease(time / duration)

    def _run(self) -> Script:
        yield from self._move(self._home, _PROBE_TIME / 2)
        self._rest = self._link
        gain = yield from self._probe()
        if abs(gain) * _LARGE_GEAR < 1.0 and not self._agree(
            f"{self._joint.name} answers as through a gear of about {1 / gain:.2g}. Is it free?"
        ):
            raise Abandoned("not confirmed")
        self._gain = math.copysign(1.0, gain) if _UNITY[0] < abs(gain) < _UNITY[1] else gain
        yield from self._excite(Excitation(self.size, self._joint.limits, self._rate))

    def _probe(self) -> Generator[float, None, float]:
        """Swing ever wider. Returns the link's travel over the setpoint's."""
        size, most = _FIRST_PROBE, _STRAIN * self._joint.limits.deflection
        enough, before = min(_ANSWER, self._room / 3), (self._home, self._rest)
        while True:
            for setpoint in self._move(self._home + size, _PROBE_TIME):
                yield from self._keep_within_room()
                yield setpoint
            travel, answer = self.setpoint - before[0], self._link - before[1]
            if abs(answer) > enough or abs(travel) > 1.9 * most:
                break
            size, before = min(max(-2 * size, -most), most), (self.setpoint, self._link)
        yield from self._move(self._home, _PROBE_TIME)
        if abs(answer) < _LEAST_ANSWER:
            raise Abandoned(
                f"{self._joint.name} moved by {abs(answer):.3f} rad while its motor was sent "
                f"{abs(travel):.2f} rad: it is blocked, its motor is off, or it has a large gear, "
                f"of which `transmission.{self._joint.name}.mechanical_reduction` needs a guess"
            )
        return answer / travel

    def _excite(self, motion: Excitation | Wander) -> Script:
        limits, share, last = self._joint.limits, 1.0, 0.0
        strained = _STRAIN * limits.deflection
        for time in self._times(motion.duration):
            offset, away = share * motion.offset(time), self._link - self._rest
            lead = _SLOWEST_SERVO * abs(offset - last) / max(self._dt, 1e-4)
            bend, last = abs(offset - away), offset
            if bend > strained and self._stood[1] > STANDING[1]:
                yield from self._give_up(away, "is blocked")
            yield from self._keep_within_room()
            self.strained = (
                bend > min(strained, _RINGING * self._room) + lead
                or abs(away) > _GOVERNED * self._room
            )
            if self.strained or self._alarm:
                share *= 1.0 - _CUT * self._dt
            share = min(share + _RECOVERY * self._dt, 1.0)
            offset = min(max(offset, away - limits.deflection), away + limits.deflection)
            yield self._home + offset / self._gain

    def _keep_within_room(self) -> Script:
        if abs(self._link - self._rest) > self._room:
            yield from self._give_up(0.0, f"has gone over {self._room:.2f} rad from its start")

    def _give_up(self, offset: float, what: str) -> Script:
        goal, self.failure = self._home + offset / self._gain, f"{self._joint.name} {what}"
        yield from self._move(
            goal, max(2 * abs((goal - self.setpoint) * self._gain) / _GLIDE, _STOP)
        )
        raise Abandoned(self.failure)
