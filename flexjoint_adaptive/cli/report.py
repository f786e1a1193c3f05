"""Turn a rosbag (MCAP or SQLite) of a run into one HTML page. No ROS installation is needed.

With several runs, the page lays them over each other.
"""

from __future__ import annotations

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", type=Path, help="a bag's folder, or one .mcap or .db3 file")
    parser.add_argument("others", type=Path, nargs="*", metavar="bag", help="more, to compare")
    parser.add_argument(
        "-o", "--output", type=Path, help="the page to write (default: the bag's name with .html)"
    )
    parser.add_argument("--controller", help="the controller's node, if the bag holds several")


def run(args: argparse.Namespace) -> int:
    from flexjoint_adaptive.logs.bag import read_bag
    from flexjoint_adaptive.report._overlay import MOST_RUNS, overlay
    from flexjoint_adaptive.report.page import render

    paths = [path.resolve() for path in (args.bag, *getattr(args, "others", ()))]
    bags = [path.parent if path.name == "metadata.yaml" else path for path in paths]
    if len(bags) > MOST_RUNS:
        raise ValueError(f"one page takes at most {MOST_RUNS} runs, not {len(bags)}")
    name = "_vs_".join(bag.name if bag.is_dir() else bag.stem for bag in bags)
    output = args.output or Path(f"{name}.html")
    if output.is_dir():
        output = output / f"{name}.html"
    if output.suffix.lower() not in (".html", ".htm"):  # Above all, never the bag itself.
        raise ValueError(f"the output must end in .html, not {output}")
    if not output.parent.is_dir():
        raise ValueError(f"there is no folder {output.parent} to write to")
    recordings = [read_bag(bag, args.controller) for bag in bags]
    page = overlay(recordings) if len(recordings) > 1 else render(recordings[0])
    output.write_text(page, encoding="utf-8", errors="replace")
    print(f"wrote {output}")
    return 0
