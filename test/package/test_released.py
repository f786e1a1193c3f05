"""What the released commit offered still works, and what it stored still opens.

`released/` was written by that commit, and is never edited. In python.txt a line is a module and
its names. An argument ends in = if it has a default, and starts with * if it is keyword-only.
"""

import inspect
import re
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest
import yaml

from flexjoint_adaptive import Tracker
from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.cli.reference import TABLES
from flexjoint_adaptive.execution import estimates
from flexjoint_adaptive.settings import simulator
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.settings.parameter import resolve

RELEASED = Path(__file__).with_name("released")
LINES = map(str.split, (RELEASED / "python.txt").read_text().splitlines())
NAMES = {line[0]: line[1:] for line in LINES}
INTERFACE = yaml.safe_load((RELEASED / "interface.yaml").read_text())


def check_call(function, arguments, is_method):
    """The old call binds: with every argument by position or by name, and with the fewest."""
    signature, own = inspect.signature(function), [None] * is_method
    names = {argument.strip("*="): argument for argument in arguments}
    placed = [name for name, argument in names.items() if argument[0] != "*"]
    named = {name: name for name in names if name not in placed}
    by_place = signature.bind(*own, *placed, **named).arguments
    assert by_place == signature.bind(*own, **{name: name for name in names}).arguments
    signature.bind(*own, **{name: name for name in names if not names[name].endswith("=")})


@pytest.mark.parametrize("module", NAMES)
def test_every_name_is_where_it_was_and_takes_what_it_took(module):
    try:
        found = import_module(f"flexjoint_adaptive.{module}")
    except ModuleNotFoundError as error:
        assert not error.name.startswith("flexjoint_adaptive")  # noqa: PT017
        pytest.skip(f"{error.name} is not installed")
    broken = []
    for entry in NAMES[module]:
        path, called, arguments = entry.rstrip(")").partition("(")
        try:
            thing = reduce(getattr, path.split("."), found)
            if inspect.isclass(thing) and inspect.isfunction(thing.__init__):
                thing = thing.__init__  # Python 3.10 reads a compiled dataclass's __new__ instead.
            if called:
                own = next(iter(inspect.signature(thing).parameters), "") == "self"
                check_call(thing, list(filter(None, arguments.split(","))), own)
        except (AttributeError, TypeError, AssertionError) as error:
            broken.append(f"{entry}: {error}")
    assert broken == []


def test_an_old_path_gives_the_new_module_itself():
    from flexjoint_adaptive.motion import score as old
    from flexjoint_adaptive.player import score as new

    assert old is new


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_every_flag_is_taken(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert set(INTERFACE["flags"][command]) <= set(re.findall(r"-[\w-]+", capsys.readouterr().out))


def test_every_executable_and_parameter_is_there():
    setup = (RELEASED.parents[2] / "setup.py").read_text()
    assert all(re.search(f'"{name}[" ]', setup) for name in INTERFACE["executables"])
    for node, names in INTERFACE["parameters"].items():
        assert set(names) <= {row.name for row in TABLES[node]}


def test_the_controller_has_every_topic_and_service(probe):
    pytest.importorskip("control_msgs")
    from flexjoint_adaptive.nodes.adaptive_controller import AdaptiveController

    arguments = ["--ros-args", "--params-file", str(RELEASED / "qbmove.yaml")]
    node = probe.host(AdaptiveController(namespace=probe.namespace, cli_args=arguments))
    queries = {
        "publishers": node.get_publisher_names_and_types_by_node,
        "subscriptions": node.get_subscriber_names_and_types_by_node,
        "services": node.get_service_names_and_types_by_node,
    }
    for kind, names in INTERFACE["controller"].items():
        found = dict(queries[kind](node.get_name(), probe.namespace))
        assert {f"{probe.namespace}/{name}" for name in names} <= set(found)


@pytest.mark.parametrize("name", ["qbmove", "paper", "arm2", "dump"])
def test_a_released_parameter_file_opens(name):
    path = RELEASED / f"{name}.yaml"
    joints = read_parameters(path, "adaptive_controller")["joints"]
    assert Tracker(path).joints == joints
    if name != "dump":
        assert resolve(simulator.TABLE, read_parameters(path, "simulator"))["joints"] == joints


def test_released_estimates_open_whole():
    path = RELEASED / "estimates.yaml"
    (saved,) = yaml.safe_load(path.read_text())["joints"].values()
    tracker = Tracker(RELEASED / "qbmove.yaml", {"estimates_file": str(path)})
    (loaded,) = estimates.snapshot(tracker.controller)["joints"].values()
    assert loaded["spring"] == pytest.approx(saved["spring"])
    del saved["learned"]["stiffness"]  # It is the slope at one moment, and was never read back.
    assert {key: loaded["learned"][key] for key in saved["learned"]} == pytest.approx(
        saved["learned"]
    )


def test_a_released_recording_opens_whole(tmp_path):
    pytest.importorskip("rosbags")
    from flexjoint_adaptive.logs.bag import read_bag

    recording = read_bag(RELEASED / "recording", None)
    assert (recording.missing, recording.unreadable) == ([], 0)
    assert recording.counts["/arm/motor_commands"] > 150
    assert main(["report", str(RELEASED / "recording"), "-o", str(tmp_path / "run.html")]) == 0
    assert "qbmove1_shaft_joint" in (tmp_path / "run.html").read_text()
