"""Print every node's parameters, or the public interface, as Markdown."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flexjoint_adaptive.cli import _interface
from flexjoint_adaptive.cli.log_options import with_defaults
from flexjoint_adaptive.settings import controller, driver, execution, player, visualizer
from flexjoint_adaptive.settings.parameter import Parameter
from flexjoint_adaptive.sim import _settings as simulator

TABLES: dict[str, Sequence[Parameter]] = {
    "adaptive_controller": (*controller.TABLE, *execution.TABLE),
    "qbmove_driver": driver.TABLE,
    "simulator": simulator.TABLE,
    "trajectory_player": player.TABLE,
    "visualizer": visualizer.TABLE,
}
INTRODUCTION = """\
# Parameters

<!-- Written by `make reference` from the tables in settings/ and sim/. Edit them there. -->

`<joint>` stands for each name in `joints`. A live parameter can be changed with `ros2 param set`
while the node runs; the others are read at start-up. A range holds for each entry of a list.
[The controller's page](controller.md#terms) explains terms such as reference, setpoint and preset.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--node", choices=TABLES, help="only this node")
    which.add_argument(
        "--interface", action="store_true", help="the public classes and commands instead"
    )
    parser.add_argument("--output", type=Path, help="write this file instead of printing")


def run(args: argparse.Namespace) -> int:
    args = with_defaults(args, add_arguments)
    text = _interface.page() if args.interface else section(args.node) if args.node else page()
    if args.output:
        args.output.write_text(text, encoding="utf-8")
    else:
        print(text, end="")
    return 0


def page() -> str:
    return "\n".join([INTRODUCTION, *map(section, TABLES)])


def section(node: str) -> str:
    rows = [["Name", "Takes", "Default", "Live", "Meaning"], ["---"] * 5]
    for row in TABLES[node]:
        live = "yes" if row.live else ""
        rows.append([f"`{row.name}`", row.accepts, _default(row), live, row.description])
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |\n" for row in rows]
    return f"## {node}\n\n" + "".join(lines)


def _default(row: Parameter) -> str:
    if row.default is None:
        return row.derived or "required"
    return f"`{_yaml(row.default)}`"


def _yaml(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_yaml, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.7g}" if isinstance(value, float) else str(value) or '""'
