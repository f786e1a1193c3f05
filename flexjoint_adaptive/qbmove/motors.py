"""Whether a device's motors should be on, and what is known of whether they are."""

from __future__ import annotations

from collections.abc import Callable

Answer = Callable[[str], None]
"""Takes the outcome of a request to switch: the fault, or "" for success."""


class MotorState:
    """`wanted` is None while the motors are to be left as they are, since they may hold a load.

    It turns true only once they are on, so a request that fails is not carried out later, by
    surprise. It turns false only on request. `flag` is what the device last reported, and `off`
    whether it has been switched off since it joined. `switching` is the switch under way.
    """

    def __init__(self) -> None:
        self.wanted: bool | None = None
        self.switching: bool | None = None
        self.flag = self.off = False
        self._answers: list[Answer] = []

    @property
    def word(self) -> str:
        return "on" if self.flag else "off" if self.off else "unknown"

    @property
    def unmet(self) -> bool:
        return self.wanted is not None and not (self.flag if self.wanted else self.off)

    def request(self, on: bool, answer: Answer) -> None:
        """A request to switch on also withdraws an "off" that has not been confirmed."""
        self._answers.append(answer)
        if not on:
            self.wanted = False
        elif self.wanted is False and not self.off:
            self.wanted = None

    def begin(self, on: bool) -> None:
        self.switching, self.off = on, False

    def conclude(self, on: bool, succeeded: bool) -> None:
        """Take the device's verdict on a switch. After a refused "on" it is not tried again."""
        if succeeded:
            self.wanted, self.flag, self.off = on, on, not on
        elif self.wanted:
            self.wanted = None

    def answer(self, fault: str) -> None:
        """End the switch under way, and tell all who wait for it."""
        answers, self._answers, self.switching = self._answers, [], None
        for answer in answers:
            answer(fault)
