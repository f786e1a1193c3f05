"""Whatever law and readings say, the setpoint stays near its reference."""

import pytest

from flexjoint_adaptive._core.controller import Controller, Measurement
from flexjoint_adaptive.control.law import Law
from flexjoint_adaptive.sim._shipped import shipped_controller
from flexjoint_adaptive.sim.motions import Moves


class Runaway(Law):
    def command(self, measurement, dt, reference):
        return [measurement.position[0] + 1.0]


@pytest.mark.parametrize("offset", [0.0, 0.15])
def test_a_law_that_chases_its_link_is_stopped(offset):
    law = shipped_controller("qbmove").law
    controller, link = Controller(Runaway(law.robot, law.tuning)), 0.0
    for step in range(600):
        motors = [[link + offset + 0.5, link + offset - 0.5]]
        (setpoint,) = controller.step(Measurement(step / 200, [link], None, motors), Moves([]))
        link += 0.02 * (setpoint - link)
    assert setpoint == pytest.approx(offset + 0.4 + 0.2, abs=0.01)
    stopped = controller.limits_in_force() == [f"{controller.joints[0].name}: guard"]
    assert controller.modes == ["motor_lost"] if offset else stopped
