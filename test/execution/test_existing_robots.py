"""Gears, strings, deflection sensors, an output for each motor, and joints that others move."""

import math

import numpy as np
import pytest
import two_link
from existing_robots import ROBOTS, UR5, ur5

from flexjoint_adaptive import Tracker
from flexjoint_adaptive._core.sensing.surroundings import Surroundings
from flexjoint_adaptive.control.transmissions import TwistedString
from flexjoint_adaptive.control.urdf import UrdfLinks
from flexjoint_adaptive.settings.parameter import ParameterError, resolve
from flexjoint_adaptive.sim import _settings as simulator

PERIOD = 0.005


class Robot:
    def __init__(self, true, told):
        values = resolve(simulator.TABLE, true)
        self.rig, self.wiring = simulator.build_rig(values), simulator.wiring(values)
        self.tracker, self.joints, self.time = Tracker(parameters=told), values["joints"], 0.0
        self.sent, self.presets = [], [0.5] * len(self.joints)
        self._held = [np.mean(motors) for motors in self.rig.read()[1]]

    def run(self, seconds):
        """The worst joint's RMS error in the second half. Joints that are not ours swing."""
        errors, ours = [], [self.joints.index(name) for name in self.tracker.joints]
        for _ in range(round(seconds / PERIOD)):
            swing = 0.35 * (1 - math.cos(1.7 * self.time))
            setpoints = [held + swing * (len(ours) < len(self._held)) for held in self._held]
            if sent := self.tracker.step(self.time, self.wiring.states(*self.rig.read())):
                self.sent.append(list(sent.values()))
                self._take(setpoints, ours)
                wanted = self.tracker.supervisor.reference.sample(
                    self.tracker.supervisor.goals.time
                )
                errors.append(np.take(self.rig.position, ours) - wanted[0])
            self.rig.command(setpoints, self.presets) if sent else None
            self.rig.advance(PERIOD)
            self.time += PERIOD
        return np.sqrt(np.mean(np.square(errors[len(errors) // 2 :] or [[1]]), axis=0)).max()

    def _take(self, setpoints, ours):
        partial = len(ours) < len(self.joints)
        given = (
            [(x, None) for x in self.sent[-1]] if partial else self.wiring.setpoints(self.sent[-1])
        )
        for index, (setpoint, preset) in zip(ours, given, strict=True):
            setpoints[index], self.presets[index] = setpoint, preset or self.presets[index]

    def track(self, seconds):
        self.run(0.1)
        times = np.arange(0.05, seconds + 1, 0.05)
        start = self.tracker.supervisor.goals.position
        self.tracker.follow(times, start + 0.35 * (1 - np.cos(2.5 * times))[:, None])
        return self.run(seconds)


@pytest.mark.parametrize("name", ROBOTS)
def test_it_tracks_within_five_milliradians(name):
    robot = Robot(*ROBOTS[name])
    assert robot.track(6.0) < 0.005
    assert not robot.tracker.supervisor.last_fault


@pytest.mark.parametrize("ours", [UR5[:3], UR5[1::2]])
def test_three_joints_of_a_ur5_track_while_the_others_move(ours):
    pytest.importorskip("mujoco")
    robot = Robot(*ur5(ours))
    assert robot.track(5.0) < 0.005
    assert not robot.tracker.supervisor.last_fault


def test_the_offset_that_a_fault_gives_mends_the_robot():
    true, told = ROBOTS["gear"]
    robot = Robot(true, told | {"transmission.a.offset": 0.0})
    robot.run(0.1)
    assert "set `transmission.a.offset` to 0.800" in robot.tracker.cause
    assert not robot.sent


def test_each_motor_keeps_the_measured_preset_and_ramps_to_an_asked_one():
    robot = Robot(*ROBOTS["each motor"])
    robot.run(0.2)
    assert robot.sent[-1] == pytest.approx([0.5, -0.5], abs=0.002)
    robot.tracker.supervisor.output.ask([3.0])
    robot.run(0.5)
    assert np.subtract(*robot.sent[-1]) / 2 == pytest.approx(0.575)
    assert abs(np.diff(robot.sent, axis=0)).max() < 0.01
    with pytest.raises(ValueError, match="1 finite number"):
        robot.tracker.supervisor.output.ask([math.nan])


def test_a_string_is_inverted_exactly_and_bounds_the_limits():
    string = TwistedString(-3.0, 0.1, (0.2, 0.0008, 0.02))
    assert [string.to_motor(string.to_link(x)) for x in (-400, -1, 9)] == pytest.approx(
        [-400, -1, 9]
    )
    told = ROBOTS["twisted string"][1]
    with pytest.raises(ParameterError, match="where the transmission works, from 0.0137"):
        Tracker(parameters=told | {"limits.a.lower": -1.0})
    with pytest.raises(ParameterError, match="length, radius, pulley_radius"):
        Tracker(parameters=told | {"transmission.a.geometry": [0.2]})


def test_another_joint_is_followed_past_a_spike_and_stands_when_it_falls_silent():
    links = UrdfLinks(two_link.urdf(), ["elbow"])
    others, jumps = Surroundings(links), []
    for k, time in enumerate(1.0 + PERIOD * np.arange(200)):
        jumps.append(others.add(["shoulder"], [time**2 + 2 * (k == 100)], time, time))
    assert jumps == [True] + [False] * 199
    assert links.surroundings[:, 0] == pytest.approx([time**2, 2 * time, 0.0], rel=0.03)
    others.add(["elbow"], [0.0], 3.0, 3.0)
    assert not links.surroundings[1:].any()
