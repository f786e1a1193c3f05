"""From a bag to figures and advice, and the one line for a file that is no good."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import bag_support
import numpy as np
import pytest
from bag_support import DIAGNOSTICS, HEADER, STORE, array, make
from rosbags.rosbag2 import Writer

from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.logs.bag import read_bag
from flexjoint_adaptive.logs.recording import Recording, Series, Status
from flexjoint_adaptive.report.advice import advise
from flexjoint_adaptive.report.chart import envelope
from flexjoint_adaptive.report.events import Events
from flexjoint_adaptive.report.joint import JointRun
from flexjoint_adaptive.report.page import render


def findings(recording):
    joint = JointRun(recording, 0, "j")
    advice = advise(recording, Events(recording), [(joint, joint.torque_curves())])
    return [item.finding for item in advice]


@pytest.mark.parametrize(
    "options", [{}, {"storage": "sqlite"}, {"storage": "humble"}, {"little_endian": False}]
)
def test_every_kind_of_bag_gives_the_runs_figures(write_bag, options):
    recording = read_bag(write_bag(**options))
    assert (recording.controller, recording.joints) == ("/arm/control", ["j"])
    joint = JointRun(recording, 0, "j")
    assert (joint.moving_rms, joint.worst, joint.sliding_rms) == pytest.approx((0.004, 0.004, 0.05))
    assert (joint.starting(), joint.final()) == ([20, 2], [10, 1])
    curves = joint.torque_curves()
    assert (curves.deflection[-1], curves.start[-1], curves.learned[-1]) == pytest.approx(
        (0.2, 0.56, 0.28)
    )
    assert Events(recording).period == pytest.approx(0.01)


def test_limits_faults_and_refusals_are_counted_and_advised_on(write_bag):
    recording = read_bag(write_bag())
    events = Events(recording)
    for found, expected in (
        (events.limits, (2.0, 2, 1.5)),
        (events.faults, (6.0, 1, 1.0)),
        (events.refusals, (8.0, 1, 0.0)),
    ):
        assert [(e.first, e.count, e.seconds) for e in found] == [pytest.approx(expected)]
    words = ("stale states", "unknown joint")
    assert all(word in line for word, line in zip(words, findings(recording), strict=True))


def test_load_and_dead_time_are_drawn(write_bag):
    recording = read_bag(write_bag(loaded=True))
    joint = JointRun(recording, 0, "j")
    assert (joint.load[1][-1], joint.dead_time[1][-1]) == pytest.approx((0.2, 0.03))
    page = render(recording)
    assert 'aria-label="Load at' in page
    assert 'aria-label="Dead time' in page


def test_a_bag_without_load_and_dead_time_gets_no_word_about_them(write_bag):
    recording = read_bag(write_bag(trouble=False))
    assert recording.missing == []
    page = render(recording)
    assert not [word for word in ("/load", "Load at", "dead_time", "Dead time") if word in page]


def advice_on(warning, **values):
    statuses = [Status(time, "/c", 1, "", {"warnings": warning, **values}) for time in (0.0, 0.5)]
    recording = Recording("run", "/c", 0.0, 1.0, {}, [], statuses=statuses)
    return advise(recording, Events(recording), [])[0].action


@pytest.mark.parametrize(
    ("code", "old_sentence", "remedy"),
    [
        ("contact", "held or pushed", "If nothing touched"),
        ("motor_spikes", "its motor angle has spikes", "that encoder"),
        ("bad_fit", "the model explains the motion badly", "springs.<joint>.model"),
        ("budget_spent", "the link is noisy or rings", "gains.<joint>.kp"),
        ("direct", "the reference as it is would do better", "law: direct"),
    ],
)
def test_a_warning_has_advice_by_its_code_or_in_an_old_recording_its_words(
    code, old_sentence, remedy
):
    assert remedy in advice_on("held_springs: any words", warning_codes=code)
    assert remedy in advice_on(f"held_springs: {old_sentence}")


@pytest.mark.parametrize(
    ("limit", "remedy"),
    [
        ("deflection", "if the spring can take more"),
        ("setpoint_velocity", "Slow the motion down"),
        ("lower", "or lower it"),
        ("upper", "or raise it"),
    ],
)
def test_a_limit_that_costs_accuracy_has_its_own_advice(limit, remedy):
    assert remedy in advice_on(f"arm.lower: `limits.arm.lower.{limit}` costs accuracy")


def run_with(seconds, **values):
    """A minute in which the diagnostics hold these `values` for the first `seconds`."""
    statuses = [
        Status(time, "/c", 0, "", {"law": "composite", **(values if time < seconds else {})})
        for time in np.arange(0.0, 60.0, 0.5)
    ]
    return Recording("run", "/c", 0.0, 60.0, {}, [], statuses=statuses)


@pytest.mark.parametrize(
    ("seconds", "values", "cards"),
    [
        (30.0, {"limits": "j: guard; k: guard"}, 0),
        (1.0, {"warnings": "j: paused", "warning_codes": "late_states"}, 0),
        (9.0, {"warnings": "j: paused; k: paused", "warning_codes": "late_states; late_states"}, 1),
        (0.5, {"events": "started; contact j"}, 1),
        (0.5, {"events": "started; smoothed j"}, 0),
    ],
)
def test_only_an_event_that_matters_gets_advice_and_each_code_once(seconds, values, cards):
    recording = run_with(seconds, **values)
    assert len(findings(recording)) == cards
    assert Events(recording).limits == []


def test_a_warning_of_an_old_recording_is_not_split_at_its_semicolon():
    texts = ["j: its motor angle has spikes; they are left out", "k: held or pushed"]
    warnings = Events(run_with(5.0, warnings="; ".join(texts))).warnings
    assert [(one.text, one.code) for one in warnings] == [
        *zip(texts, ("motor_spikes", "contact"), strict=True)
    ]


def with_errors(recording, errors):
    """The reference moves for a second, and then rests."""
    for k, error in enumerate(errors):
        for key, angle in (("reference", min(k / 100, 1.0)), ("feedback", 0.0), ("error", error)):
            recording[key].add(k / 100, ("j",), np.array([angle]).tobytes())
    return recording


def test_a_short_dip_at_rest_shows_at_its_full_size():
    errors = np.zeros(3000)
    errors[[50, 130]] = 0.015, 0.01
    assert JointRun(with_errors(run_with(0.0), errors), 0, "j").resting_worst == 0.01


@pytest.mark.parametrize(("law", "advised"), [("paper", False), ("composite", True)])
def test_a_large_error_is_a_finding_only_under_a_law_that_should_have_none(law, advised):
    found = findings(with_errors(run_with(60.0, law=law), [0.03] * 300))
    assert ("At rest j is off by 30 mrad RMS." in found) == advised == bool(found)


def test_runs_are_laid_over_each_other_from_where_they_begin_to_move(tmp_path):
    bags = [
        bag_support.write_bag(tmp_path / name, trouble=name == "bad") for name in ("good", "bad")
    ]
    assert main(["report", *map(str, bags), "-o", str(tmp_path / "both.html")]) == 0
    page = (tmp_path / "both.html").read_text(encoding="utf-8")
    good, bad = page.split('id="advice"')[1].split("<h3>")[1:]
    assert ("nothing went wrong" in good, "stale states" in bad) == (True, True)
    assert page.count('<path class="line1"') == page.count('<path class="line2"') == 5


def test_messages_that_share_a_stamp_keep_their_own_error(write_bag):
    joint = JointRun(read_bag(write_bag(tick=0.2)), 0, "j")
    assert (joint.worst, joint.torque_curves().deflection[-1]) == pytest.approx((0.004, 0.2))


def test_a_recorder_that_is_late_is_no_fault_of_a_good_run(write_bag):
    recording = read_bag(write_bag(trouble=False))
    late = recording.series["motor_commands"] = Series()
    for k in range(1001):
        late.add(0.005 * k + 0.03 * (k // 20), ("[0]",), bytes(8))
    assert (Events(recording).late_share, findings(recording)) == (0.05, [])


def test_a_good_run_gets_no_advice(write_bag):
    assert findings(read_bag(write_bag(trouble=False))) == []


@pytest.mark.parametrize(
    "topic", ["joint_states", "motor_commands", "controller_state", "sliding_error", "estimates"]
)
def test_a_single_topic_gives_a_page_that_says_what_is_missing(write_bag, topic):
    page = render(read_bag(write_bag(keep=topic, nodes=["/adaptive_controller"])))
    assert "<path" in page
    assert "The bag lacks /diagnostics" in page


@pytest.mark.parametrize("storage", ["mcap", "sqlite"])
def test_a_bag_without_its_metadata_is_read(write_bag, storage):
    bag = write_bag(storage)
    (bag / "metadata.yaml").unlink()
    for path in (bag, *bag.iterdir()):
        assert read_bag(path).counts["/arm/motor_commands"] == 1001


def test_damaged_messages_are_counted(write_bag):
    bag = write_bag("sqlite")
    with closing(sqlite3.connect(bag / "run.db3")) as database, database:
        database.execute("UPDATE messages SET data = substr(data, 1, 9) WHERE id % 100 = 0")
    assert "18 of these messages could not be read" in render(read_bag(bag))


def test_one_of_several_controllers_is_chosen_by_name(write_bag):
    bag = write_bag(nodes=["/left/c", "/right/c"])
    with pytest.raises(ValueError, match="--controller: /left/c, /right/c"):
        read_bag(bag)
    with pytest.raises(ValueError, match="no controller middle; it has /left/c, /right/c"):
        read_bag(bag, "middle")
    assert "/right/motor_commands" in read_bag(bag, "right/c").counts


def complaint(capsys, *arguments):
    assert main(["report", *map(str, arguments)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    return line


@pytest.mark.parametrize("tail", [b"", bytes(5000)])
@pytest.mark.parametrize("with_metadata", [False, True])
def test_an_mcap_that_was_never_closed_is_read_up_to_the_cut(write_bag, tail, with_metadata):
    bag = write_bag("mcap")
    (file,) = bag.glob("run.*")
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2] + tail)
    if not with_metadata:
        (bag / "metadata.yaml").unlink()
    recording = read_bag(bag)
    assert 400 < recording.counts["/arm/motor_commands"] < 700
    assert "never closed" in render(recording)


def test_remapped_and_geared_commands_are_found_by_the_diagnostics(tmp_path):
    spring = {"model": "linear", "exponent": 9, "initial": [2], "motors": [], "gear": [-9, 0.5]}
    told = {"law": "direct", "topic.motor_commands": "/servos/in", "spring.j": json.dumps(spring)}
    pairs = [make("diagnostic_msgs/KeyValue", *pair) for pair in told.items()]
    entry = make("diagnostic_msgs/DiagnosticStatus", 0, "/control", "", "", pairs)
    messages = {
        "/servos/in": array([9.0]),
        "/control/sliding_error": array([0.0], ["j"]),
        "/diagnostics": make(DIAGNOSTICS, HEADER, [entry]),
    }
    with Writer(tmp_path / "run", version=8) as writer:
        for topic, message in messages.items():
            connection = writer.add_connection(topic, message.__msgtype__, typestore=STORE)
            writer.write(connection, 10**9, STORE.serialize_cdr(message, message.__msgtype__))
    assert JointRun(read_bag(tmp_path / "run"), 0, "j").commands[1].tolist() == [-0.5]


def test_a_database_that_is_cut_short_gets_one_line(write_bag, capsys):
    bag = write_bag("sqlite")
    (file,) = bag.glob("run.*")
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    assert "is cut short or damaged" in complaint(capsys, bag, "-o", bag / "page.html")
    assert not (bag / "page.html").exists()


def test_wrong_files_get_one_line(write_bag, capsys, tmp_path):
    for name in ("notes.txt", "notes.mcap", "notes.db3"):
        (tmp_path / name).write_text("not a bag")
        assert "is not a ROS 2 bag" in complaint(capsys, tmp_path / name)
    assert "does not exist" in complaint(capsys, tmp_path / "absent")
    bag = write_bag(keep="load", loaded=True, nodes=["/arm/other"])
    assert "none of the controller's topics; it has /arm/other/load" in complaint(capsys, bag)
    assert "must end in .html" in complaint(capsys, bag, "-o", bag / "run.mcap")


def test_the_command_needs_no_ros(write_bag, tmp_path):
    script = "import sys; sys.modules['rclpy'] = None; from flexjoint_adaptive.cli.main import main"
    command = [sys.executable, "-c", f"{script}; sys.exit(main())", "report", str(write_bag())]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout == "wrote run.html\n"
    assert "Learned torque curve" in (tmp_path / "run.html").read_text(encoding="utf-8")


def test_a_series_matches_by_name_and_drops_what_is_not_a_number():
    series = Series()
    for time, names, values in ((0, "ab", [1, 2]), (1, "ba", [4, 3]), (2, "ab", [5, np.nan])):
        series.add(time, tuple(names), np.array(values, float).tobytes())
    assert [series[name][1].tolist() for name in "abc"] == [[1, 3, 5], [2, 4], []]


def test_a_plot_keeps_a_peak_of_one_sample():
    values = np.zeros(100_000)
    values[[12_345, 77_777]] = 1.0, -1.0
    kept = envelope(np.arange(100_000) // 200, values)
    assert {12_345, 77_777} <= set(kept)
    assert len(kept) <= 1000
