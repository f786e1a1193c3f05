"""Turn a rosbag (MCAP or SQLite) of a run into one HTML page. No ROS installation is needed."""

from __future__ import annotations

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", type=Path, help="a bag's folder, or one .mcap or .db3 file")
    parser.add_argument(
        "-o", "--output", type=Path, help="the page to write (default: the bag's name with .html)"
    )
    parser.add_argument("--controller", help="the controller's node, if the bag holds several")


def run(args: argparse.Namespace) -> int:
    from flexjoint_adaptive.logs.bag import read_bag
    from flexjoint_adaptive.report.page import render

    bag = args.bag.resolve()
    bag = bag.parent if bag.name == "metadata.yaml" else bag
    name = bag.name if bag.is_dir() else bag.stem
    output = args.output or Path(f"{name}.html")
    if output.is_dir():
        output = output / f"{name}.html"
    if output.suffix.lower() not in (".html", ".htm"):  # Above all, never the bag itself.
        raise ValueError(f"the output must end in .html, not {output}")
    if not output.parent.is_dir():
        raise ValueError(f"there is no folder {output.parent} to write to")
    output.write_text(render(read_bag(bag, args.controller)), encoding="utf-8", errors="replace")
    print(f"wrote {output}")
    return 0
