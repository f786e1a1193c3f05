"""What the controller reports."""

from __future__ import annotations

from typing import Any


class Event(str):
    """Something that the controller reports. It is a string: one sentence for people.

    Programs should test its `code`, since the sentence may change. docs/events.md lists the codes.
    """

    code: str
    """The kind of event, such as `contact`."""
    joint: str
    """The joint's name. It is empty if the event concerns the whole robot."""
    figures: dict[str, float]
    """The numbers that belong to the event, by name and in SI units."""
    time: float
    """When it happened, on the clock that `step` is given [s]."""

    def __new__(cls, code: str, text: str, joint: str = "", **figures: float) -> Event:
        event = super().__new__(cls, text)
        event.code, event.joint, event.figures, event.time = code, joint, figures, 0.0
        return event

    def __getnewargs__(self) -> Any:
        return self.code, self.text

    @property
    def text(self) -> str:
        """The sentence, as a plain string."""
        return str(self)


def about(joint: str, code: str, text: str, **figures: float) -> Event:
    """An event whose sentence begins with its joint's name."""
    return Event(code, f"{joint}: {text}", joint, **figures)


def coded(text: str, code: str) -> Event:
    """`text` as an event, under this `code` if it has none of its own."""
    return text if isinstance(text, Event) else Event(code, text)
