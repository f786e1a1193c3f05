"""The tool's topics, with the simulated arm of qbmoves over real DDS."""

import pytest
from geometry_msgs.msg import InertiaStamped, PoseStamped, WrenchStamped

from flexjoint_adaptive.resources import config_path

NODE = "adaptive_controller"


def pose(x, y, z, frame=""):
    message = PoseStamped()
    message.header.frame_id = frame
    message.pose.position.x, message.pose.position.y, message.pose.position.z = x, y, z
    return message


def test_a_target_is_reached_a_payload_counts_and_what_is_unfit_is_refused(probe):
    probe.start("simulator", [config_path("qbarm")])
    node = probe.start(NODE, [config_path("qbarm")])
    poses = probe.record(PoseStamped, f"{NODE}/tool_pose")
    wrenches = probe.record(WrenchStamped, f"{NODE}/external_wrench")
    targets = probe.connect(PoseStamped, f"{NODE}/target_pose")
    payloads = probe.connect(InertiaStamped, f"{NODE}/payload")
    probe.wait_for(lambda: poses and wrenches)
    assert poses[-1].header.frame_id == "base"

    targets.publish(pose(0.2, 0.1, 0.2, "base"))
    probe.wait_for(lambda: poses[-1].pose.position.y == pytest.approx(0.1, abs=0.01))
    for message, words in (
        (pose(1.0, 0.0, 0.0), "[unreachable]"),
        (pose(0.2, 0.0, 0.2, "camera"), "must be 'base' or empty"),
    ):
        targets.publish(message)
        node.wait_for_log(words)

    payload, before = InertiaStamped(), wrenches[-1].wrench.force.z
    payload.inertia.m = 0.2  # None comes, so it is as if a hand held it up.
    payloads.publish(payload)
    probe.wait_for(lambda: wrenches[-1].wrench.force.z > before + 1.0)
