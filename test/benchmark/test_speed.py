"""The speed benchmark runs and reports every goal. Its figures are not judged here."""

import re
import subprocess
import sys
from importlib.util import find_spec

import pytest

from flexjoint_adaptive.benchmark.speed.cases import Case, TimedLaw

pytest.importorskip("mujoco")


def test_copies_of_an_arm_get_the_setpoints_of_one():
    one, three = (TimedLaw(Case("arm", "arm2"), 1.0, arms) for arms in (1, 3))
    for law in (one, three):
        law.run(0.3)
    assert any(one.controller.setpoint)
    assert three.controller.setpoint == pytest.approx(one.controller.setpoint * 3, abs=3e-3)


def test_the_benchmark_reports_round_trips_the_law_and_memory():
    command = [sys.executable, "-m", "flexjoint_adaptive.cli", "benchmark", "speed"]
    command += ["--seconds", "0.2", "--minutes", "0.02", "--only", "one", "law", "memory"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    goals = 6 if find_spec("control_msgs") else 4
    assert len(re.findall(r"\d  (met|MISSED)$", done.stdout, re.MULTILINE)) == goals
    assert re.search(r"1 joint: echo +\d+ +\d+", done.stdout)
