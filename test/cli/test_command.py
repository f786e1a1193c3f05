import sys
from pathlib import Path

import pytest

from flexjoint_adaptive.cli import reference
from flexjoint_adaptive.cli.main import BENCHMARKS, COMMANDS, main
from flexjoint_adaptive.resources import config_path, find_config

REPOSITORY = Path(__file__).parents[2]
ALL = [name for name in COMMANDS if name != "benchmark"] + [f"benchmark {b}" for b in BENCHMARKS]
OPTIONAL = {"report": "rosbags", "benchmark speed": "mujoco", "benchmark tracking": "mujoco"}


@pytest.mark.parametrize("command", ["", "benchmark", *ALL])
def test_every_command_has_help(command, capsys):
    if command in OPTIONAL:
        pytest.importorskip(OPTIONAL[command])
    with pytest.raises(SystemExit) as stop:
        main([*command.split(), "--help"])
    assert stop.value.code == 0
    assert capsys.readouterr().out.startswith(f"usage: flexjoint {command}")


def test_a_file_error_is_one_line(tmp_path, capsys):
    assert main(["reference", "--output", str(tmp_path / "absent/page.md")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "absent/page.md" in line


def test_a_missing_library_is_named(monkeypatch, capsys):
    for name in list(sys.modules):
        if name.startswith(("flexjoint_adaptive.logs", "rosbags")):
            monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "rosbags", None)
    assert main(["report", str(REPOSITORY / "README.md")]) == 1
    assert "rosbags is missing" in capsys.readouterr().err


def test_the_parameter_reference_is_current():
    page = (REPOSITORY / "docs/parameters.md").read_text(encoding="utf-8")
    assert page == reference.page(), "run `make reference`"


def test_the_interface_page_is_current(capsys):
    assert main(["reference", "--interface"]) == 0
    page = (REPOSITORY / "docs/interface.md").read_text(encoding="utf-8")
    assert page == capsys.readouterr().out, "run `make reference`"


@pytest.mark.parametrize("node", reference.TABLES)
def test_every_parameter_is_described(node):
    assert [row.name for row in reference.TABLES[node] if not row.description.endswith(".")] == []


def test_a_config_is_found_by_name_or_path(tmp_path):
    own = tmp_path / "paper.yaml"
    own.touch()
    assert find_config(str(own)) == own
    assert find_config("paper") == config_path("paper.yaml") != own
    with pytest.raises(FileNotFoundError, match=r"'papr'.*paper\.yaml"):
        find_config("papr")
