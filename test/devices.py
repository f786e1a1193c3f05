"""Emulated devices on a pseudo-terminal, and the host's side opened on it."""

import time

import pytest

from flexjoint_adaptive.qbmove.bus import Bus
from flexjoint_adaptive.qbmove.chain import Chain
from flexjoint_adaptive.qbmove.port import Port
from flexjoint_adaptive.qbmove.settings import DeviceSettings
from flexjoint_adaptive.sim.emulator.memory import Memory
from flexjoint_adaptive.sim.emulator.qbmove import EmulatedQbmove
from flexjoint_adaptive.sim.emulator.terminal import Emulator
from flexjoint_adaptive.sim.plant import Plant, PlantFigures


class Bench:
    """Builds the parts of a test, and closes them after it. `states` is what a chain delivered."""

    def __init__(self, folder, stack):
        self.path = folder / "port"
        self.stack = stack
        self.states = []

    def emulate(self, count=1, position=0.0, preset=0.5, **memory):
        self.devices = [
            EmulatedQbmove(Memory(id=n + 1, **memory), Plant(PlantFigures(), position, preset))
            for n in range(count)
        ]
        self.emulator = self.stack.enter_context(Emulator(self.devices, self.path))
        return self.devices[0] if count == 1 else self.devices

    def bus(self, timeout=0.5):
        port = Port(str(self.path))
        self.stack.callback(port.close)
        return Bus(port, timeout)

    def chain(self, enable=True, rate=200.0, timeout=0.02, ids=None, **settings):
        """The timeout is generous, since both ends share this process and a busy machine."""
        ids = ids or [device.memory.id for device in self.devices]
        devices = [DeviceSettings(n, f"joint{n}", **settings) for n in ids]
        chain = Chain(str(self.path), devices, self.states.append, rate, timeout=timeout)
        self.stack.callback(lambda: pytest.fail(repr(chain.crash)) if chain.crash else None)
        self.stack.callback(chain.close)
        chain.start(enable)
        return chain

    def until(self, condition, keep=lambda: None):
        """Wait for a condition, calling `keep` as often as a controller would."""
        deadline = time.monotonic() + 20
        while not condition():
            assert time.monotonic() < deadline, "waited in vain"
            keep()
            time.sleep(0.005)

    def readings(self, place=0):
        return [state[place] for state in list(self.states) if place in state]

    def await_readings(self, count, place=0, keep=lambda: None):
        goal = len(self.readings(place)) + count
        self.until(lambda: len(self.readings(place)) >= goal, keep)

    def references(self, device):
        """The motor angles [rad] that the device was sent, before its own clamping."""
        tick = device.tick(0), device.tick(1)
        with self.emulator.lock:
            bodies = [body for _, body in device.received if body[0] == 0x82]
        return [
            tuple(
                int.from_bytes(b[1 + 2 * i : 3 + 2 * i], "big", signed=True) * tick[i]
                for i in (0, 1)
            )
            for b in bodies
        ]
