"""The file that keeps what was learned from one run to the next."""

from __future__ import annotations

import math
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from flexjoint_adaptive._core.controller import Controller
from flexjoint_adaptive._yaml import LOADER, check_extent
from flexjoint_adaptive.control.robot import Joint

FORMAT = 1
LARGEST_FILE = 1_000_000  # bytes
LARGEST_VALUE = 1e15
_DEEPEST, _MOST_ENTRIES, _LONGEST = 8, 20_000, 1000  # Far beyond any robot's; junk ends soon.
_HEADING = "# What adaptive_controller has learned, in SI units. `estimates_file` loads it.\n"
_JOINT_KEYS = ("model", "exponent", "spring", "learned")


def snapshot(controller: Controller) -> dict[str, Any]:
    """The file's content for the present estimates."""
    learned = controller.learned()
    joints = {
        joint.name: {
            "model": joint.model,
            "exponent": float(joint.spring.exponent),
            "spring": dict(zip(joint.spring.labels, map(float, row), strict=True)),
            "learned": {name: float(values[index]) for name, values in learned.items()},
        }
        for index, (joint, row) in enumerate(
            zip(controller.joints, controller.estimates, strict=True)
        )
    }
    return {"format_version": FORMAT, "joints": joints}


def save(path: Path, content: Mapping[str, Any], joints: tuple[Joint, ...]) -> None:
    """Write a snapshot whole or not at all. A file that `load` would refuse is left as it is."""
    path = path.resolve()  # A link stays a link.
    if path.exists():
        _read(path, joints)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("w", encoding="utf-8") as file:
            file.write(_HEADING + yaml.safe_dump(content, sort_keys=False) + "...\n")
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def load(path: Path, controller: Controller) -> None:
    """Give the controller the file's estimates, or raise a ValueError and change nothing."""
    springs, learned = _read(path, controller.joints)
    controller.set_estimates(springs)
    controller.restore(learned)


def _read(
    path: Path, joints: tuple[Joint, ...]
) -> tuple[list[list[float]], dict[str, list[float]]]:
    try:
        entries = _entries(_parse(path), [joint.name for joint in joints])
        springs = [_spring(entries[joint.name], joint) for joint in joints]
        return springs, _learned([entries[joint.name] for joint in joints], joints)
    except (ValueError, OSError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise ValueError(f"{path} is refused and left as it is: {reason}") from None


def _parse(path: Path) -> Any:
    if not path.is_file() or path.stat().st_size > LARGEST_FILE:
        raise ValueError(f"it is not a plain file of at most {LARGEST_FILE} bytes")
    data = path.read_bytes()
    try:
        ended = check_extent(data, _DEEPEST, _MOST_ENTRIES, _LONGEST)
        content = yaml.load(data, LOADER)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise ValueError(f"line {line} is not YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError):
        raise ValueError("it is not YAML text in UTF-8 or UTF-16") from None
    if isinstance(content, dict) and "format_version" in content and not ended:
        raise ValueError("it is cut short: its last line must be `...`")
    return content


def _entries(content: Any, names: list[str]) -> dict[str, Any]:
    if not isinstance(content, dict) or not isinstance(content.get("joints"), dict):
        raise ValueError("it has no `joints`, so it holds no estimates")
    if content.get("format_version") not in (FORMAT, str(FORMAT)):
        raise ValueError(f"its format_version is {content.get('format_version')}, not {FORMAT}")
    entries = {str(name): entry for name, entry in content["joints"].items()}
    if set(entries) != set(names):
        raise ValueError(f"it is for the joints {list(entries)}, not {names}")
    for name, entry in entries.items():
        if not isinstance(entry, dict) or set(entry) != set(_JOINT_KEYS):
            raise ValueError(f"the entry of {name} must have just {', '.join(_JOINT_KEYS)}")
    return entries


def _spring(entry: Mapping[str, Any], joint: Joint) -> list[float]:
    labels, saved = joint.spring.labels, entry["spring"]
    if entry["model"] != joint.model:
        raise ValueError(
            f"its spring model for {joint.name} is {entry['model']}, not {joint.model}"
        )
    exponent = _number(entry["exponent"], f"{joint.name}'s exponent")
    if not math.isclose(exponent, joint.spring.exponent, rel_tol=1e-6):
        raise ValueError(
            f"its exponent for {joint.name} is {exponent}, not {joint.spring.exponent}"
        )
    if not isinstance(saved, dict) or set(saved) != set(labels):
        raise ValueError(f"the spring of {joint.name} must have just {', '.join(labels)}")
    row = [_number(saved[label], f"{joint.name}'s {label}") for label in labels]
    if min(row) < 0.0 or not any(row):
        raise ValueError(f"the spring of {joint.name} must be positive, not {row}")
    return row


def _learned(entries: list[Any], joints: tuple[Joint, ...]) -> dict[str, list[float]]:
    tables = [entry["learned"] for entry in entries]
    if not all(isinstance(table, dict) and set(table) == set(tables[0]) for table in tables):
        raise ValueError("`learned` must give the same names for every joint")
    return {
        str(name): [
            _number(table[name], f"{joint.name}'s {name}")
            for joint, table in zip(joints, tables, strict=True)
        ]
        for name in tables[0]
    }


def _number(value: Any, what: str) -> float:
    """YAML 1.1 reads 1e-3 as text, so text that spells a number counts as one."""
    try:
        if not isinstance(value, bool) and abs(float(value)) <= LARGEST_VALUE:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{what} must be a finite number with a decimal point, not {value!r:.40}")
