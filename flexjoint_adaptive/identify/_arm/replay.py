"""Let the simulator's arm answer the commands in all its joints' logs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from flexjoint_adaptive.identify._arm.samples import Run
from flexjoint_adaptive.logs.recording import Values
from flexjoint_adaptive.sim import _settings as simulator
from flexjoint_adaptive.sim.wiring import Wiring

_LONGEST_GAP = 10.0  # [s] By then the arm has come to rest.


def replay_arm(values: Mapping[str, Any], run: Run, joint: int) -> Values:
    """Rows of one joint's link and motor reading at each of its commands, from the first pose."""
    rig = simulator.build_arm(values, [float(log.link[0]) for log in run])
    wiring, times = Wiring(simulator.wiring(values).joints), run[joint].commands[0]
    commands = np.transpose([log.command_at(times) for log in run]).tolist()
    own, wired, answers = rig.joints[joint], wiring.joints[joint], []
    for sent, step in zip(commands, np.diff(times, append=times[-1]).tolist(), strict=True):
        answers.append((own.position, wired.zero + wired.reduction * np.mean(own.motors)))
        rig.command([setpoint for setpoint, _ in wiring.setpoints(sent)])
        rig.advance(min(step, _LONGEST_GAP))
    return np.array(answers)
