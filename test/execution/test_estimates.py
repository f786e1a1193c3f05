"""The saved estimates: readable, written whole, and refused by name when they do not fit."""

import os

import pytest
import yaml
from bench import Bench

from flexjoint_adaptive.execution import estimates
from flexjoint_adaptive.sim._shipped import shipped_controller


@pytest.fixture(scope="module")
def trained():
    bench = Bench().run(0.1)
    bench.finish(bench.move(0.8, a=1.0, b=-0.5))
    return bench.controller


@pytest.fixture
def path(trained, tmp_path):
    path = tmp_path / "new folder" / "learned.yaml"
    estimates.save(path, estimates.snapshot(trained), trained.joints)
    return path


def test_what_was_learned_comes_back_for_joints_in_any_order(trained, path):
    fresh = Bench(("b", "a")).controller
    assert fresh.estimates != trained.estimates[::-1]
    estimates.load(path, fresh)
    assert fresh.estimates == trained.estimates[::-1]
    for name in ("lag", "viscous_friction", "coulomb_friction"):
        assert fresh.learned()[name] == pytest.approx(trained.learned()[name][::-1])
    assert yaml.safe_load(path.read_text())["format_version"] == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_went_through_a_windows_editor_loads(trained, path, encoding):
    path.write_text(path.read_text(), encoding, newline="\r\n")
    fresh = Bench().controller
    estimates.load(path, fresh)
    assert fresh.estimates == trained.estimates


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format_version: 1", "format_version: 2", "format_version is 2"),
        ("  b:", "  c:", r"joints \['a', 'c'\]"),
        ("antagonistic", "cubic", "model for a is cubic"),
        ("8.999", "7.0", "exponent for a"),
        ("k1:", "k3:", "k1, k2"),
        ("k1: ", "k1: -", "positive"),
        ("k1: ", "k1: .nan #", "a's k1"),
        ("lag: ", "lag: 0,02 #", "a's lag"),
        ("joints:", "joints: [", r"line \d+ is not YAML"),
        ("joints:", "ros__parameters:", "no `joints`"),
    ],
)
def test_an_unfit_file_is_refused_by_name_and_left_as_it_is(trained, path, old, new, cause):
    text = path.read_text().replace(old, new)
    path.write_text(text)
    fresh = Bench().controller
    before = estimates.snapshot(fresh)
    with pytest.raises(ValueError, match=f"learned.yaml is refused.*{cause}"):
        estimates.load(path, fresh)
    with pytest.raises(ValueError, match="learned.yaml is refused"):
        estimates.save(path, before, fresh.joints)
    assert (path.read_text(), estimates.snapshot(fresh)) == (text, before)


def test_a_file_cut_short_anywhere_is_refused(path):
    whole, fresh = path.read_bytes().rstrip(), Bench().controller
    for length in [*range(0, len(whole), 13), *range(len(whole) - 12, len(whole))]:
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match="is refused"):
            estimates.load(path, fresh)


def test_a_failed_write_keeps_the_old_file(trained, path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    old = path.read_bytes()
    with pytest.raises(OSError, match="No space"):
        estimates.save(path, estimates.snapshot(Bench().controller), trained.joints)
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], old)


def test_a_file_of_format_1_opens_whole(tmp_path):
    """Users keep such files, so this text must stay as it is."""
    path = tmp_path / "format_1.yaml"
    path.write_text(
        "format_version: 1\n"
        "joints:\n"
        "  qbmove1_shaft_joint:\n"
        "    model: antagonistic\n"
        "    exponent: 8.999\n"
        "    spring: {k1: 0.0021, k2: 0.0016}\n"
        "    learned: {lag: 0.04, servo_curvature: 0.0003, servo_stiction: 0.002,\n"
        "              viscous_friction: 0.006, coulomb_friction: 0.004}\n"
        "...\n"
    )
    controller = shipped_controller("qbmove")
    estimates.load(path, controller)
    assert controller.estimates == [[0.0021, 0.0016]]
    learned = [values[0] for values in controller.learned().values()]
    assert learned[:5] == pytest.approx([0.04, 0.0003, 0.002, 0.006, 0.004])
    assert controller.learned()["load"] == [0.0]
    assert 0.0 < controller.learned()["dead_time"][0] < 0.04


@pytest.mark.parametrize(
    ("junk", "words"),
    [
        ("[" * 800_000, "nest"),
        ("- a\n" * 200_000, "keys and values"),
        ("1:" * 400_000 + "1", "characters"),
    ],
    ids=range(3),
)
def test_junk_is_refused_before_all_of_it_is_parsed(tmp_path, junk, words):
    (path := tmp_path / "junk.yaml").write_text(junk)
    with pytest.raises(ValueError, match=words):
        estimates.load(path, Bench().controller)
