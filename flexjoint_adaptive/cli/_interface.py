"""The public interface as Markdown, from the docstrings.

It reads the source, so that signatures appear as they are written, on every version of Python.
"""

from __future__ import annotations

import ast
import inspect
from collections.abc import Iterator
from importlib import import_module
from itertools import zip_longest
from textwrap import indent

from flexjoint_adaptive.cli.main import BENCHMARKS, COMMANDS

_PACKAGE = "flexjoint_adaptive"
SECTIONS = {
    "Running a robot": (".Tracker", ".Calibrator", ".Goal", ".Outcome", ".Event"),
    "Writing your own node": (".execution.supervisor.Supervisor",),
    "Writing a plugin": (
        ".control.law.Law",
        ".control.law.Measurement",
        ".control.law.Reference",
        ".control.springs.Spring",
        ".control.transmissions.Transmission",
    ),
}
_INTRODUCTION = """\
# The public interface

<!-- Written by `make reference` from the docstrings. Edit them there. -->

This page lists the classes and commands that your programs can rely on. For examples, see
[From plain Python](python.md) and [Plugins](architecture.md#plugins).
"""
_THE_REST = """\
## What else is public

The controller's [topics and services](controller.md#topics-and-services), every node's
[parameters](parameters.md) and the [codes of events](events.md) are public too.

A released module whose name has no leading underscore keeps working under that name. The
exceptions are the inner parts of `control.composite`, and the helpers in `execution` that the first
release did not have. A module or package whose name starts with an underscore may change at any
time.
"""


def page() -> str:
    parts = [_INTRODUCTION]
    for title, paths in SECTIONS.items():
        parts += [f"## {title}\n", *map(_class, paths)]
    return "\n".join([*parts, _commands(), _THE_REST])


def _commands() -> str:
    summaries = COMMANDS | {f"benchmark {name}": text for name, text in BENCHMARKS.items()}
    rows = [
        f"| `flexjoint {name}` | {text[0].upper()}{text[1:]} |\n"
        for name, text in summaries.items()
    ]
    head = "## Commands\n\nAdd `--help` to a command to see its flags.\n\n"
    return head + "| Command | What it does |\n| --- | --- |\n" + "".join(rows)


def _class(path: str) -> str:
    module, _, name = (_PACKAGE + path).rpartition(".")
    kind = getattr(import_module(module), name)
    members: dict[str, str] = {}
    for base in kind.__mro__:
        if base.__module__.startswith(_PACKAGE):
            for member, signature, text in _members(base, name):
                members.setdefault(member, _item(signature, text))
    constructor = [members.pop("__init__")] if "__init__" in members else []
    head = f"### {name}\n\n`from {module} import {name}`\n\n{inspect.getdoc(kind)}\n"
    return "\n".join([head, *constructor, *members.values()])


def _item(signature: str, text: str) -> str:
    return f"- `{signature}`\n" + (f"\n{indent(text, '  ')}\n" if text else "")


def _members(base: type, title: str) -> Iterator[tuple[str, str, str]]:
    """The name, signature and description of each public member that this class defines."""
    lines = inspect.getsource(import_module(base.__module__)).splitlines()
    classes = (node for node in ast.parse("\n".join(lines)).body if isinstance(node, ast.ClassDef))
    body = next(node for node in classes if node.name == base.__name__).body
    for node, following in zip_longest(body, body[1:]):
        if isinstance(node, ast.FunctionDef):
            if node.name == "__init__" or not node.name.startswith("_"):
                yield node.name, _signature(node, title), ast.get_docstring(node) or ""
            if node.name == "__init__":
                yield from _attributes(node.body)
        elif name := _assigned(node):
            comment = lines[node.lineno - 1].partition("  # ")[2]
            yield name, ast.unparse(node), _string(following) or comment


def _attributes(body: list[ast.stmt]) -> Iterator[tuple[str, str, str]]:
    """Of the attributes that a constructor sets, only those with a docstring are offered."""
    for node, following in zip_longest(body, body[1:]):
        if (name := _assigned(node)) and (text := _string(following)):
            annotation = node.annotation if isinstance(node, ast.AnnAssign) else None
            yield name, f"{name}: {ast.unparse(annotation)}" if annotation else name, text


def _assigned(node: ast.stmt) -> str:
    """The public name that this statement sets, if any."""
    if not isinstance(node, ast.Assign | ast.AnnAssign):
        return ""
    target = node.targets[0] if isinstance(node, ast.Assign) else node.target
    name = ast.unparse(target).removeprefix("self.")
    return name if name.isidentifier() and not name.startswith("_") else ""


def _string(node: ast.stmt | None) -> str:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return inspect.cleandoc(str(node.value.value))
    return ""


def _signature(function: ast.FunctionDef, title: str) -> str:
    returns = ast.unparse(function.returns) if function.returns else "None"
    if "property" in map(ast.unparse, function.decorator_list):
        return f"{function.name}: {returns}"
    arguments = ast.unparse(function.args).removeprefix("self").removeprefix(", ")
    name = title if function.name == "__init__" else function.name
    call = f"{name}({arguments.replace('=', ' = ')})"
    return call if returns == "None" else f"{call} -> {returns}"
