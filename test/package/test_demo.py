import os
import re
import signal
import sys
from pathlib import Path

import pytest
from matplotlib.image import imread
from ros_support import wait_until

from flexjoint_adaptive.cli.main import main

DEMO = [sys.executable, "-m", "flexjoint_adaptive.cli", "demo"]


def nodes_of(demo):
    """The ids of its six nodes, once they are there."""
    children = Path(f"/proc/{demo.pid}/task/{demo.pid}/children")
    wait_until(lambda: len(children.read_text().split()) == 6, "six nodes")
    return [int(pid) for pid in children.read_text().split()]


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def test_the_demo_compares_the_laws_through_a_change_of_stiffness(probe, tmp_path):
    demo = probe.run(DEMO, cwd=tmp_path)
    nodes = nodes_of(demo)
    assert demo.wait(400) == 0
    assert not any(map(alive, nodes))
    assert "cycle 2" in demo.log
    rows = re.findall(r"^ +(\d) +([\d.]+) +([\d.]+) +([\d.]+)$", demo.log, re.MULTILINE)
    assert [row[:2] for row in rows] == [("1", "0.5"), ("2", "0.35")]
    composite, paper = map(float, rows[1][2:])
    assert 0 < 2 * composite < paper < 300
    assert imread(tmp_path / "out/demo.png").std() > 0.05


@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_no_node_outlives_the_demo(probe, tmp_path, number, code):
    demo = probe.run(DEMO, cwd=tmp_path)
    nodes = nodes_of(demo)
    assert demo.stop(number) == code
    if number == signal.SIGKILL:
        wait_until(lambda: not any(map(alive, nodes)), "the nodes to end")
    assert not any(map(alive, nodes))
    assert "Traceback" not in demo.log


def test_a_node_that_dies_ends_the_demo_with_its_name(probe, tmp_path):
    demo = probe.run(DEMO, cwd=tmp_path)
    nodes = nodes_of(demo)
    os.kill(nodes[0], signal.SIGKILL)
    assert demo.wait() == 1
    assert "/composite/simulator ended with code -9" in demo.log.splitlines()[-1]
    assert not any(map(alive, nodes))


@pytest.mark.parametrize("arguments", [["--cycles", "0"], ["--output", "demo.doc"]])
def test_bad_options_are_refused_before_the_run(arguments, capsys):
    assert main(["demo", *arguments]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert all(word in line for word in arguments)
