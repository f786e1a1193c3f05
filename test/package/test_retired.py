"""The released building blocks of the reference still work together."""

import importlib

import numpy as np
import pytest
from motion_support import limits, request

from flexjoint_adaptive.motion.curve import rest
from flexjoint_adaptive.motion.points import read_points
from flexjoint_adaptive.slices import finish


def released(name):
    return importlib.import_module(f"flexjoint_adaptive.motion.{name}")


def test_a_course_is_planned_joined_and_braked():
    bounds, still = limits(1), rest([0.0])
    points = finish(read_points(request([0, 1, 2], [0, 0.4, 1]), ["a"], bounds, np.zeros(1)))
    course = finish(released("course").plan_course(points, still, bounds, ["a"]))
    assert course.state(1.0)[0] == pytest.approx([0.4])
    assert released("join").Joiner(course, points.named, still, 0.0, bounds).join(None)
    brake = released("moves").brake(course.state(1.0), bounds)
    assert brake.state(brake.end)[1] == pytest.approx([0.0])
