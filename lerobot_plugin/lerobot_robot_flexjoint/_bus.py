"""LeRobot's Feetech bus, shared between its user's thread and ours."""

import threading
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

from lerobot.motors.feetech import FeetechMotorsBus


def _alone(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def locked(bus: "SharedBus", *arguments: Any, **options: Any) -> Any:
        with bus.lock:
            bus.port_handler.is_using = False  # Ctrl-C in mid-packet leaves it set.
            return method(bus, *arguments, **options)

    return locked


class SharedBus(FeetechMotorsBus):
    """One exchange at a time. `before_release` is called before any torque is switched off."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.lock = threading.RLock()
        self.before_release: Callable[[], None] = lambda: None

    ping = _alone(FeetechMotorsBus.ping)
    broadcast_ping = _alone(FeetechMotorsBus.broadcast_ping)
    _read = _alone(FeetechMotorsBus._read)
    _write = _alone(FeetechMotorsBus._write)
    _sync_read = _alone(FeetechMotorsBus._sync_read)
    _sync_write = _alone(FeetechMotorsBus._sync_write)

    def disable_torque(self, *arguments: Any, **options: Any) -> None:
        self.before_release()
        super().disable_torque(*arguments, **options)

    def ticks(self, goals: Mapping[str, float]) -> dict[str, int]:
        """What `sync_write` would make of these goals."""
        found = self._unnormalize({self.motors[name].id: goal for name, goal in goals.items()})
        return {name: found[self.motors[name].id] for name in goals}


class Joints:
    """Some of a bus's servos, in ticks."""

    def __init__(self, bus: SharedBus, names: list[str]) -> None:
        self._bus, self._names = bus, names

    def read(self, register: str, retries: int = 0) -> dict[str, int]:
        return self._bus.sync_read(register, self._names, normalize=False, num_retry=retries)

    def write(self, goals: Mapping[str, int]) -> None:
        self._bus.sync_write("Goal_Position", dict(goals), normalize=False)
