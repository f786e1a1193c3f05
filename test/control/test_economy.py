"""The law does slow work only when there is cause, and misses nothing by that."""

import numpy as np
import pytest
from bench import Bench, readings

from flexjoint_adaptive._core.law.feedback import lqg
from flexjoint_adaptive._core.law.learning import fit
from flexjoint_adaptive.motion.request import Request


def counted(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args: (calls.append(1), function(*args))[1])
    return calls


def rested():
    bench = Bench(["a"]).run(0.1)
    bench.finish(bench.move(1.0, a=0.5))
    return bench.run(3.0)


def test_at_rest_the_setpoint_goes_on_without_the_law(monkeypatch):
    bench = rested()
    steps, sent = counted(monkeypatch, bench.controller.law, "command"), len(bench.setpoints)
    bench.run(1.0)
    assert not steps
    assert bench.setpoints[sent:] == [bench.setpoints[sent - 1]] * 200


@pytest.mark.parametrize(
    "news",
    [
        lambda bench: bench.move(0.5, a=0.0),
        lambda bench: setattr(bench.plants["a"], "push", 0.05),
        lambda bench: setattr(bench, "preset", 0.4),
    ],
    ids=["a goal", "a push", "a preset"],
)
def test_news_is_answered_as_by_a_law_that_never_rests(news):
    resting, awake = rested(), rested()
    for _ in range(40):  # Long enough for it to be in step again, and too short to rest.
        awake.controller.dormancy.wake()
        awake.run(0.025)
    resting.run(1.0)
    assert (resting.controller.dormancy.dormant, awake.controller.dormancy.dormant) == (True, False)
    peaks = []
    for bench in (resting, awake):
        news(bench)
        peaks.append(max(map(abs, bench.errors(1.5))))
    assert peaks[0] < 1.1 * peaks[1] + 0.002


def test_a_new_gain_reaches_a_law_that_rests():
    bench = rested()
    bench.controller.retune(bench.controller.law.tuning)
    assert not bench.run(0.01).controller.dormancy.dormant


def test_it_fits_and_designs_again_only_when_the_model_misses(monkeypatch):
    bench, times = Bench(["a"]).run(0.1), np.arange(0.25, 45.0, 0.25)
    bench.submit(Request(["a"], times, 0.6 * np.sin(times[:, None]) ** 2))
    bench.run(10.0)
    fits, designs = counted(monkeypatch, fit, "update"), counted(monkeypatch, lqg, "costs")
    assert abs(bench.run(20.0).errors(0.005)[0]) < 0.003
    assert 0 < len(fits) < 25 * 20.0 / 2
    assert len(designs) < 25 * 20.0 * 0.75  # This spring's slope changes as it bends.
    fits.clear()
    bench.plants["a"].weight = 0.05
    bench.run(1.0)
    assert len(fits) > 10
    bench.run(3.0)
    assert bench.controller.learned()["load"][0] == pytest.approx(0.045, abs=0.015)


def test_a_long_rest_does_not_count_as_a_change_of_the_feedforward():
    bench = rested()
    angles = readings(bench.plants)
    for _ in range(10_000):
        bench.time += 0.06
        bench.deliver(angles, bench.time)
    assert bench.controller.dormancy.dormant
    learned = bench.controller.law.traits[0].learned
    bench.controller.set_estimates(bench.controller.estimates)
    bench.run(0.005)
    assert bench.controller.law.traits[0].learned == pytest.approx(learned, abs=1e-6)
