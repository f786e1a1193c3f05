"""The hot path gives the same setpoints compiled and from its source."""

import json
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from bench import PERIOD, Bench, readings

from flexjoint_adaptive import native
from flexjoint_adaptive._core.safety.limiter import Limiter

TESTS = Path(__file__).parents[1]
compiled = pytest.mark.skipif(not native.is_compiled(), reason="the hot path is not compiled")
RUN = """
import json, bench, two_link
from flexjoint_adaptive._core.safety import limiter
soft = {"impedance.elbow.stiffness": 0.5, "robot_description": two_link.urdf()}
setpoints = []
for run in bench.Bench(), bench.Bench(["shoulder", "elbow"], **soft):
    run.run(0.1).move(0.8, **dict.fromkeys(run.plants, 0.4))
    setpoints += run.run(1.0).setpoints
print(json.dumps([limiter.__file__, setpoints]))
"""


def run(folder, **environment):
    paths = [str(folder), str(TESTS), *sys.path]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(paths), **environment}
    done = subprocess.run(
        [sys.executable, "-c", RUN], env=environment, cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@compiled
def test_both_ways_give_the_same_setpoints():
    root = Path(native.__file__).parents[1]
    (library, fast), (source, plain) = (run(root, FLEXJOINT_COMPILED=x) for x in "10")
    assert (Path(library).suffix, Path(source).suffix) == (".so", ".py")
    assert np.ptp(plain) > 0.3
    assert np.array(fast) == pytest.approx(np.array(plain), abs=1e-9)


@compiled
def test_an_edit_is_not_hidden_by_an_old_build(tmp_path):
    package = Path(shutil.copytree(Path(native.__file__).parent, tmp_path / "flexjoint_adaptive"))
    with (package / "_core" / "safety" / "guard.py").open("a") as file:
        file.write("# Edited.\n")
    assert run(tmp_path)[0] == str(package / "_core" / "safety" / "limiter.py")


def test_tuples_and_numpy_numbers_are_taken_as_lists_and_floats_are():
    plain, other = Bench(), Bench()

    def send(angles, stamp):
        stamp, position = np.float64(stamp), np.array([*angles.values()])
        setpoint = other.supervisor.receive(tuple(angles), position, np.zeros(6), stamp, stamp)
        if setpoint is not None:
            other.setpoints.append(setpoint)
            for plant, equilibrium in zip(other.plants.values(), setpoint, strict=True):
                plant.command(equilibrium, 0.5)
            other.supervisor.follow_up()

    other.send = send
    for one in (plain, other):
        one.run(0.1).move(2.5, a=1.0)
        one.run(3.0)
    assert np.array(other.setpoints) == pytest.approx(np.array(plain.setpoints))


def test_a_running_controller_can_be_pickled_and_a_limiter_subclassed():
    one = Bench().run(0.2)
    twin = pickle.loads(pickle.dumps(one.controller))
    one.deliver(readings(one.plants), one.time + PERIOD)
    assert twin.step(one.supervisor.measurement, one.supervisor.reference) == one.setpoints[-1]

    class Halving(Limiter):
        def apply(self, *arguments):
            return super().apply(*arguments) / 2

    assert Halving(twin.joints[0].limits, 0.2, 0.2, 200).apply(0.2, 0.2, 0, 0) == 0.1
