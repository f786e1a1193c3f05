"""The player with the real controller and simulator, over DDS."""

import pytest
from builtin_interfaces.msg import Duration
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from rclpy.action import ActionClient
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, Int32
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from flexjoint_adaptive.nodes.common.runtime import StartupError
from flexjoint_adaptive.nodes.player.node import TrajectoryPlayer
from flexjoint_adaptive.resources import config_path

FILES = [config_path("qbmove")]


@pytest.fixture(scope="module")
def rig(module_probe):
    probe = module_probe
    probe.start("simulator", FILES)
    probe.start("adaptive_controller", FILES, {"state_timeout": 2.0})
    probe.sent = probe.record(JointTrajectory, "adaptive_controller/joint_trajectory")
    probe.presets = probe.record(Float64MultiArray, "stiffness_presets")
    probe.states = probe.record(JointState, "joint_states", reliable=False)
    probe.cycles = []
    latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    probe.create_subscription(Int32, "trajectory_player/cycle", probe.cycles.append, latched)
    return probe


@pytest.fixture
def start(rig):
    for messages in (rig.sent, rig.presets, rig.cycles):
        messages.clear()
    return lambda **parameters: rig.start("trajectory_player", FILES, parameters)


@pytest.fixture
def host(rig, start):
    """Runs the player in this process, which saves its start-up."""
    players = []

    def make(**parameters):
        given = [Parameter(name, value=value) for name, value in parameters.items()]
        players.append(TrajectoryPlayer(namespace=rig.namespace, parameter_overrides=given))
        return rig.host(players[-1])

    yield make
    for player in players:
        rig.spinner.remove_node(player)
        player.destroy_node()


def link(rig):
    return rig.states[-1].position[0] if rig.states else 0.0


def test_a_file_is_played_twice_with_a_preset_for_each_lap(rig, host, tmp_path):
    path = tmp_path / "wave.csv"
    path.write_text("Wave\nTime (s);Angle (deg)\n0;20\n0,5;10\n1;20\n", encoding="utf-16")
    player = host(file=str(path), cycles=2, presets=[0.45, 0.4])
    rig.wait_for(lambda: player.finished and not rig.cycles[-1].data)
    assert [message.data for message in rig.cycles] == [1, 2, 0]
    assert [rig.presets[k].data[0] for k in (0, -1)] == [0.45, 0.4]
    rig.wait_for(lambda: link(rig) == pytest.approx(0.349, abs=0.02), "the link at 20 degrees")


def test_the_player_keeps_pace_with_a_slowed_and_a_paused_controller(
    rig, host, tmp_path, monkeypatch
):
    monkeypatch.setattr("flexjoint_adaptive.player.score.WINDOW", 1.6)
    monkeypatch.setattr("flexjoint_adaptive.player.score.OVERLAP", 1.0)
    path = tmp_path / "ramp.csv"
    path.write_text("time,angle\n0,0\n2,0.8\n4,1.6\n")
    player = host(file=str(path), send_presets=False)
    for rate, angle in ((1.0, 0.4), (0.6, 0.7)):
        assert rig.set_remote("adaptive_controller", {"speed_scaling": rate}).successful
        rig.wait_for(lambda angle=angle: rig.sent and link(rig) > angle, "the link to rise")
    rig.set_remote("adaptive_controller", {"speed_scaling": 0.0})
    count = len(rig.states)
    rig.wait_for(lambda: len(rig.states) > count + 400, "two seconds of states")
    paused = link(rig)
    rig.set_remote("adaptive_controller", {"speed_scaling": 1.0})
    rig.wait_for(lambda: player.finished)
    assert paused < 1.0
    assert len(rig.sent) > 1
    assert link(rig) == pytest.approx(1.6, abs=0.05)


def test_a_file_beyond_the_controllers_limits_moves_nothing(rig, host, tmp_path):
    path = tmp_path / "far.csv"
    path.write_text("time,angle\n0,0\n2,2.4\n")
    host(file=str(path))
    with pytest.raises(StartupError, match="far.csv: line 3, column 2: 2.4 rad is beyond"):
        rig.wait_for(lambda: rig.sent)
    assert not rig.sent


def test_the_paper_motion_starts_stiff_and_is_braked_by_a_signal(rig, start):
    player = start()
    rig.wait_for(lambda: "cycle 1" in player.log and rig.presets, "the first cycle's preset")
    rig.wait_for(lambda: link(rig) > 0.5, "the link to swing")
    assert "scale 0.5" in player.log
    assert list(rig.presets[-1].data) == [0.5]
    assert player.stop() == 0
    rig.wait_for(lambda: rig.sent and not rig.sent[-1].points, "an empty trajectory")


def send_stop(rig):
    publisher = rig.connect(JointTrajectory, "adaptive_controller/joint_trajectory")
    topic = publisher.topic_name
    rig.wait_for(lambda: publisher.get_subscription_count() == rig.count_subscribers(topic))
    publisher.publish(JointTrajectory())


def send_goal(rig):
    action = pytest.importorskip("control_msgs.action").FollowJointTrajectory
    client = ActionClient(rig, action, "adaptive_controller/follow_joint_trajectory")
    point = JointTrajectoryPoint(positions=[0.0], time_from_start=Duration(sec=1))
    motion = JointTrajectory(joint_names=["qbmove1_shaft_joint"], points=[point])
    rig.wait_for(client.server_is_ready)
    rig.discover("adaptive_controller")
    client.send_goal_async(action.Goal(trajectory=motion))


def deactivate(rig):
    request = ChangeState.Request(transition=Transition(id=Transition.TRANSITION_DEACTIVATE))
    rig.call(ChangeState, "adaptive_controller/change_state", request)


@pytest.mark.parametrize(
    ("interrupt", "cause"),
    [(send_stop, "another client"), (send_goal, "another client"), (deactivate, "not active")],
)
def test_the_player_gives_up_a_motion_that_was_interrupted(rig, host, interrupt, cause):
    host(loop=True, send_presets=False)
    rig.wait_for(lambda: rig.sent)
    rig.presets.clear()  # Of the player before.
    rig.cycles.clear()
    rig.wait_for(lambda: rig.cycles)
    with pytest.raises(StartupError, match=f"stopped following the motion: .*{cause}"):  # noqa: PT012
        interrupt(rig)  # It spins, so the player may give up in here already.
        rig.wait_for(lambda: False)
    assert not rig.presets
