"""`flexjoint move` and `flexjoint record` as processes, on a simulated arm over real DDS."""

import signal
import sys

import numpy as np
import pytest
from geometry_msgs.msg import PointStamped
from ros_support import Probe

from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.demo._job import WARM_UP
from flexjoint_adaptive.logs.table import read_table
from flexjoint_adaptive.nodes._client.recording import Recording
from flexjoint_adaptive.resources import config_path

JOINTS = ["yaw", "shoulder", "elbow"]
CLOCK = ["-r", "/clock:=clock"]


class Arm:
    """The shipped arm in lockstep, and the truth about its tool."""

    def __init__(self, probe, **controller):
        pytest.importorskip("mujoco")
        self.probe, self._places = probe, probe.record(PointStamped, "simulator/tool_position")
        files, given = [config_path("qbarm")], {"use_sim_time": True, **controller}
        self.simulator = probe.start("simulator", files, {"lockstep": True}, CLOCK)
        probe.start("adaptive_controller", files, given, CLOCK)

    @property
    def tool(self):
        at = self.probe.wait_for(lambda: self._places)[-1].point
        return [at.x, at.y, at.z]

    def start(self, words):
        name = ["--controller", f"{self.probe.namespace}/adaptive_controller", "--timeout", "30"]
        command = [sys.executable, "-m", "flexjoint_adaptive.cli", *words.split(), *name]
        return self.probe.run(command, cwd=self.probe.folder)

    def end(self, process, code=0):
        """What the process said."""
        self.probe.wait_for(lambda: not process.running, timeout=120)
        assert process.wait() == code, process.log
        assert "Traceback" not in process.log
        return process.log

    def run(self, words, code=0):
        return self.end(self.start(words), code)

    def guided(self):
        return self.probe.get_remote("adaptive_controller", "guiding")


@pytest.fixture(scope="module")
def arm(ros, tmp_path_factory):
    with Probe(tmp_path_factory.mktemp("arm")) as probe:
        yield Arm(probe)


def test_move_takes_the_tool_to_its_target(arm):
    assert "arrived: the tool is" in arm.run("move --tool 0.22 -0.05 0.15 --duration 1.5")
    assert arm.tool == pytest.approx([0.22, -0.05, 0.15], abs=0.006)


def test_move_takes_some_joints_or_all(arm):
    arm.run("move 0.3 -1 1")
    assert "arrived: yaw is" in arm.run("move yaw=-0.4 --duration 1")
    x, y, z = arm.tool
    assert (np.arctan2(y, x), z) == pytest.approx((-0.4, 0.17 + 0.16 * np.sin(1.0)), abs=0.02)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("yaw=2.2 --duration 0.1", "refused: yaw cannot move"),
        ("yaw=2.5", "yaw takes an angle from -2.3 to 2.3 rad"),
        ("0 0", "give an angle for each of yaw, shoulder, elbow"),
        ("--payload -1", "refused: a payload takes a mass"),
        ("--set tool.stiffness=1,2 yaw=1", "'tool.stiffness' takes 6 numbers"),
    ],
)
def test_move_names_the_cause_of_a_refusal(arm, words, cause):
    assert cause in arm.run(f"move {words}", code=1)


def test_move_sees_the_same_refusal_again(arm):
    for _ in range(2):
        assert "refused: the tool's target is out of reach" in arm.run("move --tool 1 0 0", code=1)


def test_move_brakes_at_a_signal(arm):
    arm.run("move 0 -0.6 1.4")
    process = arm.start("move yaw=2 --duration 12")
    arm.probe.wait_for(lambda: arm.tool[1] > 0.02)
    process.popen.send_signal(signal.SIGTERM)
    arm.end(process, code=130)
    arm.run("move elbow=1.3 --duration 0.5")
    assert arm.tool[1] < 0.12


