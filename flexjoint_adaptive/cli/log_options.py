"""What the commands that read logs and write files share."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from flexjoint_adaptive.logs.log import Columns


def add_columns(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("columns", "headings in a table, or names in a bag's states")
    group.add_argument("--time", default="", metavar="NAME")
    group.add_argument("--command", default="command", metavar="NAME", help="in a bag, an index")
    group.add_argument("--link", default="link", metavar="NAME")
    group.add_argument("--motor", action="append", default=[], metavar="NAME", help="once or twice")
    group.add_argument("--angles", choices=("rad", "deg"), help="where a heading gives no unit")
    group.add_argument("--ticks", type=float, metavar="N", help="such angles count N to a turn")
    group.add_argument("--states", default="", metavar="TOPIC", help="if a bag has several")
    group.add_argument("--commands", default="", metavar="TOPIC", help="likewise")


def columns(args: argparse.Namespace) -> Columns:
    names = [args.command, args.link, *args.motor]
    if len(args.motor) > 2 or len(set(names)) < len(names):
        raise ValueError("--command, --link and up to two of --motor each take a name of its own")
    more = {key: vars(args).get(key) or "" for key in ("angles", "joint", "states", "commands")}
    if (ticks := vars(args).get("ticks")) is not None and (args.angles or not 4 <= ticks <= 1e12):
        raise ValueError("--ticks takes a turn's count, such as 4096, in the place of --angles")
    return Columns(args.time, args.command, args.link, args.motor, ticks=ticks or 0.0, **more)


def with_defaults(
    args: argparse.Namespace, add_arguments: Callable[[argparse.ArgumentParser], None], *needed: str
) -> argparse.Namespace:
    """A program that calls a command's `run` may leave out the options that it does not know."""
    parser = argparse.ArgumentParser()
    add_arguments(parser)
    return argparse.Namespace(**vars(parser.parse_args(needed)) | vars(args))


def add_output(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, help=what)
    parser.add_argument("--force", action="store_true", help="overwrite files that exist")


def check_outputs(outputs: Iterable[Path], force: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuse what cannot or must not be written, before the work is spent."""
    taken = {path.resolve() for path in inputs}
    for path in outputs:
        if path.resolve() in taken or path.is_dir():
            raise ValueError(f"{path} is a folder or in use here; name another file with -o")
        if os.path.lexists(path) and not force:
            raise FileExistsError(f"{path} exists; name another file with -o, or add --force")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise PermissionError(f"cannot write {path}: its folder is missing or read-only")
        taken.add(path.resolve())
