"""A log is the same however it was saved."""

from pathlib import Path

import numpy as np
import pytest
from bag_support import write_bag
from made_logs import rows, save

from flexjoint_adaptive.logs.log import Columns, read_log

TABLE = rows(seconds=1.0)
DEGREES = [1, *[180 / np.pi] * 3]


@pytest.mark.parametrize(
    ("header", "table", "columns"),
    [
        ("time,command,link,motor", TABLE + [1.7e9, 0, 0, 0], Columns()),
        ("t,command,link,motor", (TABLE + [1.7e9, 0, 0, 0]) * [1e3, 1, 1, 1], Columns()),
        ("Time (ms),command (deg),link_deg,motor [°]", TABLE * DEGREES * [1e3, 1, 1, 1], Columns()),
        ("time,command,link,motor", TABLE * DEGREES, Columns(angles="deg")),
        (
            "rx,goal,position,m,time",
            TABLE[:, [0, 1, 2, 3, 1]],
            Columns("rx", "goal", "position", ["m"]),
        ),
    ],
    ids=range(5),
)
def test_the_same_log_however_it_is_saved(tmp_path, header, table, columns):
    save(tmp_path / "log.csv", table, header)
    log = read_log(tmp_path / "log.csv", columns)
    assert np.column_stack([*log.commands, log.link, log.motors]) == pytest.approx(TABLE, abs=1e-5)


def test_a_gap_costs_only_its_reading_and_the_motor_may_be_missing(tmp_path):
    table = TABLE[:, :3].copy()
    table[5, 2] = np.nan
    save(tmp_path / "log.csv", table, "time,command,link")
    log = read_log(tmp_path / "log.csv", Columns())
    assert (len(log.commands[0]), log.motors.shape) == (len(TABLE), (len(TABLE) - 1, 0))


@pytest.mark.parametrize(
    ("header", "table", "words"),
    [
        ("time,command,link,motor", TABLE * DEGREES, r"line \d+, column 3: .*--angles"),
        ("time,goal,link,motor", TABLE, "no column is headed 'command'.*--command"),
        ("time,command,link,motor", TABLE[::-1], "line 3, column 1: the time"),
    ],
    ids=range(3),
)
def test_what_is_ambiguous_is_refused_with_its_place(tmp_path, header, table, words):
    save(tmp_path / "log.csv", table, header)
    with pytest.raises(ValueError, match=words):
        read_log(tmp_path / "log.csv", Columns())


def test_a_bag_gives_its_joint_with_the_motors_that_the_controller_named(tmp_path):
    log = read_log(write_bag(tmp_path), Columns())
    assert (log.joint, log.motor_names, len(log.commands[0])) == ("j", ["m1", "m2"], 1001)
    assert log.command_at(log.times) - log.link == pytest.approx(0.2)


def test_a_record_of_format_1_opens_whole():
    from flexjoint_adaptive.logs._record import read_record

    recording = read_record(Path(__file__).with_name("record_format_1.csv"))
    assert (recording.joints, recording.latest()["law"]) == (["joint"], "composite")
    assert recording["parameter_estimates"]["joint/k1"][1][0] == 2.473144
    assert [len(recording[key]["joint"][0]) for key in ("feedback", "output")] == [57, 56]
