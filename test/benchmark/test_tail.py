from flexjoint_adaptive.benchmark.tracking.tail import Outcome, measure, summary
from flexjoint_adaptive.benchmark.tracking.trials import draw_trials
from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.sim._shipped import JOINT


def test_a_limit_that_binds_is_named():
    trial = draw_trials(0, 5)[4]
    free, bound = measure(trial), measure(trial, {f"limits.{JOINT}.deflection": 0.03})
    assert (free.bound, bound.bound) == (False, True)
    assert next(iter(bound.shares)) == "deflection"
    assert bound.error > 2 * free.error


def test_bound_runs_are_counted_apart():
    outcomes = {f"run {k}": Outcome(1e-3 * k, {"speed": 0.01}) for k in range(101)}
    outcomes["soft"] = Outcome(0.5, {"deflection": 0.015, "speed": 0.01})
    _, every, free, bound, worst, _, named = summary(outcomes)
    assert every.split()[1::4] == ["102", "500.00"]
    assert free.split()[3:] == ["101", "50.00", "90.00", "99.00", "100.00"]
    assert bound.split()[3:] == ["1", *["500.00"] * 4]
    assert "run 100" in worst
    assert named.split(maxsplit=1) == ["soft", "500.00 mrad; deflection 1.5%, speed 1.0%"]


def test_the_command_runs_the_plants_of_each_seed(capsys):
    options = ["--parts", "tail", "--seed", "7", "--seeds", "2", "--plants", "1"]
    assert main(["benchmark", "tracking", *options]) == 0
    title, _, every = capsys.readouterr().out.strip().splitlines()[:3]
    assert "2 plants of seeds 7 to 8" in title
    assert every.split()[1] == "2"
    assert 0.1 < float(every.split()[-1]) < 10.0
