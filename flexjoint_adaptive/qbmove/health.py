"""How a chain is doing, in words and figures."""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from typing import Any

from flexjoint_adaptive.qbmove.actuator import Actuator
from flexjoint_adaptive.qbmove.chain import Chain

_SLOW = 0.9  # Of the set rate.


@dataclass
class Health:
    """`faults` stop a device from being driven; `warnings` do not, and include the `stalls`."""

    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)
    stalls: list[str] = field(default_factory=list)


class Monitor:
    """Each `check` covers the time since the one before. It only reads, so any thread may call."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._time = time.monotonic()
        self._cycles = chain.cycles
        self._dropped = {actuator: actuator.sampler.dropped for actuator in chain.actuators}

    def check(self) -> Health:
        chain, now = self._chain, time.monotonic()
        cycles = chain.cycles - self._cycles
        rate = cycles / (now - self._time)
        self._time, self._cycles = now, self._cycles + cycles
        health = Health(values={"rate": rate, "low_latency": chain.bus.port.low_latency})
        health.values["bus_errors"] = sum(chain.bus.errors.values())
        health.values.update({f"bus_errors.{kind}": n for kind, n in chain.bus.errors.items()})
        for actuator in chain.actuators:
            self._add(health, actuator, cycles)
        if chain.port_fault:
            health.faults = [chain.port_fault]
        elif rate < _SLOW * chain.rate:
            health.warnings.append(f"running at {rate:.0f} of {chain.rate:g} Hz")
        return health

    def _add(self, health: Health, actuator: Actuator, cycles: int) -> None:
        settings, found = actuator.settings, actuator.device.description
        dropped = actuator.sampler.dropped - self._dropped[actuator]
        self._dropped[actuator] += dropped
        limits = actuator.guard.in_force if actuator.driven else []
        values = {
            "state": actuator.motors.word if actuator.present else "lost",
            "id": settings.id,
            "firmware": found.firmware,
            "currents": actuator.currents or "unknown",
            "dropped": actuator.sampler.dropped,
            "limits": limits,
        }
        health.values.update({f"{key}.{settings.name}": value for key, value in values.items()})
        if actuator.fault:
            health.faults.append(actuator.fault)
            return
        concerns = {
            "has its motors off": actuator.motors.off,
            "takes no setpoints until it is switched on, but may hold a load": (
                actuator.motors.wanted is None
            ),
            "is dropping samples: check the cable and the USB latency": dropped
            > (1 - _SLOW) / 2 * cycles,
            f"is at its {' and '.join(limits)} limit": bool(limits),
            "drives to zero by itself at power-up: turn its start-up activation off": (
                found.starts_active
            ),
        }
        stalls = _stalls(actuator)
        health.stalls += stalls
        health.warnings += stalls
        health.warnings += [f"{settings.label} {text}" for text, so in concerns.items() if so]


def _stalls(actuator: Actuator) -> list[str]:
    signs = {
        "and is far from its setpoint: overloaded or blocked": actuator.watch.stalled,
        "and was backed off: command it the other way, or switch it on again": (
            actuator.guard.backed_off
        ),
    }
    label = actuator.settings.label
    return [f"{label} has stalled {text}" for text, so in signs.items() if so and actuator.driven]
