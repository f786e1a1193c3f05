"""Servo telemetry, LeRobot's datasets, and bags of other controllers."""

import json
import re

import numpy as np
import pytest

from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.logs.log import Columns, read_log, read_logs

TIMES = np.arange(90) / 30
JOINTS, DELAYS = ["pan", "lift"], [0.1, 0.16]


def frames(episode):
    """Actions, and states that trail them and sag by 2°."""
    angles = [30 * np.sin(3 * (TIMES[:, None] - late) + episode) for late in ([0, 0], DELAYS)]
    return angles[0], angles[1] - 2.0


def write_parquet(folder):
    pyarrow = pytest.importorskip("pyarrow")
    from pyarrow import parquet

    for part in ("meta", "data/chunk-000"):
        (folder / part).mkdir(parents=True)
    named = {"names": [f"{joint}.pos" for joint in JOINTS]}
    info = {"features": {"action": named, "observation.state": named}}
    (folder / "meta/info.json").write_text(json.dumps(info))
    for episode in range(2):
        vectors = dict(zip(info["features"], map(list, frames(episode)), strict=True))
        table = pyarrow.table({**vectors, "timestamp": TIMES, "episode_index": [episode] * 90})
        parquet.write_table(table, folder / f"data/chunk-000/file-00{episode}.parquet")
    return folder


def write_flat(path, headings, cell):
    rows = [
        f"{episode},{time},{cell(action)},{cell(state)},pick"
        for episode in range(2)
        for time, action, state in zip(TIMES, *frames(episode), strict=True)
    ]
    path.write_text("\n".join([f"episode_index,timestamp,{headings},task", *rows]))
    return path


def spread(vector):
    return ",".join(map(str, vector))


WRITERS = {
    "parquet": (write_parquet, "lift"),
    "named": (
        lambda path: write_flat(
            path.with_suffix(".csv"),
            "action.pan.pos,action.lift.pos,observation.state.pan.pos,observation.state.lift.pos",
            spread,
        ),
        "lift",
    ),
    "numbered": (
        lambda path: write_flat(
            path.with_suffix(".csv"), "action_0,action_1,state_0,state_1", spread
        ),
        "1",
    ),
    "brackets": (
        lambda path: write_flat(
            path.with_suffix(".csv"), "action,observation.state", lambda x: f'"[ {x[0]}\n {x[1]}]"'
        ),
        "1",
    ),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_dataset_gives_a_log_for_each_episode_and_a_report_of_each_joints_delay(
    kind, tmp_path, capsys
):
    write, joint = WRITERS[kind]
    path = write(tmp_path / "picks")
    logs = read_logs([path], Columns(joint=joint))
    assert [log.link[5] for log in logs] == pytest.approx(
        np.radians([frames(n)[1][5, 1] for n in (0, 1)])
    )
    with pytest.raises(ValueError, match=f"--joint: .*{joint}"):
        read_logs([path], Columns())
    assert main(["report", str(path), "-o", str(tmp_path)]) == 0
    delays = re.findall(r"trails by (\d+) ms", capsys.readouterr().out)
    assert list(map(float, delays)) == pytest.approx([100, 160], abs=4)
    assert re.search(r"<td>-3[45]\.\d</td>", (tmp_path / "picks.html").read_text(encoding="utf-8"))


def test_a_file_that_is_no_parquet_gets_one_line(tmp_path, capsys):
    pytest.importorskip("pyarrow")
    (tmp_path / "cut.parquet").write_bytes(b"PAR1")
    assert main(["report", str(tmp_path / "cut.parquet"), "-o", str(tmp_path)]) == 1
    assert "holds no LeRobot frames" in capsys.readouterr().err


@pytest.mark.parametrize("date", ["2026-03-01T23:59:{:09.6f}", "2026-03-01 08:00:{:06.3f}+01:00"])
def test_telemetry_with_dates_ticks_and_other_servos_is_read(date, tmp_path):
    rows = [f"{date.format(k / 50)},{2048 + 4 * k},{2040 + 4 * k},100,{k},35" for k in range(100)]
    header = "timestamp,target pos (1),pos (1),target pos (2),pos (2),temp (1)"
    (path := tmp_path / "servos.csv").write_text("\n".join([header, *rows]))
    log = read_log(path, Columns(command="target pos (1)", link="pos (1)", ticks=4096))
    assert log.times == pytest.approx(np.arange(100) / 50)
    assert (log.commands[1][0], log.link[2], log.motors.shape) == (np.pi, np.pi, (100, 0))


def write_bag(path, namespaces):
    pytest.importorskip("rosbags")
    from bag_support import HEADER, NONE, STORE, array, make
    from rosbags.rosbag2 import Writer

    with Writer(path, version=8) as writer:
        for offset, namespace in enumerate(namespaces):
            state = make(
                "sensor_msgs/JointState", HEADER, ["j"], np.array([1.0 * offset]), NONE, NONE
            )
            for topic, message in (("joint_states", state), ("forward/commands", array([0.5]))):
                kind = message.__msgtype__
                connection = writer.add_connection(f"/{namespace}/{topic}", kind, typestore=STORE)
                for k in range(30):
                    writer.write(connection, 10**9 + k * 10**7, STORE.serialize_cdr(message, kind))
    return path


def test_a_bags_topics_are_found_or_else_listed(tmp_path):
    assert read_log(write_bag(tmp_path / "one", ["follower"]), Columns()).commands[1][0] == 0.5
    both = write_bag(tmp_path / "both", ["leader", "follower"])
    with pytest.raises(ValueError, match="--states: /follower/joint_states, /leader/joint_states"):
        read_log(both, Columns())
    chosen = Columns(states="follower/joint_states", commands="/follower/forward/commands")
    assert read_log(both, chosen).link[0] == 1.0


def test_ticks_with_a_thousands_separator_are_not_taken_for_fractions(tmp_path):
    rows = [f"{k};2,0{k};2,0{k}" for k in range(10, 40)]
    (path := tmp_path / "servo.csv").write_text("\n".join(["time;command;link", *rows]))
    with pytest.raises(ValueError, match="line 2, column 3: ticks are whole"):
        read_log(path, Columns(ticks=4096))
