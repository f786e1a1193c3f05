import re
import sys

import numpy as np
import pytest
from matplotlib.image import imread

from flexjoint_adaptive.demo.arm import motion
from flexjoint_adaptive.demo.playback import CYCLE

DEMO = [sys.executable, "-m", "flexjoint_adaptive.cli", "demo", "--robot", "so101"]


@pytest.fixture(scope="module")
def demo(module_probe):
    """One cycle's errors [mrad] by joint, ours and direct's, and the picture."""
    pytest.importorskip("mujoco")
    process = module_probe.run([*DEMO, "--cycles", "1"], cwd=module_probe.folder)
    assert process.wait(400) == 0, process.log
    rows = re.findall(r"^(\w+) +([\d.]+) +([\d.]+)$", process.log, re.MULTILINE)
    errors = {joint: (float(ours), float(direct)) for joint, ours, direct in rows}
    return errors, imread(module_probe.folder / "out/demo.png")


def test_every_joint_is_compared_and_drawn(demo):
    errors, picture = demo
    assert " ".join(errors) == "shoulder_pan shoulder_lift elbow_flex wrist_flex wrist_roll"
    # 60 ms behind a motion of about 1 rad/s RMS, and the sag on top.
    assert all(40 < direct < 200 for _, direct in errors.values())
    assert picture.std() > 0.05


def test_the_default_law_tracks_the_so101_with_a_payload_behind_bus_servos(demo):
    errors, _ = demo
    assert all(0 < ours < min(5.0, direct / 4) for ours, direct in errors.values()), errors


def test_the_motion_rests_at_zero_between_cycles():
    assert abs(motion(np.array([0.0, 0.01, CYCLE - 0.01, CYCLE]))).max() < 1e-5
    assert np.ptp(motion(np.linspace(0.0, CYCLE, 200)), axis=0).min() > 1.0
