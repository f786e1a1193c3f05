"""Switching all the devices of a chain together: at its start, on request and at its end."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from concurrent.futures import Future
from functools import partial

from flexjoint_adaptive.qbmove.activation import check_range
from flexjoint_adaptive.qbmove.actuator import Actuator
from flexjoint_adaptive.qbmove.device import Steps, finish
from flexjoint_adaptive.qbmove.errors import DeviceError, PortError


def take_over(actuators: Sequence[Actuator], enable: bool) -> None:
    """Adopt the devices that are on, and with `enable` switch on the rest.

    None is switched unless all are in range. If one fails after that, the others stay on: they
    may have held a load all along.
    """
    for actuator in actuators:
        actuator.motors.wanted = actuator.active or None
    rest = [actuator for actuator in actuators if enable and not actuator.active]
    faults = _distinct(finish(check_range(a.sampler, a.settings.label)) for a in rest)
    if faults := faults or switch_together(rest, True):
        on = [actuator.settings.label for actuator in actuators if actuator.active]
        raise DeviceError(" | ".join(faults + [f"left on: {', '.join(on)}"] * bool(on)))


def switch_together(actuators: Sequence[Actuator], on: bool) -> list[str]:
    """The faults. For use while the chain's thread does not run."""
    return finish(_in_turns([actuator.switch(on) for actuator in actuators]))


def request(actuators: Sequence[Actuator], on: bool, outcome: Future[list[str]]) -> None:
    """On the chain's thread. `outcome` gets the faults once every device has had its say."""
    faults: dict[Actuator, str] = {}

    def note(actuator: Actuator, fault: str) -> None:
        faults[actuator] = fault
        if len(faults) == len(actuators):
            outcome.set_result(_distinct(map(faults.__getitem__, actuators)))

    for actuator in actuators:
        actuator.want(on, partial(note, actuator))


def _in_turns(jobs: list[Steps[None]]) -> Steps[list[str]]:
    faults = []
    while jobs:
        for job in list(jobs):
            try:
                next(job)
            except StopIteration:
                jobs.remove(job)
            except (DeviceError, PortError) as error:
                jobs.remove(job)
                faults.append(str(error))
        yield
    return _distinct(faults)


def _distinct(faults: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, faults)))
