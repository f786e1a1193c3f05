"""A top speed is fitted only where a command has outrun its motor."""

import numpy as np
import pytest

from flexjoint_adaptive.identify._top_speed import is_outrun
from flexjoint_adaptive.sim.servo import Servo, ServoFigures


@pytest.mark.parametrize(
    ("speed", "stall", "shown"), [(6, 0, False), (6, 0.2, False), (1, 0, True)]
)
def test_a_stalled_computer_is_no_slow_servo(speed, stall, shown):
    times, servo, motor = np.arange(0.0, 10.0, 0.005), Servo(ServoFigures(speed=speed), 0.0), []
    command = 0.5 * np.sin(3.0 * times)
    for time, target in zip(times, command, strict=True):
        if not 4.0 < time < 4.0 + stall:
            servo.advance(target, 0.0, 0.005)
        motor.append(servo.position)
    assert is_outrun(times, command, -9.0 * np.array(motor)) is shown
