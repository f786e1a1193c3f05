"""What the paper found in its experiment."""

import csv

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


def test_the_command_prints_each_norm_draws_and_writes_the_series(
    records, norms, monkeypatch, tmp_path, capsys
):
    monkeypatch.setattr(experiment, "run_all", lambda *_: records)
    assert main(["experiment", "--output", str(tmp_path / "new" / "paper.png")]) == 0
    assert f"{norms['adaptive'][4]:.2f}" in capsys.readouterr().out
    assert (tmp_path / "new" / "paper.png").read_bytes().startswith(b"\x89PNG")
    with (tmp_path / "new" / "paper.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["run"] == "adaptive"]
    for column, values in (("error", "error"), ("k3", "estimates")):
        written = [float(row[column]) for row in rows]
        assert written == pytest.approx(getattr(records["adaptive"], values)[:, 0], rel=1e-6)


def test_a_users_file_laws_and_gains_give_a_pdf_without_type_3_fonts(tmp_path, capsys):
    command = ["experiment", "qbmove", "--cycles", "1", "-o", str(tmp_path / "run.pdf")]
    tables = []
    for gains in ([], ["--kp", "9", "--ks", "0.15", "--adaptation", "0"]):
        assert main([*command, "--laws", "paper", "fixed", *gains]) == 0
        tables.append([line.split()[1] for line in capsys.readouterr().out.splitlines()[-3:-1]])
    assert tables[0][0] != tables[0][1] != tables[1][1] == tables[1][0]
    assert b"/Type3" not in (picture := (tmp_path / "run.pdf").read_bytes())
    assert b"/FontFile2" in picture


@pytest.mark.parametrize(
    ("options", "cause"),
    [([], "holds something else"), (["--kp", "1", "2"], "--kp"), (["--laws", "papr"], "papr")],
)
def test_bad_options_cost_no_file(options, cause, tmp_path, capsys):
    (tmp_path / "run.csv").write_text("time,link")
    assert main(["experiment", "-o", str(tmp_path / "run.png"), *options]) == 1
    assert cause in capsys.readouterr().err
    assert (tmp_path / "run.csv").read_text() == "time,link"
