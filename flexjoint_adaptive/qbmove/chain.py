"""All the devices on one port, served by one thread so that no caller waits for the wire."""

from __future__ import annotations

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from functools import partial

from flexjoint_adaptive.qbmove import switching
from flexjoint_adaptive.qbmove.actuator import Actuator
from flexjoint_adaptive.qbmove.bus import REPLY_TIMEOUT, Bus
from flexjoint_adaptive.qbmove.device import Reading, finish
from flexjoint_adaptive.qbmove.errors import DeviceError, PortError
from flexjoint_adaptive.qbmove.port import BAUD_RATES, Port
from flexjoint_adaptive.qbmove.scan import expect
from flexjoint_adaptive.qbmove.settings import DeviceSettings

Readings = dict[int, Reading]  # By place in the chain.

_REOPEN = 0.2  # [s] between attempts to open a lost port.
_LONGEST_IDLE = 0.005  # [s] Keeps ramps smooth at a low reading rate.
_LIFE_SIGN = 0.1  # [s] between a waiting caller's checks that the thread still runs.
_TOGETHER = 0.0025  # [s] Readings that follow one another within this share a stamp.


class Chain:
    """Construction checks every device and moves nothing; `start` begins the cycle.

    Each cycle reads the devices and hands the readings to `deliver`, on the chain's thread.
    Setpoints go out between any two requests. If the thread dies, `crash` holds the cause.
    """

    def __init__(
        self,
        path: str,
        devices: Sequence[DeviceSettings],
        deliver: Callable[[Readings], None],
        rate: float = 200.0,
        baud_rate: int = BAUD_RATES[0],
        timeout: float = REPLY_TIMEOUT,
    ) -> None:
        self.bus = Bus(Port(path, baud_rate), timeout, baud_rate)
        self.actuators = [Actuator(self.bus, settings) for settings in devices]
        self.rate = rate
        self.cycles = 0
        self.port_fault = ""
        self.crash: Exception | None = None
        self._baud_rate = baud_rate
        self._deliver = deliver
        self._orders: deque[Callable[[], None]] = deque()
        self._turns = deque(self.actuators)
        self._wake = threading.Event()
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, name="qbmove bus", daemon=True)
        try:
            for actuator in self.actuators:
                expect(actuator.device, actuator.settings.label)
                finish(actuator.join())
        except (DeviceError, PortError):
            self.bus.port.close()
            raise

    def start(self, enable: bool = True) -> None:
        """Switch on all devices, unless one is out of range. Nothing is ever switched off."""
        try:
            switching.take_over(self.actuators, enable)
        except (DeviceError, PortError):
            self.bus.port.close()
            raise
        for actuator in self.actuators:
            if actuator.settings.preset is not None:
                actuator.ask(preset=actuator.settings.preset)
        self._thread.start()

    def command(self, equilibria: Sequence[float]) -> None:
        """One angle [rad] per device, or a ValueError that changes nothing."""
        self._order(*(partial(a.ask, equilibrium=value) for a, value in self._paired(equilibria)))

    def set_presets(self, presets: Sequence[float]) -> None:
        self._order(*(partial(a.ask, preset=value) for a, value in self._paired(presets)))

    def request_switch(self, on: bool) -> Future[list[str]]:
        """Switch all motors. The result, within about a second, is what kept any from it.

        A device that cannot be switched on now is not switched on later, by surprise. One that
        cannot be switched off now is, as soon as it answers.
        """
        outcome: Future[list[str]] = Future()
        self._order(partial(switching.request, self.actuators, on, outcome))
        return outcome

    def switch(self, on: bool) -> list[str]:
        """`request_switch`, and wait for its result."""
        outcome = self.request_switch(on)
        while self._thread.is_alive() and not outcome.done():
            wait([outcome], _LIFE_SIGN)
        return outcome.result() if outcome.done() else ["the chain is not running"]

    def close(self, switch_off: bool = False) -> list[str]:
        """Returns what kept any motors from switching off. The others keep holding."""
        self._stopped.set()
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join()
        self._take_orders()
        owing = [a for a in self.actuators if switch_off or (a.motors.unmet and not a.wanted)]
        faults = switching.switch_together(owing, False)
        self.bus.port.close()
        return faults

    def _paired(self, values: Sequence[float]) -> list[tuple[Actuator, float]]:
        if len(values) != len(self.actuators):
            raise ValueError(f"expected {len(self.actuators)} values but got {len(values)}")
        if not all(map(math.isfinite, values)):
            raise ValueError(f"values must be finite, not {list(values)}")
        return list(zip(self.actuators, values, strict=True))

    def _order(self, *orders: Callable[[], None]) -> None:
        self._orders.extend(orders)
        self._wake.set()

    def _run(self) -> None:
        try:
            while not self._stopped.is_set():
                try:
                    self._cycle_until_stopped()
                except PortError as error:
                    self._reopen(str(error))
        except Exception as error:
            self.crash = error

    def _cycle_until_stopped(self) -> None:
        due = time.monotonic()
        while not self._stopped.is_set():
            self._read()
            self._tend()
            self.cycles += 1
            # A slow cycle is made up for, but a long stall is not followed by a burst.
            due = max(due + 1 / self.rate, time.monotonic() - 1 / self.rate)
            while (idle := due - time.monotonic()) > 0 and not self._stopped.is_set():
                self._drive()
                if any(actuator.motors.switching is not None for actuator in self.actuators):
                    self._tend()  # So that a low rate does not slow a switch.
                self._wake.wait(min(idle, _LONGEST_IDLE))

    def _read(self) -> None:
        readings: Readings = {}
        last = math.inf
        for place, actuator in enumerate(self.actuators):
            self._drive()
            reading = actuator.read(others=len(self.actuators) > 1)
            if reading is None:
                continue
            if reading.time - last > _TOGETHER:
                self._deliver(readings)
                readings = {}
            readings[place], last = reading, reading.time
        if readings:
            self._deliver(readings)

    def _tend(self) -> None:
        """One request of slow work a cycle, for each device in turn."""
        self._drive()
        for _ in self.actuators:
            self._turns.rotate()
            if self._turns[0].tend():
                break

    def _drive(self) -> None:
        self._wake.clear()
        self._take_orders()
        for actuator in self.actuators:
            actuator.drive()

    def _take_orders(self) -> None:
        for _ in range(len(self._orders)):
            self._orders.popleft()()

    def _reopen(self, why: str) -> None:
        path = self.bus.port.path
        self.bus.port.close()
        self.port_fault = why
        for actuator in self.actuators:
            actuator.lose(f"{actuator.settings.label} is out of reach; check the USB cable")
        due = time.monotonic() + _REOPEN
        while not self._stopped.is_set():
            self._drive()
            self._wake.wait(_REOPEN)
            if time.monotonic() >= due:
                due = time.monotonic() + _REOPEN
                try:
                    self.bus.port = Port(path, self._baud_rate)
                except PortError as error:
                    self.port_fault = str(error)
                else:
                    self.port_fault = ""
                    return
