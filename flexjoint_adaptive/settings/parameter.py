"""One row of a parameter table, and the checking of given values against a table."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import yaml

from flexjoint_adaptive.settings._sections import family, owners

Kind = Literal["number", "integer", "text", "flag", "numbers", "integers", "texts"]

_NOUNS = {
    "number": "a finite number",
    "integer": "a whole number",
    "text": "text",
    "flag": "true or false",
    "numbers": "a list of finite numbers",
    "integers": "a list of whole numbers",
    "texts": "a list of names",
}
_MOST_UNKNOWN = 50  # More come from the wrong file, and each takes a search.
_OWNED_BY_ROS = ("use_sim_time", "start_type_description_service", "qos_overrides.")


class ParameterError(ValueError):
    """A parameter is unknown, missing or unfit. The message is one line and names it."""


class _Unfit(KeyError):
    """A check needs a value whose own fault has been noted."""


class _Fit(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        raise _Unfit(name)


class Faults:
    """Gathers what is wrong with a file, so that one start shows it all."""

    def __init__(self) -> None:
        self._found: dict[str, None] = {}

    @contextmanager
    def noted(self) -> Iterator[None]:
        """A fault ends only this block."""
        try:
            yield
        except ParameterError as error:
            self._found[str(error)] = None
        except _Unfit:
            if not self._found:
                raise

    def raise_any(self) -> None:
        if len(self._found) > 1:
            numbered = (f"({n}) {fault}." for n, fault in enumerate(self._found, start=1))
            raise ParameterError(f"{len(self._found)} faults: {' '.join(numbered)}")
        for fault in self._found:
            raise ParameterError(fault)


@dataclass(frozen=True)
class Parameter:
    """A parameter's type, default and range. `<joint>` in the name stands for each joint.

    A default of None makes it required, unless `derived` says in words where its value then
    comes from. `low` and `high` are inclusive and apply to each element of a list.
    """

    name: str
    kind: Kind
    default: Any
    description: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    live: bool = False
    derived: str = ""

    @property
    def accepts(self) -> str:
        """What a value must be, in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        words = _NOUNS[self.kind]
        if self.low is not None and self.high is not None:
            words += f" from {self.low:g} to {self.high:g}"
        elif self.low is not None:
            words += f" of at least {self.low:g}"
        elif self.high is not None:
            words += f" of at most {self.high:g}"
        return f"{words} [{self.unit}]" if self.unit else words

    def convert(self, name: str, value: Any) -> Any:
        """The value in this parameter's own type, from any form that `ros2 param` gives it."""
        try:
            if self.kind.endswith("s"):
                return [self._element(item) for item in _as_list(value)]
            return self._element(value)
        except (ValueError, OverflowError, RecursionError, yaml.YAMLError):
            shown = repr(value)
            shown = shown if len(shown) <= 60 else shown[:57] + "..."
            raise ParameterError(f"parameter '{name}' takes {self.accepts}, not {shown}") from None

    def _element(self, value: Any) -> Any:
        if self.kind == "flag":
            fits = isinstance(value, bool)
        elif self.kind.startswith("text"):
            fits = isinstance(value, str) and (not self.choices or value in self.choices)
        else:
            return self._number(value)
        if not fits:
            raise ValueError(value)
        return value

    def _number(self, value: Any) -> float:
        # YAML 1.1 reads 1e-3 as text, so text that spells a number counts as one.
        if isinstance(value, bool) or not isinstance(value, Real | str):
            raise ValueError(value)
        number = float(value)
        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high
        whole = self.kind.startswith("integer")
        if not (math.isfinite(number) and low <= number <= high) or (whole and number % 1):
            raise ValueError(value)
        return int(number) if whole else number


def _as_list(value: Any) -> list[Any]:
    """A list from any sequence, from a lone value, or from text such as "[1, 2.5]"."""
    if isinstance(value, str):
        return _as_list(yaml.safe_load(value)) if value.lstrip().startswith("[") else [value]
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return list(value)
    return [value]


def expand(table: Iterable[Parameter], joints: Sequence[str]) -> dict[str, Parameter]:
    """Each full parameter name with its row."""
    return {
        row.name.replace("<joint>", joint): row
        for row in table
        for joint in (joints if "<joint>" in row.name else [""])
    }


def resolve(
    table: Sequence[Parameter], given: Mapping[str, Any], faults: Faults | None = None
) -> dict[str, Any]:
    """Every parameter's checked value: the given one, else the default, or None if derived.

    Given `faults`, it notes them there and leaves the unfit values out.
    """
    joints = next((_joints(row, given) for row in table if row.name == "joints"), [])
    rows, values, found = expand(table, joints), _Fit(), faults or Faults()
    unknown = [name for name in given if name not in rows and not name.startswith(_OWNED_BY_ROS)]
    for name in unknown[:_MOST_UNKNOWN]:
        with found.noted():
            raise ParameterError(_unknown(name, rows, joints))
    for name, row in rows.items():
        with found.noted():
            values[name] = _value(name, row, given)
    if faults:
        return values
    found.raise_any()
    return dict(values)


def _value(name: str, row: Parameter, given: Mapping[str, Any]) -> Any:
    value = row.default if given.get(name) is None else given[name]
    if value is not None:
        return row.convert(name, value)
    if not row.derived:
        raise ParameterError(f"parameter '{name}' is missing; it takes {row.accepts}")
    return None


def _joints(row: Parameter, given: Mapping[str, Any]) -> list[str]:
    joints = _value("joints", row, given)
    if joints is None or (not joints and row.default is not None):
        return []
    if not joints or not all(joints) or len(set(joints)) < len(joints):
        raise ParameterError(f"parameter 'joints' takes one or more distinct names, not {joints}")
    return joints


def _unknown(name: str, rows: Mapping[str, Parameter], joints: Sequence[str]) -> str:
    if (nodes := owners(name)) and family(name) not in set(map(family, rows)):
        sections = " or ".join(f"`/**/{node}`" for node in nodes)
        return f"parameter '{name}' is not this node's: it belongs under {sections}, or under `/**`"
    close = difflib.get_close_matches(name, rows, n=1)
    if close:
        return f"unknown parameter '{name}'; did you mean '{close[0]}' ({rows[close[0]].accepts})?"
    groups = ", ".join(dict.fromkeys(row.name.split(".")[0] for row in rows.values()))
    for_joints = f" (joints: {', '.join(joints)})" if joints else ""
    return f"unknown parameter '{name}'; names begin with {groups}{for_joints}"
