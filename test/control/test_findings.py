"""What the paper found in its experiment."""

import numpy as np
import pytest

from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.demo import experiment


@pytest.fixture(scope="module")
def records():
    return {name: experiment.simulate(name) for name in experiment.LAWS}


@pytest.fixture(scope="module")
def norms(records):
    return {
        name: np.array([cycle.sliding_norm() for cycle in experiment.cycles(record)])
        for name, record in records.items()
    }


def test_baseline_low_beats_baseline_high(norms):
    assert (norms["baseline-low"] < norms["baseline-high"]).all()


def test_from_the_third_cycle_the_adaptive_law_beats_both(norms):
    assert (norms["adaptive"] < np.minimum(norms["baseline-low"], norms["baseline-high"]))[2:].all()


def test_k3_reaches_its_floor_in_the_second_cycle(records):
    first, second, *_ = experiment.cycles(records["adaptive"])
    assert first.estimates[:, 0].min() > 1e-3
    assert second.estimates[:, 0].min() == 1e-3


def test_k1_falls_but_stays_above_the_low_presets(records):
    k1 = records["adaptive"].estimates[:, 1]
    assert 0.38 < k1.min() <= k1[-1] < 1.0


def test_a_baseline_learns_nothing(records):
    assert (records["baseline-low"].estimates == experiment.LOW).all()


def test_the_command_prints_each_norm_and_draws(records, norms, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(experiment, "simulate", records.get)
    assert main(["experiment", "--output", str(tmp_path / "new" / "paper.png")]) == 0
    assert f"{norms['adaptive'][4]:.2f}" in capsys.readouterr().out
    assert (tmp_path / "new" / "paper.png").read_bytes().startswith(b"\x89PNG")
