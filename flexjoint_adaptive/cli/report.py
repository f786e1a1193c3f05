"""Turn a run into one HTML page. No ROS installation is needed.

A run is a rosbag (MCAP or SQLite) or a `Tracker`'s record; the page lays several over each other.
For a LeRobot dataset or a servo's table, it shows how far each joint trails its command.
"""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

from flexjoint_adaptive.cli.log_options import add_columns, columns, with_defaults
from flexjoint_adaptive.logs._dataset import parquet_files
from flexjoint_adaptive.logs._joints import read_joints, rows_of_joints
from flexjoint_adaptive.logs._record import is_record, read_record
from flexjoint_adaptive.logs.log import Columns, is_bag, read_logs
from flexjoint_adaptive.logs.recording import Recording
from flexjoint_adaptive.report import _trailing
from flexjoint_adaptive.report._overlay import MOST_RUNS, overlay
from flexjoint_adaptive.report.page import render

_TABLES = (".csv", ".tsv")  # Any other file is taken for a table only if --link names its column.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", type=Path, metavar="RUN", help="a folder or a file")
    parser.add_argument("others", type=Path, nargs="*", metavar="RUN", help="more, to compare")
    parser.add_argument(
        "-o", "--output", type=Path, help="the page to write (default: the run's name with .html)"
    )
    parser.add_argument("--controller", help="the controller's node, if the bag holds several")
    add_columns(parser)


def run(args: argparse.Namespace) -> int:
    args = with_defaults(args, add_arguments, "")
    paths = [path.resolve() for path in (args.bag, *args.others)]
    paths = [path.parent if path.name == "metadata.yaml" else path for path in paths]
    if len(paths) > MOST_RUNS:
        raise ValueError(f"one page takes at most {MOST_RUNS} runs, not {len(paths)}")
    name = "_vs_".join(path.name if path.is_dir() else path.stem for path in paths)
    output = args.output or Path(f"{name}.html")
    if output.is_dir():
        output = output / f"{name}.html"
    if output.suffix.lower() not in (".html", ".htm"):  # Above all, never the bag itself.
        raise ValueError(f"the output must end in .html, not {output}")
    if not output.parent.is_dir():
        raise ValueError(f"there is no folder {output.parent} to write to")
    output.write_text(_page(name, paths, args), encoding="utf-8", errors="replace")
    print(f"wrote {output}")
    return 0


def _page(name: str, paths: Sequence[Path], args: argparse.Namespace) -> str:
    runs = [run for path in paths if (run := _recording(path, args))]
    if len(runs) == len(paths):
        return overlay(runs) if len(runs) > 1 else render(runs[0])
    if len(paths) > 1:
        raise ValueError("only rosbags and records can be compared; give any other log alone")
    named = columns(args)
    joints = read_joints(paths[0], named) or {named.link: read_logs(paths, named)}
    page, lines = _trailing.render(name, joints)
    print(*lines, sep="\n")
    return page


def _recording(path: Path, args: argparse.Namespace) -> Recording | None:
    """None for a log that holds only commands and angles."""
    if not path.exists():
        raise ValueError(f"{path} does not exist")
    if is_record(rows := rows_of_joints(path)):
        return read_record(path, rows)
    is_table = args.link != Columns.link or path.suffix.lower() in _TABLES
    if rows or parquet_files(path) or (is_table and not is_bag(path)):
        return None
    from flexjoint_adaptive.logs.bag import read_bag  # Only this needs rosbags.

    return read_bag(path, args.controller, False, args.states, args.commands)