def test_move_fails_at_a_table_unless_the_tool_is_soft(probe):
    arm = Arm(probe)
    for pose in WARM_UP[:5]:  # A soft axis needs a learned model.
        arm.run("move {} {} {} --duration 1".format(*pose))
    arm.run("move --reset --tool 0.24 0 0.1 --payload 0.1 --simulator arm.tool_mass=0.1")
    press = "move --simulator arm.table=0.08 --tool 0.24 0 0.05 --duration 2"
    assert "its soft z is" in arm.run(f"{press} --set tool.stiffness=0,0,60,0,0,0")
    arm.run("move --tool 0.24 0 0.1")
    said = arm.run(f"{press} --set tool.stiffness=0,0,0,0,0,0", code=1)
    assert "goal tolerance violated" in said


def test_a_guided_recording_plays_from_another_pose(arm):
    probe = arm.probe
    arm.run("move 0 -0.6 1.4")
    process = arm.start("record --guided -o taught.csv")
    probe.wait_for(lambda: "lead the arm" in process.log)
    probe.set_remote("simulator", {"arm.tool_force": [0.0, 1.0, 0.0]})
    probe.wait_for(lambda: arm.tool[1] > 0.12)
    probe.set_remote("simulator", {"arm.tool_force": [0.0, 0.0, 0.0]})
    process.popen.send_signal(signal.SIGINT)
    assert "play it with" in arm.end(process)
    taught = read_table(file := probe.folder / "taught.csv", JOINTS).angles
    assert taught[-1, 0] - taught[0, 0] > 0.4
    arm.run("move -0.5 -1 1")
    arm.end(probe.start("trajectory_player", [], {"file": file, "use_sim_time": True}, CLOCK))
    assert np.arctan2(*arm.tool[1::-1]) == pytest.approx(taught[-1, 0], abs=0.05)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP], ids=lambda one: one.name)
def test_record_turns_guiding_off_at_a_signal_and_keeps_its_file(arm, number):
    process = arm.start(f"record --guided -o {number.name}.csv")
    arm.probe.wait_for(lambda: "lead the arm" in process.log)
    assert arm.guided()
    process.popen.send_signal(number)
    arm.end(process)
    assert not arm.guided()
    assert read_table(arm.probe.folder / f"{number.name}.csv", JOINTS).names == JOINTS


def test_record_keeps_what_it_has_at_a_fault(probe):
    arm = Arm(probe)
    process = arm.start("record --guided -o cut.csv")
    probe.wait_for(lambda: "lead the arm" in process.log)
    arm.simulator.stop()
    assert "stopped: " in arm.end(process, code=1)
    assert not arm.guided()
    assert len(read_table(probe.folder / "cut.csv", JOINTS).times) > 1


def test_record_spares_the_old_file_if_guiding_is_refused(probe):
    (old := probe.folder / "old.csv").write_text("kept")
    said = Arm(probe, law="direct").run("record --guided --force -o old.csv", code=1)
    assert "needs `law: composite`" in said
    assert old.read_text() == "kept"


def test_a_recording_is_on_disk_at_once_unwrapped_and_never_over_another(tmp_path):
    recording = Recording(path := tmp_path / "motion.csv", ["a, b"], overwrite=False)
    for time, angle in [(7.0, 3.1), (7.004, 0.0), (7.01, 3.13), (7.01, 0.0), (7.02, -3.12)]:
        recording.add(time, [angle])
    table = read_table(path, ["a, b"])
    recording.close()
    assert table.times == pytest.approx([0.0, 0.01, 0.02])
    assert table.angles[:, 0] == pytest.approx([3.1, 3.13, 2 * np.pi - 3.12], abs=1e-5)
    again = Recording(path, ["a"], overwrite=False)
    again.add(0.0, [0.0])
    with pytest.raises(FileExistsError):
        again.add(1.0, [0.0])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("move 0 --tool 0 0 0", "either angles or --tool"),
        ("move --orientation 0 0 0 1", "--orientation needs --tool"),
        ("move --tool 0 0 0 --duration 0.3", "at least 0.6 s"),
        ("move --set guiding", "NAME=VALUE"),
        (f"record -o {__file__}", "exists; name another file"),
    ],
)
def test_bad_options_are_refused_before_ros_starts(capsys, words, cause):
    assert main(words.split()) == 1
    assert cause in capsys.readouterr().err
