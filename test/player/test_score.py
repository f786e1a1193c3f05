"""What the player sends, fed to the controller's own reference."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from motion_support import STEP, Watched, limits

from flexjoint_adaptive.logs.table import Table
from flexjoint_adaptive.player.paper import paper_motion
from flexjoint_adaptive.player.score import approach_time, paper_score, table_score, windows
from flexjoint_adaptive.settings.parameter import ParameterError
from flexjoint_adaptive.settings.player import complete

PAPER, QBMOVE = limits(1, 3.5, 8.0, 40.0), limits(1)


def play(score, bounds, position, most=None, jitter=0.0):
    """The times from the score's start, and the positions, of the reference that follows it."""
    lead = approach_time(next(score.points())[1][0] - position, bounds)
    reference = Watched([position], bounds, start=-lead)
    for k, (start, request) in enumerate(islice(windows(score, 0.0, lead), most)):
        reference.run(max(start - 1.0 - reference.now, 0.0))
        reference.send(replace(request, start=start + jitter * (-1) ** k))
        assert len(request.times) < 1000
    reference.run()
    return reference.history[:2]


def table(times, angles):
    times, angles = np.array(times, float), np.array(angles, float)[:, None]
    return Table(["a"], times, angles, list(range(2, len(times) + 2)), [2])


@pytest.mark.parametrize(("bounds", "scale"), [(PAPER, 1.0), (QBMOVE, 0.5)])
def test_the_paper_motion_is_as_large_as_the_limits_allow(bounds, scale):
    times, path = play(paper_score(["a"], bounds, None, 1), bounds, position=-1.7)
    assert times[-1] == pytest.approx(13.1, abs=0.02)
    playing = times > 0.0
    wanted = [paper_motion(time, scale, end=13.0)[0] for time in times[playing]]
    assert abs(path[playing] - wanted).max() < 5e-5
    assert abs(np.diff(path[~playing])).max() < 1.01 * STEP


def test_an_endless_motion_survives_clocks_that_disagree_a_little():
    times, path = play(paper_score(["a"], PAPER, 1.0, 0), PAPER, 0.0, most=4, jitter=0.002)
    playing = (times > 0.0) & (times < 25.0)
    assert times[-1] > 25.0
    assert abs(path[playing] - [paper_motion(time)[0] for time in times[playing]]).max() < 0.03


def test_a_scale_beyond_the_limits_is_refused_with_the_largest_that_fits():
    with pytest.raises(ValueError, match="'scale' takes at most 0.72"):
        paper_score(["a"], QBMOVE, 1.0, 1)
    play(paper_score(["a"], QBMOVE, 0.72, 1), QBMOVE, 0.0)


def test_a_file_is_played_from_wherever_the_link_stands():
    rows = ([0, 1, 2, 9, 10, 12], [0.5, 1, 1, -1, 0, 0.2])
    times, path = play(table_score(table(*rows), QBMOVE, 1.0, 1), QBMOVE, position=2.6)
    assert np.interp(rows[0], times, path) == pytest.approx(rows[1], abs=1e-4)


@pytest.mark.parametrize(
    ("rate", "digits", "error"), [(4, 9, 1e-3), (1000, 9, 1e-5), (100, 3, 2e-3)]
)
def test_a_file_that_ends_where_it_began_loops_without_a_stop(rate, digits, error):
    when = np.linspace(0, 2.5, round(2.5 * rate) + 1)
    score = table_score(table(when, np.sin(0.8 * np.pi * when).round(digits)), QBMOVE, 0.5, 6)
    times, path = play(score, QBMOVE, position=0.3)
    laps = (times > 1.0) & (times < 14.0)
    assert abs(path - 0.5 * np.sin(0.8 * np.pi * times))[laps].max() < error
    assert (times[-1] < 15.3, path[-1]) == (True, pytest.approx(0.0))


def test_a_file_that_ends_elsewhere_returns_gently_between_laps():
    score = table_score(table([0, 1], [0, 1]), QBMOVE, 1.0, 0)
    times, path = play(score, QBMOVE, 0.0, most=2)
    assert np.interp(3 * score.period + np.array([0, 1]), times, path) == pytest.approx(
        [0, 1], abs=1e-4
    )
    assert np.diff(path[times < 4 * score.period]).min() > -1.01 * STEP


@pytest.mark.parametrize("cycles", [0, 1])
@pytest.mark.parametrize(
    ("times", "angles", "words"),
    [
        ([0, 1, 2], [0, 45, 0], r"line 3, column 2: 45 rad is beyond .* -2.3 to 2.3 .*\(deg\)"),
        ([0, 1, 2, 2.2, 4], [0, 0, 0, 2, 2], "line 5, column 2: .*velocity limit is 5.5"),
        ([0, 1, 2, 2.1, 4], [0, 0, 0, 0.9, 0.9], "line 5, column 2: .*limit is"),
    ],
)
def test_a_file_beyond_the_limits_is_refused_with_its_place(times, angles, words, cycles):
    with pytest.raises(ValueError, match=words):
        table_score(table(times, angles), QBMOVE, 1.0, cycles)


def test_a_recording_a_little_past_a_limit_is_clipped_with_a_warning():
    when = np.linspace(0, 4, 121)
    score = table_score(table(when, 1.158 - 1.158 * np.cos(np.pi * when / 2)), QBMOVE, 1.0, 1)
    (warning,) = score.warnings
    assert "line 62, column 2: 2.316 rad is beyond" in warning
    assert play(score, QBMOVE, 0.0)[1].max() == pytest.approx(2.3, abs=1e-4)


def test_defaults_depend_on_what_is_played():
    paper, file = complete({}), complete({"file": "wave.csv"})
    assert (paper["cycles"], paper["presets"]) == (5, [0.5, 0.35])
    assert (file["cycles"], file["presets"]) == (1, None)
    assert complete({"loop": True})["cycles"] == 0
    with pytest.raises(ParameterError, match="'loop' and 'cycles'"):
        complete({"loop": True, "cycles": 2})
