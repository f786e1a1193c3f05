import numpy as np
import pytest

from flexjoint_adaptive.benchmark.tracking import cases
from flexjoint_adaptive.benchmark.tracking.baselines import PaperLaws, Pids, race
from flexjoint_adaptive.benchmark.tracking.demo import LONGEST_LATENCY, demo_trial
from flexjoint_adaptive.benchmark.tracking.search import MOST_CHATTER, Search, tune, tune_for
from flexjoint_adaptive.benchmark.tracking.trials import CYCLE, SETTLING, draw_trials
from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.sim._shipped import shipped_controller


@pytest.mark.parametrize("start", [[], [5.0, 4.0]])
def test_the_searchs_copy_of_the_papers_law_is_the_real_one_and_a_pid_helps(start):
    (trial,), robot = draw_trials(0, 1), shipped_controller("paper").law.robot
    gains = [12.0, 0.18, 300.0, 0.01, 60.0, *start]
    pids = Pids(np.array([[0.0, 0.0, 0.0, 0.0], [1.0, 1.0, 0.4, 200.0]]))
    paper, (errors, _) = race(trial, robot, [PaperLaws(np.array([gains]), robot), pids])
    assert np.ravel(paper) == pytest.approx(cases.paper(gains, trial), rel=0.03)
    assert errors[1] < errors[0] / 2


def test_the_search_finds_a_minimum():
    search, best = Search(([0.1] * 4, [100.0] * 4), seed=0), [0.5, 3.0, 20.0, 60.0]
    for _ in range(6):
        search.tell((np.log(search.candidates / best) ** 2).sum(axis=1))
    assert search.best == pytest.approx(best, rel=0.1)


def test_a_plants_own_tuning_beats_the_default_gains():
    trial, robot = draw_trials(0, 2)[1], shipped_controller("paper").law.robot
    tuned = tune_for(trial, robot, rounds=3)
    direct, pid, _ = tune([trial], robot, rounds=3)
    assert (direct.tolist(), pid.tolist()) == ([list(tuned.direct)], [list(tuned.pid)])
    assert tuned.paper[0, 5:].tolist() == [28.0, 1.5]
    error, chatter = cases.paper(tuned.paper[0], trial)
    assert error < trial.run(shipped_controller("paper")).between(SETTLING).rms_error()
    assert chatter < MOST_CHATTER


@pytest.mark.parametrize("latency", [0.0, LONGEST_LATENCY])
def test_the_demos_tuned_gains_adapt_after_the_change_and_beat_their_baseline(latency):
    adaptive, fixed = (
        demo_trial(latency).run(shipped_controller("paper", "paper_tuned", changes={"law": law}))
        for law in ("paper", "fixed")
    )
    assert adaptive.estimates[0] == pytest.approx([28.0, 1.5])
    adaptive, fixed = (record.between(CYCLE, 2 * CYCLE) for record in (adaptive, fixed))
    assert (adaptive.estimates[-1] < 0.9 * adaptive.estimates[0]).all()
    assert adaptive.rms_error() < fixed.rms_error() / 2


def test_a_seed_gives_the_same_plants_again_and_another_gives_others():
    assert draw_trials(3, 2) == draw_trials(3, 3)[:2] != draw_trials(4, 2)


def test_the_command_compares_all_four(tmp_path, capsys):
    picture = tmp_path / "tracking.png"
    options = ["--plants", "1", "--rounds", "1", "--parts", "laws", "--output", str(picture)]
    assert main(["benchmark", "tracking", *options]) == 0
    medians = [float(line[24:32]) for line in capsys.readouterr().out.splitlines()[3:7]]
    assert medians[0] > max(medians[1:3]) > min(medians[1:3]) > 5 * medians[3]
    assert picture.stat().st_size > 1000
