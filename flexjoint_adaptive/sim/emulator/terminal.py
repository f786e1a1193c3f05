"""A bus of emulated devices on a pseudo-terminal, running on the real clock."""

from __future__ import annotations

import fcntl
import heapq
import itertools
import os
import random
import select
import termios
import threading
import time
import tty
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path

from flexjoint_adaptive.sim.emulator._feetech import FeetechBus
from flexjoint_adaptive.sim.emulator.qbmove import EmulatedQbmove
from flexjoint_adaptive.sim.emulator.queue_clock import QueueClock
from flexjoint_adaptive.sim.emulator.wire import RECEIVE_BUFFER, spoil

_IDLE_STEP = 0.01  # [s] The physics never falls further behind, so a reply costs little.
_LONGEST_CATCH_UP = 5.0  # [s] After a suspended process or machine, the rest is skipped.
_FALLING_ASLEEP = 0.0002  # [s] Woken sooner, the thread may never have slept.
_UNCLAIM_AFTER = 0.5  # [s] of silence.

Device = EmulatedQbmove | FeetechBus


class Emulator:
    """`serve` runs it in this thread; as a context manager it runs in a thread of its own.

    `link` is kept as a symlink to the terminal, whose own name changes on `plug`. Each reply takes
    `reply_time` [s], and `fault_rates` gives the share of replies that each fault spoils. From
    another thread, hold `lock` to change several things at one instant.
    """

    def __init__(
        self,
        devices: Sequence[Device],
        link: Path | None = None,
        reply_time: float = 0.0,
        fault_rates: Mapping[str, float] | None = None,
    ) -> None:
        self.devices = list(devices)
        self.link = link
        self.reply_time = reply_time
        self.lateness = 0.012  # [s] of a late reply.
        self.fault_rates = dict(fault_rates or {})
        self.lock = threading.Lock()
        self._random = random.Random(0)
        self._ends: tuple[int, int] | None = None
        self._outbox: list[tuple[float, int, bytes]] = []
        self._order = itertools.count()
        self._busy_until = dict.fromkeys(self.devices, 0.0)
        self._heard = time.monotonic()
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self.serve, args=[self._stopped.is_set], daemon=True)
        for device in self.devices:
            device.time = self._heard
            device.power(device.powered)
        self.plug()

    def __enter__(self) -> Emulator:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        self._thread.join()
        self.unplug()

    @property
    def path(self) -> str:
        return str(self.link or self.terminal)

    def plug(self) -> None:
        """Put the USB cable in. Our own hold on the host's end keeps it alive between hosts."""
        if self.link and self.link.exists() and not _is_terminal_link(self.link):
            raise ValueError(f"{self.link} exists; choose another path for the link")
        ours, hosts = os.openpty()
        tty.setraw(hosts)
        os.set_blocking(ours, False)
        self.terminal = os.ttyname(hosts)
        self._ends = ours, hosts
        if self.link:
            self.link.unlink(missing_ok=True)
            self.link.symlink_to(self.terminal)

    def unplug(self) -> None:
        """Pull the USB cable: the port goes, and the devices run on."""
        with self.lock:
            if self.link and os.path.realpath(self.link) == self.terminal:
                self.link.unlink()
            for end in self._ends or ():
                os.close(end)
            self._ends = None
            self._outbox.clear()

    def serve(self, stopped: Callable[[], bool]) -> None:
        with closing(QueueClock()) as queue:
            while not stopped():
                queue.lap()
                asleep, alarm = self._sleep()
                with self.lock:
                    data, now = self._receive(), time.monotonic()
                    # If a request woke us, it came before the wait for a core: so must its reading.
                    woken = now - queue.lap()
                    self._exchange(data, woken if asleep < woken < alarm else now)

    def _sleep(self) -> tuple[float, float]:
        """Wait for a request. Returns when the wait began and when it would have timed out."""
        ends, now = self._ends, time.monotonic()
        alarm = min([now + _IDLE_STEP, *(due for due, _, _ in self._outbox[:1])])
        with suppress(OSError):  # Unplugged meanwhile.
            select.select(ends[:1] if ends else [], [], [], max(alarm - now, 0.0))
        return now + _FALLING_ASLEEP, alarm

    def _receive(self) -> bytes:
        try:
            return os.read(self._ends[0], 4096) if self._ends else b""
        except BlockingIOError:
            return b""

    def _exchange(self, data: bytes, now: float) -> None:
        for device in self.devices:
            device.time = max(device.time, now - _LONGEST_CATCH_UP)
            if now - device.time >= _IDLE_STEP:
                device.advance(now - device.time)
            # A terminal does not keep the pauses between frames, so the host is trusted with them.
            for start in range(0, len(data), RECEIVE_BUFFER):
                self._heard = now
                for reply in device.hear(data[start : start + RECEIVE_BUFFER], now - device.time):
                    self._post(device, reply, now)
        if self._ends:
            self._send(*self._ends)

    def _post(self, device: Device, reply: bytes, now: float) -> None:
        """A device answers in order, so a late reply holds up those behind it."""
        fault = device.faults.popleft() if device.faults else self._random_fault()
        due = now + self.reply_time + (self.lateness if fault == "late" else 0.0)
        due = self._busy_until[device] = max(due, self._busy_until[device])
        heapq.heappush(self._outbox, (due, next(self._order), spoil(reply, fault)))

    def _random_fault(self) -> str | None:
        draw = self._random.random()
        for fault, share in self.fault_rates.items():
            if (draw := draw - share) < 0:
                return fault
        return None

    def _send(self, ours: int, hosts: int) -> None:
        now = time.monotonic()
        while self._outbox and self._outbox[0][0] <= now:
            with suppress(BlockingIOError):  # Nobody reads, so the bytes are lost, as on a wire.
                os.write(ours, heapq.heappop(self._outbox)[2])
        if now - self._heard > _UNCLAIM_AFTER:
            # The vendor's client claims the port, and only a real one forgets that on closing.
            self._heard = now
            fcntl.ioctl(hosts, termios.TIOCNXCL)


def _is_terminal_link(path: Path) -> bool:
    return path.is_symlink() and os.readlink(path).startswith("/dev/pts/")
