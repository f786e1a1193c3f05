"""Whether a device's motors should be on, and what is known of whether they are."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from flexjoint_adaptive.qbmove.activation import switch_off, switch_on
from flexjoint_adaptive.qbmove.device import Steps
from flexjoint_adaptive.qbmove.errors import DeviceError, PortError
from flexjoint_adaptive.qbmove.sampler import Sampler

Answer = Callable[[str], None]
"""Takes the outcome of a request to switch: the fault, or "" for success."""


class Motors:
    """`wanted` is None while the motors are to be left as they are, since they may hold a load.

    It turns true only once they are on, so a request that fails is not carried out later, by
    surprise. It turns false only on request. `on` is what the device last reported, and `off`
    whether it has been switched off since it joined. `switching` is the switch under way.
    """

    def __init__(self, sampler: Sampler, label: str) -> None:
        self.wanted: bool | None = None
        self.switching: bool | None = None
        self.on = self.off = False
        self._sampler = sampler
        self._device = sampler.device
        self._label = label
        self._answers: list[Answer] = []

    @property
    def word(self) -> str:
        return "on" if self.on else "off" if self.off else "unknown"

    @property
    def unmet(self) -> bool:
        return self.wanted is not None and not (self.on if self.wanted else self.off)

    def request(self, on: bool, answer: Answer) -> None:
        """Off is sent at once, since a device whose replies are lost may still hear it."""
        if self.switching == (not on):
            self.answer(f"{self._label} was asked for the opposite meanwhile")
        self._answers.append(answer)
        if not on:
            self.wanted = False
            with suppress(PortError):
                self.keep_off()
        elif self.wanted is False and not self.off:  # That "off" is withdrawn.
            self.wanted = None

    def switch(self, on: bool, take_up: Steps[None]) -> Steps[None]:
        """`take_up` runs between their coming on and their counting as on."""
        self.switching, self.on, self.off = on, False, False
        return self._switch_on(take_up) if on else self._switch_off()

    def answer(self, fault: str) -> None:
        """End the switch under way, and tell all who wait for it."""
        answers, self._answers, self.switching = self._answers, [], None
        for answer in answers:
            answer(fault)

    def keep_off(self) -> None:
        if self.wanted is False:
            self._device.switch(False)

    def poll(self) -> None:
        """Off is repeated, since the flag does not show a boot with the motors on."""
        self.keep_off()
        if (flag := self._device.is_active()) is not None:
            self.on, self.off = flag, self.off and not flag

    def _switch_on(self, take_up: Steps[None]) -> Steps[None]:
        if fault := (yield from switch_on(self._sampler, self._label)):
            self.wanted = None if self.wanted else self.wanted
            raise DeviceError(fault)
        yield from take_up
        self.wanted = self.on = True
        self.answer("")

    def _switch_off(self) -> Steps[None]:
        if fault := (yield from switch_off(self._device, self._label)):
            self.on = True
            raise DeviceError(fault)
        self.wanted, self.off = False, True
        self.answer("")
