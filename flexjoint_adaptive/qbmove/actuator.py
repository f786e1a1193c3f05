"""The life of one device: joining the bus, being switched, following setpoints, getting lost."""

from __future__ import annotations

import time

from flexjoint_adaptive.qbmove.bus import Bus
from flexjoint_adaptive.qbmove.device import Device, Reading, Steps
from flexjoint_adaptive.qbmove.errors import DeviceError
from flexjoint_adaptive.qbmove.guard import Guard
from flexjoint_adaptive.qbmove.motors import Answer, Motors
from flexjoint_adaptive.qbmove.sampler import Sampler
from flexjoint_adaptive.qbmove.settings import DeviceSettings, make_guard
from flexjoint_adaptive.qbmove.watch import Watch

_POLL = 0.05  # [s] between questions about activation and currents, which take turns.
_PROBE = 0.1  # [s] between pings to a lost device.
_PAUSE = 0.02  # [s] between readings of a device that keeps missing.
_RETRY = 1.0  # [s] after a device has refused something.
_RAMP_STEP = 0.004  # [s] between the steps of a ramp.


class Actuator:
    """Only the bus's thread may call it."""

    guard: Guard
    watch: Watch

    def __init__(self, bus: Bus, settings: DeviceSettings) -> None:
        self.settings = settings
        self.device = Device(bus, settings.id)
        self.sampler = Sampler(self.device)
        self.motors = Motors(self.sampler, settings.label)
        self.present = False
        self.fault = ""
        self.currents: tuple[float, float] | None = None
        self._preset = settings.preset
        self._job: Steps[None] | None = None
        self._due = self._stepped = self._tried = 0.0
        self._polls = 0
        self._fresh = False

    @property
    def active(self) -> bool:
        """Whether the motors are known to be on."""
        return self.motors.on

    @property
    def wanted(self) -> bool:
        """Whether they are kept on."""
        return bool(self.motors.wanted)

    @wanted.setter
    def wanted(self, on: bool) -> None:
        self.motors.wanted = on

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
        elif reading is not None and self.driven:
            self.watch.see(reading)
        return reading

    def lose(self, why: str) -> None:
        self.present, self.fault, self.currents, self._job = False, why, None, None
        self.motors.off = False  # It may boot with its motors on.
        self.motors.answer(why)

    def want(self, on: bool, answer: Answer = lambda _: None) -> None:
        motors = self.motors
        motors.request(on, answer)
        if not self.present:
            motors.answer(self.fault)
        elif on and self.driven:
            if self.guard.backed_off:
                self.guard.restart(self.guard.motors)
            motors.answer("")
        elif motors.switching is None:
            self._job = self.switch(on)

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
            self.motors.answer(self.fault)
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
        self.motors.on = yield from device.insist(device.is_active)
        self.guard = guard
        yield from self._restart()
        self.present, self.fault = True, ""

    def switch(self, on: bool | None = None) -> Steps[None]:
        """Switch the motors, by default to the wanted state, and check that they did."""
        self.fault = ""
        return self.motors.switch(self.wanted if on is None else on, self._restart())

    def _restart(self) -> Steps[None]:
        reading = yield from self.device.insist(self.device.read)
        self.sampler.start(reading)
        self.guard.restart(reading.motors)
        self.watch = Watch(self.device, self.guard, self.settings.stall_timeout)

    def _choose_job(self) -> Steps[None]:
        if not self.present:
            yield from self._rejoin()
        elif self.motors.unmet:
            yield from self.switch()
        else:
            self._due = time.monotonic() + _POLL
            self._poll()

    def _rejoin(self) -> Steps[None]:
        self._due = time.monotonic() + _PROBE
        if self.device.ping():
            self.motors.keep_off()
            yield from self.join()
            self._due = 0.0

    def _poll(self) -> None:
        self._polls += 1
        if self._polls % 2:
            self._check_currents()
        else:
            self.motors.poll()
        if self.motors.unmet:
            self._due = 0.0

    def _check_currents(self) -> None:
        self.currents = currents = self.device.currents() or self.currents
        if self.driven and currents and self.watch.supply_is_lost(currents, time.monotonic()):
            self.device.switch(False)
            self.lose(str(self._unsupplied()))

    def _unsupplied(self) -> DeviceError:
        return DeviceError(f"{self.settings.label} has no motor supply; switch its power on")
