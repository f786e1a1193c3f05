"""The qbmove arm's job through real nodes, and the measures that it is judged by."""

import re
import sys

import numpy as np
import pytest
from matplotlib.image import imread

from flexjoint_adaptive.demo._job import FORCE, STEPS, Run


def test_the_composite_law_does_the_job_and_direct_does_not(probe):
    pytest.importorskip("mujoco")
    demo = [sys.executable, "-m", "flexjoint_adaptive.cli", "demo", "--robot", "qbarm"]
    process = probe.run(demo, cwd=probe.folder)
    assert process.wait(600) == 0, process.log
    rows = re.findall(r"\] +([\d.]+) +([\d.]+)$", process.log, re.MULTILINE)
    carrying, wiping, mean, least, _ = np.array(rows, dtype=float)
    assert carrying[0] < min(10.0, carrying[1] / 4)
    assert wiping[0] < wiping[1] / 2
    assert mean[0] == pytest.approx(FORCE, rel=0.2)
    assert least[0] > 0.0
    assert imread(probe.folder / "out/demo.png").std() > 0.05


def test_the_distance_is_from_the_steps_own_stretch_of_line():
    start, end = (np.array(STEPS[k].target) for k in (1, 2))
    beside, beyond = (start + end) / 2 + [0.003, 0.0, 0.004], end + [0.0, 0.002, 0.0]
    run = Run(
        np.arange(3.0), np.array([beside, beyond, [9, 9, 9]]), np.zeros(3), np.array([2, 2, 6])
    )
    assert run.off_line("carry") == pytest.approx(0.005)
    assert run.off_line("carry", axes=2) == pytest.approx(0.003)
    assert run._replace(steps=np.array([6, 2, 6])).off_line("carry") == pytest.approx(0.002)
