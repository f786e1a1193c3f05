"""The paper's law with bad gains: its user is told, and a swing does not build up."""

import numpy as np
import pytest

from flexjoint_adaptive._tune.task import read_task
from flexjoint_adaptive._tune.twins import Case
from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.settings.controller import build_controller
from flexjoint_adaptive.sim.run import Loop

pytest.importorskip("mujoco")
TUNED = {
    "velocity_filter": 23.0,
    **{
        f"gains.{joint}.kp": kp for joint, kp in (("yaw", 12.2), ("shoulder", 7.5), ("elbow", 35.0))
    },
    **{f"gains.{joint}.ks": ks for joint, ks in (("yaw", 0.4), ("shoulder", 0.24), ("elbow", 0.1))},
    **{f"gains.{j}.adaptation": [a] for j, a in (("yaw", 0.0), ("shoulder", 2.0), ("elbow", 0.0))},
}


def run(law, gains, case, seconds):
    task = read_task(config_path("arm3"))
    loop = Loop(build_controller(task.values(law, gains)), task.twin.rig(case, [0.0] * 3))
    return loop.run(task.motion()[0], seconds), loop.core


@pytest.mark.parametrize(
    ("law", "gains", "warned"),
    [("paper", {}, True), ("paper", TUNED, False), ("direct", {}, False)],
)
def test_only_gains_that_are_worse_than_direct_are_warned_of(law, gains, warned):
    _, core = run(law, gains, Case(), 8.0)
    for events in (core.warnings, core.log.events):
        found = [event for event in events if event.code == "worse_than_direct"]
        assert bool(found) == warned
        assert all("flexjoint tune" in event for event in found)


def test_a_swing_dies_away_though_the_feedback_keeps_coming_back():
    record, _ = run("paper", TUNED, Case(2.0, 0.01), 13.0)
    early, late = (np.ptp(record.between(*span).error[:, 0]) for span in ((0, 6), (11, 13)))
    assert late < early / 2
