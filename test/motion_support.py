"""Checks for the tests of the reference."""

import numpy as np
import pytest

from flexjoint_adaptive.motion.limits import MotionLimits
from flexjoint_adaptive.motion.reference import Reference
from flexjoint_adaptive.motion.request import Request

UPPER, SPEED, PUSH = 2.3, 5.5, 40.0
STEP = 0.004  # [s] between the samples that are checked


def limits(joints=2, upper=UPPER, speed=SPEED, push=PUSH):
    return MotionLimits([-upper] * joints, [upper] * joints, [speed] * joints, [push] * joints)


def request(times, positions, velocities=None, accelerations=None, **options):
    """A request for joint `a` alone."""
    rows = [
        None if values is None else [[] if x is None else [x] for x in values]
        for values in (positions, velocities, accelerations)
    ]
    return Request(["a"], times, *rows, **options)


class Watched(Reference):
    """A reference that is checked for steps and limits up to each change, and across it."""

    def __init__(self, position=(0.0, 0.0), bounds=None, start=0.0):
        super().__init__("abcdefgh"[: len(position)], bounds or limits(len(position)), position)
        self.now, self._history = start, []
        self._low = np.minimum(self.limits.lower, position)
        self._high = np.maximum(self.limits.upper, position)

    def at(self, time):
        return np.array(self.sample(time))

    def send(self, message, measured=None):
        """Returns when the last point is reached."""
        self.change(lambda: self.follow(message, self.now, measured))
        return self.arrival

    def stop(self):
        return self.change(lambda: self.brake(self.now))

    def change(self, action):
        before = self.at(self.now)
        result = action()
        assert (abs(self.at(self.now) - before).max(axis=1) < [1e-8, 1e-6, 1e-4]).all()
        return result

    def run(self, seconds=None):
        """Let time pass, by default until the reference rests. Returns joint a's positions."""
        end = max(self.end_time, self.now) + 0.01 if seconds is None else self.now + seconds
        times = np.linspace(self.now, end, int((end - self.now) / STEP) + 2)
        states = np.array([self.sample(time) for time in times.tolist()])
        assert (states[:, 0] >= self._low - 1e-8).all()
        assert (states[:, 0] <= self._high + 1e-8).all()
        assert (abs(states[:, 1]) <= self.limits.velocity + 1e-6).all()
        assert (abs(states[:, 2]) <= self.limits.acceleration + 1e-5).all()
        knots = self.knots(self.now)
        for knot in knots[(knots > self.now) & (knots < end)].tolist():
            step = abs(self.at(knot + 1e-10) - self.at(knot - 1e-10)).max(axis=1)
            assert (step < [1e-7, 1e-6, 1e-2]).all(), (knot, step)
        self.now = end
        self._history.append((times[:-1], states[:-1]))
        return states[:, 0, 0]

    @property
    def history(self):
        """Times, and joint a's position, velocity and acceleration, of all that was run."""
        times, states = (np.concatenate(parts) for parts in zip(*self._history, strict=True))
        return times, *states[:, :, 0].T


def near(expected):
    """The filter rounds a corner of the acceleration by less than this."""
    return pytest.approx(expected, abs=1e-4)
