"""Find springs, laws and transmissions by name: ours, and those of other packages' entry points."""

from __future__ import annotations

from collections.abc import Mapping
from importlib.metadata import entry_points
from typing import TypeVar

from flexjoint_adaptive._core.law.composite import CompositeLaw
from flexjoint_adaptive.control import springs
from flexjoint_adaptive.control.direct import DirectLaw
from flexjoint_adaptive.control.law import Law
from flexjoint_adaptive.control.paper import FixedLaw, PaperLaw
from flexjoint_adaptive.control.transmissions import Gear, Transmission, TwistedString

T = TypeVar("T")

SPRINGS: dict[str, type[springs.Spring]] = {
    "linear": springs.Linear,
    "cubic": springs.Cubic,
    "polynomial": springs.Polynomial,
    "sinh": springs.Sinh,
    "antagonistic": springs.Antagonistic,
    "rigid": springs.Rigid,
}
LAWS: dict[str, type[Law]] = {
    "composite": CompositeLaw,
    "paper": PaperLaw,
    "fixed": FixedLaw,
    "direct": DirectLaw,
}
TRANSMISSIONS: dict[str, type[Transmission]] = {"gear": Gear, "twisted_string": TwistedString}


def find_transmission(name: str) -> type[Transmission]:
    return _find(name, TRANSMISSIONS, "flexjoint_adaptive.transmissions", Transmission)


def find_spring(name: str) -> type[springs.Spring]:
    return _find(name, SPRINGS, "flexjoint_adaptive.springs", springs.Spring)


def find_law(name: str) -> type[Law]:
    return _find(name, LAWS, "flexjoint_adaptive.laws", Law)


def _find(name: str, ours: Mapping[str, type[T]], group: str, base: type[T]) -> type[T]:
    if name in ours:
        return ours[name]
    others = {point.name: point for point in entry_points(group=group)}
    if name not in others:
        raise ValueError(f"'{name}' is not one of {', '.join([*ours, *sorted(others)])}")
    try:
        found = others[name].load()
    except Exception as error:  # Importing another package can fail in any way.
        raise ValueError(f"plugin '{name}' ({others[name].value}) did not load: {error}") from None
    if not (isinstance(found, type) and issubclass(found, base)):
        raise ValueError(f"plugin '{name}' ({others[name].value}) is no {base.__name__} class")
    return found
