"""Read a ROS parameter file or a robot's description, without ROS."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import yaml

from flexjoint_adaptive._yaml import LOADER, check_extent
from flexjoint_adaptive.settings._sections import is_for_others
from flexjoint_adaptive.settings.parameter import ParameterError
from flexjoint_adaptive.text import read_text

LARGEST = 8_000_000  # [bytes] of a parameter file or a URDF.
DEEPEST = 32  # Levels of a parameter file,
MOST_ENTRIES = 100_000  # and its keys and values, with every alias written out.
_TOO_DEEP = f"it is nested more than {DEEPEST} levels deep"
EVERY_NODE = ("*", "**")


def read_parameters(path: str | Path, node_name: str) -> dict[str, Any]:
    """The dotted names and values that the file gives a node, in whichever namespace.

    Of those that stand for every node, it leaves out what only our other nodes take.
    """
    return {
        name: value
        for section, values in read_sections(path).items()
        for name, value in values.items()
        if (node := node_of(section)) == node_name
        or (node in EVERY_NODE and not is_for_others(name, node_name))
    }


def read_sections(path: str | Path) -> dict[str, dict[str, Any]]:
    """Each section's dotted names and values, by its whole name and in the file's order."""
    try:
        tree = yaml.load(parameter_text(path), LOADER)
    except (yaml.YAMLError, UnicodeError) as error:
        raise ParameterError(_not_yaml(path, error)) from None
    if not isinstance(tree, Mapping):
        raise ParameterError(f"{path} is not a parameter file: it has no node sections")
    sections: dict[str, dict[str, Any]] = {}
    strays = []
    for key, value in _flatten(tree):
        node, found, name = key.partition(".ros__parameters.")
        if found:
            sections.setdefault(node.replace(".", "/"), {})[name] = value
        else:
            strays.append(f"'{key}'")
    if strays:
        verb = "does" if len(strays) == 1 else "do"
        listed = ", ".join(islice(strays, 20))
        raise ParameterError(f"{path}: {listed} {verb} not stand under 'ros__parameters'")
    return sections


def node_of(section: str) -> str:
    return section.rsplit("/", 1)[-1]


def parameter_text(path: str | Path) -> str:
    """The file as plain text, once it is known to be of a size that any parser can take."""
    text = _text(path)
    try:
        check_extent(text, DEEPEST, MOST_ENTRIES)
    except yaml.YAMLError as error:
        deep = f"{path}: {_TOO_DEEP}" * ("nesting depth" in str(error))  # The scanner reads ahead.
        raise ParameterError(deep or _not_yaml(path, error)) from None
    except ValueError as error:
        raise ParameterError(f"{path}: {error}") from None
    return text


def read_description(path: str | Path, arguments: str = "") -> str:
    """A URDF's text. A xacro is expanded, with `arguments` such as "prefix:=left_ tool:=none"."""
    text = _text(path)
    if not re.search(r"<xacro:|\$\{|\$\(arg ", re.sub(r"(?s)<!--.*?-->", "", text)):
        return text
    try:
        import xacro
    except ModuleNotFoundError:
        raise ParameterError(f"{path} needs xacro: apt install ros-$ROS_DISTRO-xacro") from None
    mappings = dict(word.partition(":=")[::2] for word in arguments.split())
    try:
        return str(xacro.process_file(str(path), mappings=mappings).toxml())
    except Exception as error:  # A xacro runs Python, so it can fail in any way.
        hint = "" if Path(path).read_bytes() == text.encode() else "; save it as UTF-8"
        raise ParameterError(f"{path}: xacro fails: {error}{hint}") from None


def _text(path: str | Path) -> str:
    try:
        return read_text(Path(path), LARGEST, "save it as UTF-8")
    except ValueError as error:
        raise ParameterError(f"{path}: {error}") from None


def _not_yaml(path: str | Path, error: Exception) -> str:
    said = " ".join(str(error).replace('in "<unicode string>",', "at").split())
    return f"{path} is not YAML: {said}"


def _flatten(tree: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
