"""The life of one device: joining the bus, being switched, following setpoints, getting lost."""

from __future__ import annotations

import time
from contextlib import suppress

from flexjoint_adaptive.qbmove.bus import Bus
from flexjoint_adaptive.qbmove.device import Device, Reading, Steps
from flexjoint_adaptive.qbmove.errors import DeviceError, PortError
from flexjoint_adaptive.qbmove.guard import Guard
from flexjoint_adaptive.qbmove.sampler import Sampler
from flexjoint_adaptive.qbmove.settings import DeviceSettings, make_guard

_POLL = 0.05  # [s] between questions about activation and currents, which take turns.
_PROBE = 0.1  # [s] between pings to a lost device.
_PAUSE = 0.02  # [s] between readings of a device that keeps missing.
_RETRY = 1.0  # [s] after a device has refused something.
_RAMP_STEP = 0.004  # [s] between the steps of a ramp.
_SWITCH_TIME = 0.003  # [s] until the firmware reports a switch.
_STUCK = 0.03  # [rad] A motor this far from its reference must draw current.
_ACTIVATION_RANGE = 2.49  # [rad]


class Actuator:
    """Only the bus's thread may call it. `wanted` is whether its motors should be on."""

    guard: Guard

    def __init__(self, bus: Bus, settings: DeviceSettings) -> None:
        self.settings = settings
        self.device = Device(bus, settings.id)
        self.sampler = Sampler(self.device)
        self.present = self.active = self.wanted = False
        self.fault = ""
        self.currents: tuple[float, float] | None = None
        self._preset = settings.preset
        self._job: Steps[None] | None = None
        self._due = self._stepped = self._tried = 0.0
        self._polls = self._idle_polls = 0
        self._fresh = False

    @property
    def driven(self) -> bool:
        return self.present and self.active and self.wanted

    @property
    def following_error(self) -> float:
        """The larger distance [rad] of a motor from its reference."""
        pairs = zip(self.guard.motors, self.sampler.reading.motors, strict=True)
        return max(abs(reference - angle) for reference, angle in pairs)

    def ask(self, equilibrium: float | None = None, preset: float | None = None) -> None:
        """An equilibrium that cannot be followed now is forgotten; a preset is kept for later."""
        if preset is not None:
            self._preset = preset
        if self.driven:
            self.guard.ask(equilibrium, self._preset)
            self._fresh = True

    def drive(self) -> None:
        """Send a fresh setpoint, or a ramp's next step. A device that seems deaf gets neither."""
        now = time.monotonic()
        due = self._fresh or now - self._stepped >= _RAMP_STEP
        if self.driven and self.guard.moving and due and self.sampler.misses < 2:
            self._fresh, self._stepped = False, now
            self.device.command(self.guard.step(now))

    def read(self, others: bool) -> Reading | None:
        """A device that keeps missing is tried less often, while `others` need the time."""
        now = time.monotonic()
        if not self.present or (others and self.sampler.misses >= 3 and now - self._tried < _PAUSE):
            return None
        self._tried = now
        reading = self.sampler.sample()
        if self.sampler.lost:
            self.lose(f"{self.settings.label} is silent; check its power and its cable")
        return reading

    def lose(self, why: str) -> None:
        self.present, self.fault, self.currents, self._job = False, why, None, None

    def want(self, on: bool) -> None:
        """Off is also sent at once, since a device whose replies are lost may still hear it."""
        if not on:
            with suppress(PortError):
                self.device.switch(False)
        if on != self.wanted or on != self.active:
            self._due = 0.0
        self.wanted = on
        if self.present:
            self.fault = ""

    def tend(self) -> bool:
        """Make one request of the slow work, if any is due, and say whether there was."""
        if self._job is None:
            if time.monotonic() < self._due or (self.present and self.sampler.misses >= 2):
                return False
            self._job = self._choose_job()
        try:
            next(self._job)
        except StopIteration:
            self._job = None
        except DeviceError as error:
            self._job, self.fault, self._due = None, str(error), time.monotonic() + _RETRY
        return True

    def join(self) -> Steps[None]:
        """Learn the device anew, since it may have been swapped or set up while it was away."""
        device = self.device
        found = yield from device.identify()
        guard = make_guard(self.settings, found)
        if not found.supplied:
            if self.wanted:  # Else it would leap to its old reference when the supply returns.
                device.switch(False)
            raise self._unsupplied()
        self.active = yield from device.insist(device.is_active)
        self.guard = guard
        yield from self._restart()
        self.present, self.fault = True, ""

    def switch(self) -> Steps[None]:
        """Bring the motors to the wanted state, and check: the firmware refuses in silence."""
        on = self.wanted
        for _ in range(3):
            self.device.switch(on)
            ready = time.monotonic() + _SWITCH_TIME
            while time.monotonic() < ready:
                yield
            if (yield from self.device.insist(self.device.is_active)) == on:
                yield from self._restart()
                self.active, self.fault = on, ""
                return
        raise self._refusal(on)

    def _restart(self) -> Steps[None]:
        reading = yield from self.device.insist(self.device.read)
        self.sampler.start(reading)
        self.guard.restart(reading.motors)

    def _choose_job(self) -> Steps[None]:
        if not self.present:
            yield from self._rejoin()
        elif self.active != self.wanted:
            yield from self.switch()
        else:
            self._due = time.monotonic() + _POLL
            self._poll()

    def _rejoin(self) -> Steps[None]:
        self._due = time.monotonic() + _PROBE
        if self.device.ping():
            yield from self.join()
            self._due = 0.0

    def _poll(self) -> None:
        self._polls += 1
        if self._polls % 2:
            self.currents = self.device.currents() or self.currents
            self._check_supply()
        elif (active := self.device.is_active()) is not None and active != self.active:
            self.active, self._due = active, 0.0

    def _check_supply(self) -> None:
        """A board that USB keeps alive goes on answering, and would leap when its supply returns.

        It then reports currents of exactly zero. Its text, which is slow to get, has the voltage.
        """
        idle = self.active and self.currents == (0, 0) and self.following_error > _STUCK
        self._idle_polls = self._idle_polls + 1 if idle else 0
        if self._idle_polls % 20 == 2:
            information = self.device.information()
            if information is not None and not information.supplied:
                self.device.switch(False)
                self.lose(str(self._unsupplied()))

    def _unsupplied(self) -> DeviceError:
        return DeviceError(f"{self.settings.label} has no motor supply; switch its power on")

    def _refusal(self, on: bool) -> DeviceError:
        label, reading = self.settings.label, self.sampler.reading
        if not on:
            return DeviceError(f"{label} does not switch off; cut its power")
        return DeviceError(
            f"{label} refused activation with its shaft at {reading.shaft:.2f} rad and its motors "
            f"at {reading.motors[0]:.2f} and {reading.motors[1]:.2f}; turn it by hand until all "
            f"are within ±{_ACTIVATION_RANGE} rad"
        )
