"""`flexjoint emulate`, `scan` and `benchmark bus`."""

import signal
import subprocess
import sys

import pytest

from flexjoint_adaptive.cli.main import main

FLEXJOINT = [sys.executable, "-m", "flexjoint_adaptive.cli"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_emulate_names_its_port_and_ends_quietly(tmp_path, capsys, number):
    link = tmp_path / "port"
    command = [*FLEXJOINT, "emulate", "--ids", "2", "9", "--firmware", "7", "--link", link]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        try:
            assert process.stdout.readline().strip() == str(link.resolve())
            assert main(["scan", str(link), "--ids", "9"]) == 0
        finally:
            process.send_signal(number)
        assert process.wait(30) == 0
        assert "Traceback" not in process.stderr.read()
    assert "id 9: firmware v7" in capsys.readouterr().out
    assert not link.is_symlink()


def test_scan_lists_every_device_and_only_asks(bench, capsys):
    devices = bench.emulate(2, position=0.4)
    devices[1].memory.id = 200
    assert main(["scan", str(bench.path)]) == 0
    text = capsys.readouterr().out
    for words in ("id 1: firmware QBADV v6.1.6", "id 200", "-2.876 to 2.876", "shaft 0.400"):
        assert words in text
    assert {body[0] for d in devices for _, body in d.received} <= {0x00, 0x06, 0x0C, 0x81, 0x84}


def test_scan_says_when_nothing_answers(bench, capsys):
    bench.emulate()
    assert main(["scan", str(bench.path), "--ids", "4"]) == 1
    assert "no device answers" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--ids 1 1", "distinct numbers from 1 to 255"),
        ("--inertia nan", "--inertia takes 0.001 to 10"),
        ("--fault noisy=0.1", "the kinds are corrupt"),
        ("--fault late=nan", "KIND=SHARE"),
        ("--robot qbmove", "no `robot_description`"),
        ("--robot arm3", "'yaw' is no qbmove"),
        ("--robot qbarm --ids 4 5 6", "the file sets what --ids would"),
    ],
)
def test_emulate_refuses_bad_options(capsys, words, cause):
    assert main(["emulate", *words.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_the_benchmark_reports_a_rate_for_five_devices():
    words = ["benchmark", "bus", "--devices=5", "--reply-times=0", "--seconds=0.5"]
    done = subprocess.run([*FLEXJOINT, *words], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    devices, _, rate, ratio, _ = map(float, done.stdout.splitlines()[-1].split())
    assert devices == 5
    assert ratio == pytest.approx(rate / 200, abs=0.001)
