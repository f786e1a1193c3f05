"""Steer the servos to a program's targets from a thread, and step aside at any trouble."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from itertools import cycle
from typing import Protocol

from flexjoint_adaptive._follower.health import ROUND, Health
from flexjoint_adaptive._follower.steering import RATE, Steering, Ticks

POSITION, GOAL = "Present_Position", "Goal_Position"
_PATIENCE = 0.25  # [s] without a setpoint, after which the targets go to the servos as they are
_LATE = 2.5 / RATE  # [s] between two readings, from which on a cycle counts as missed
_LOG = logging.getLogger(__name__)


class Bus(Protocol):
    """The steered servos' registers, by LeRobot's names. Any thread may call these."""

    def read(self, register: str) -> dict[str, int]:
        """Raises a ConnectionError if an answer is lost."""

    def write(self, goals: Ticks) -> None: ...


class Follower:
    """Nothing is written before the first `aim`. `start` runs `cycle` in a thread until `stop`.

    While `aside` names a cause, each target is written as it is, and nothing else.
    """

    def __init__(
        self,
        bus: Bus,
        steering: Steering,
        health: Health,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._bus, self._steering, self._health, self._clock = bus, steering, health, clock
        self._lock = threading.RLock()  # On the targets, `aside`, and every write.
        self._targets: dict[str, int] = {}
        self._fresh = self._running = self._failed = False
        self._steered = 0.0  # When the last setpoint was written.
        self._cycled = clock()
        self.aside = ""
        self._registers = cycle(ROUND)
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="flexjoint", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Keep what was learned. The servos stay where they are, or go on to their last target."""
        self._stopped.set()
        if self._thread.is_alive():
            self._thread.join(4 * _PATIENCE)
        with self._lock:
            if self._targets and (self._fresh or self._steering.tracker.state != "holding"):
                self._bus.write(self._targets)
            self.release()
        if not (self._failed or self._thread.is_alive()):
            self._steering.save()

    def aim(self, targets: Ticks) -> None:
        with self._lock:
            self._steered = self._steered if self._targets else self._clock()
            self._targets, self._fresh = {**self._targets, **targets}, True
            if self.aside:
                self._bus.write(targets)
            elif self._clock() - self._steered > _PATIENCE:
                self._running = False
                self._step_aside("the controller does not keep up")

    def release(self) -> None:
        """Write nothing until the next `aim`. A goal would switch a servo's torque back on."""
        with self._lock:
            self._targets, self._running = {}, False

    def cycle(self) -> None:
        try:
            positions, now = self._bus.read(POSITION), self._clock()
            if self._targets and now - self._cycled > _LATE:
                self._health.note_miss(now, "this computer is too busy for the controller")
            self._cycled = now
            if self._targets and not self._health.trouble(now):
                self._steer(now, positions)
            register = next(self._registers)
            self._health.note(now, register, self._bus.read(register))
        except ConnectionError:
            self._cycled = self._clock()
            self._health.note_miss(self._cycled, "the bus loses packets; check its cables")
        if trouble := self._health.trouble(self._clock()):
            self._running = False
            self._step_aside(trouble)

    def _steer(self, now: float, positions: Ticks) -> None:
        steering = self._steering
        if not self._running:
            steering.take_over(self._bus.read(GOAL), positions)
            self._running = self._fresh = True
        with self._lock:
            targets, fresh, self._fresh = self._targets, self._fresh, False
        if targets and (fresh or steering.interrupted):
            steering.aim(targets)
        setpoints = steering.step(now, positions)
        with self._lock:
            if setpoints and self._running:
                self._bus.write(setpoints)
                if self.aside:
                    _LOG.warning("flexjoint steers the arm again")
                self._steered, self.aside = now, ""
            elif now - self._steered > _PATIENCE and steering.tracker.cause:
                self._step_aside(steering.tracker.cause)

    def _step_aside(self, cause: str) -> None:
        with self._lock:
            if not self.aside:
                self.aside = cause
                _LOG.warning("flexjoint steps aside, and targets go straight to the arm: %s", cause)
                if self._targets:
                    self._bus.write(self._targets)

    def _serve(self) -> None:
        due = self._clock()
        try:
            while not self._stopped.wait(max(due - self._clock(), 0.0)):
                due = max(due, self._clock() - 0.5 / RATE) + 1 / RATE
                self.cycle()
        except Exception as error:  # Whatever it is, the arm must go on without us.
            self._failed = True
            _LOG.exception("flexjoint's thread has failed")
            self._step_aside(f"its thread has failed ({error}), for the rest of this run")
