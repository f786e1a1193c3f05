"""What the controller reports."""

from __future__ import annotations

from typing import Any


class Event(str):
    """One sentence for people, with a stable `code` for programs. docs/events.md lists the codes.

    `joint` is empty if it concerns the whole robot, `figures` are in SI units, and `time` [s] is on
    the clock of the steps. It is a string, so it can stand wherever a cause or a warning does.
    """

    code: str
    joint: str
    figures: dict[str, float]
    time: float

    def __new__(cls, code: str, text: str, joint: str = "", **figures: float) -> Event:
        event = super().__new__(cls, text)
        event.code, event.joint, event.figures, event.time = code, joint, figures, 0.0
        return event

    def __getnewargs__(self) -> Any:
        return self.code, self.text

    @property
    def text(self) -> str:
        return str(self)


def about(joint: str, code: str, text: str, **figures: float) -> Event:
    """An event whose sentence begins with its joint's name."""
    return Event(code, f"{joint}: {text}", joint, **figures)


def coded(text: str, code: str) -> Event:
    """`text` as an event, under this `code` if it has none of its own."""
    return text if isinstance(text, Event) else Event(code, text)
