"""Read a ROS parameter file without ROS."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from flexjoint_adaptive.settings.parameter import ParameterError


def read_parameters(path: str | Path, node_name: str) -> dict[str, Any]:
    """The dotted names and values that the file gives a node, in whichever namespace."""
    try:
        sections = yaml.safe_load(Path(path).read_bytes())
    except yaml.YAMLError as error:
        raise ParameterError(f"{path} is not YAML: {' '.join(str(error).split())}") from None
    if not isinstance(sections, Mapping):
        raise ParameterError(f"{path} is not a parameter file: it has no node sections")
    values = {}
    for key, value in _flatten(sections):
        node, found, name = key.partition(".ros__parameters.")
        if not found:
            raise ParameterError(f"{path}: '{key}' does not stand under 'ros__parameters'")
        if node.replace(".", "/").rsplit("/", 1)[-1] in (node_name, "*", "**"):
            values[name] = value
    return values


def _flatten(tree: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
