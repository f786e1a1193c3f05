"""What the released commits offered still works, and what they stored still opens.

`released/` was written by 3f04aef, but for `identified*` and `*_fba2199.*`, which fba2199 wrote.
It is never edited. In python.txt a line is a module and its names, and python_fba2199.txt has those
that were new or changed. An argument ends in = if it has a default, and starts with * if it is
keyword-only.
"""

import inspect
import re
from argparse import ArgumentParser
from functools import reduce
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import yaml

from flexjoint_adaptive import Tracker
from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.cli.reference import TABLES
from flexjoint_adaptive.execution import estimates
from flexjoint_adaptive.logs.log import Columns, read_log
from flexjoint_adaptive.settings import controller, simulator
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.settings.parameter import resolve

RELEASED = Path(__file__).with_name("released")
SUFFIXES = {"3f04aef": "", "fba2199": "_fba2199"}
NAMES = {
    (commit, module): names
    for commit, suffix in SUFFIXES.items()
    for module, *names in map(
        str.split, (RELEASED / f"python{suffix}.txt").read_text().splitlines()
    )
}
INTERFACES = {
    commit: yaml.safe_load((RELEASED / f"interface{suffix}.yaml").read_text())
    for commit, suffix in SUFFIXES.items()
}
COMMANDS = [(commit, command) for commit, one in INTERFACES.items() for command in one["flags"]]
QBMOVE = ["--params-file", str(RELEASED / "qbmove.yaml")]
NO_INERTIA = ["-p", "joints:=[a]", "-p", "springs.a.model:=linear", "-p", "springs.a.initial:=[1.]"]
ROBOT, LOG = RELEASED / "identified.yaml", RELEASED / "identified_joint.csv"


def check_call(function, arguments, is_method):
    """The old call binds: with every argument by position or by name, and with the fewest."""
    signature, own = inspect.signature(function), [None] * is_method
    names = {argument.strip("*="): argument for argument in arguments}
    placed = [name for name, argument in names.items() if argument[0] != "*"]
    named = {name: name for name in names if name not in placed}
    by_place = signature.bind(*own, *placed, **named).arguments
    assert by_place == signature.bind(*own, **{name: name for name in names}).arguments
    signature.bind(*own, **{name: name for name in names if not names[name].endswith("=")})


@pytest.mark.parametrize(("commit", "module"), NAMES)
def test_every_name_is_where_it_was_and_takes_what_it_took(commit, module):
    try:
        found = import_module(f"flexjoint_adaptive.{module}")
    except ModuleNotFoundError as error:
        assert not error.name.startswith("flexjoint_adaptive")  # noqa: PT017
        pytest.skip(f"{error.name} is not installed")
    broken = []
    for entry in NAMES[commit, module]:
        path, called, arguments = entry.rstrip(")").partition("(")
        try:
            thing = reduce(getattr, path.split("."), found)
            if inspect.isclass(thing) and inspect.isfunction(thing.__init__):
                thing = thing.__init__  # Python 3.10 reads a compiled dataclass's __new__ instead.
            if called and getattr(thing, "__text_signature__", "") is not None:  # Or compiled away.
                own = next(iter(inspect.signature(thing).parameters), "") == "self"
                check_call(thing, list(filter(None, arguments.split(","))), own)
        except (AttributeError, TypeError, AssertionError) as error:
            broken.append(f"{entry}: {error}")
    assert broken == []


def test_an_old_path_gives_the_new_module_itself():
    from flexjoint_adaptive.motion import score as old
    from flexjoint_adaptive.player import score as new

    assert old is new


@pytest.mark.parametrize(("commit", "command"), COMMANDS)
def test_every_flag_is_taken(commit, command, monkeypatch):
    """It asks the parser, as the help leaves some out."""
    offered = set()
    monkeypatch.setattr(
        ArgumentParser, "print_help", lambda p: offered.update(p._option_string_actions)
    )
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert set(INTERFACES[commit]["flags"][command]) <= offered


@pytest.mark.parametrize("commit", INTERFACES)
def test_every_executable_and_parameter_is_there(commit):
    setup = (RELEASED.parents[2] / "setup.py").read_text()
    assert all(re.search(f'"{name}[" ]', setup) for name in INTERFACES[commit]["executables"])
    for node, names in INTERFACES[commit]["parameters"].items():
        assert set(names) <= {row.name for row in TABLES[node]}


@pytest.mark.parametrize(
    ("commit", "case", "given"),
    [
        ("3f04aef", "controller", QBMOVE),
        ("fba2199", "controller", [*QBMOVE, "-p", "output:=motors"]),
        ("fba2199", "controller_awaiting_description", NO_INERTIA),
    ],
)
def test_the_controller_has_every_topic_and_service(probe, commit, case, given):
    pytest.importorskip("control_msgs")
    from flexjoint_adaptive.nodes.adaptive_controller import AdaptiveController

    arguments = ["--ros-args", *given]
    node = probe.host(AdaptiveController(namespace=probe.namespace, cli_args=arguments))
    queries = {
        "publishers": node.get_publisher_names_and_types_by_node,
        "subscriptions": node.get_subscriber_names_and_types_by_node,
        "services": node.get_service_names_and_types_by_node,
    }
    for kind, names in INTERFACES[commit][case].items():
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


def test_a_released_identified_file_opens_whole():
    told, tracker = read_parameters(ROBOT, "adaptive_controller"), Tracker(ROBOT)
    for node, complete in [
        ("adaptive_controller", controller.complete),
        ("simulator", simulator.complete),
    ]:
        given = read_parameters(ROBOT, node)
        values = complete(given)
        for name, value in given.items():
            assert np.ravel(values[name]).tolist() == np.ravel(value).tolist(), name
    learned = tracker.controller.learned()
    for figure in ("dead_time", "viscous_friction", "coulomb_friction"):
        assert learned[figure] == pytest.approx([told[f"identified.joint.{figure}"]])
    delays = told["identified.joint.lag"] + told["identified.joint.dead_time"] + 0.5 / told["rate"]
    assert learned["lag"] == pytest.approx([delays])
    assert list(tracker.controller.estimates[0]) == pytest.approx(told["springs.joint.initial"])


def test_a_released_log_opens_whole_and_its_twin_still_answers_it(tmp_path):
    table, log = np.loadtxt(LOG, delimiter=",", skiprows=1), read_log(LOG, Columns())
    assert np.column_stack([*log.commands, log.link, log.motors]) == pytest.approx(table)
    assert main(["replay", str(ROBOT), str(LOG), "-o", str(tmp_path / "twin.csv")]) == 0
    misses = np.loadtxt(tmp_path / "twin.csv", delimiter=",", skiprows=1) - table
    assert np.sqrt(np.mean(misses[:, 2] ** 2)) < 0.002  # The file's head says 1.1 mrad.
