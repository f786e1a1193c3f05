"""Work that pauses."""

import builtins
import gc
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from flexjoint_adaptive.slices import Scheduler, finish, in_slices, share


def test_rclpy_builds_a_long_message_a_few_points_at_a_time_and_only_within_slices():
    binding = pytest.importorskip("rclpy.impl.implementation_singleton").rclpy_implementation
    from rclpy.serialization import serialize_message
    from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

    def points_alive():
        return sum(type(one) is JointTrajectoryPoint for one in gc.get_objects())

    sent = JointTrajectory(points=[JointTrajectoryPoint(positions=[0.1 * k]) for k in range(500)])
    work = in_slices(partial(binding.rclpy_deserialize, serialize_message(sent), JointTrajectory))
    gc.collect()
    before = points_alive()
    next(work)
    first = points_alive()
    next(work)
    assert before < first < points_alive() < before + 50
    assert finish(work) == sent


def test_python_code_gives_its_result_and_sees_the_usual_hooks():
    def hooks():
        return sys.gettrace(), sys.getprofile(), builtins.__import__

    with ThreadPoolExecutor() as plain_thread:
        usual = plain_thread.submit(hooks).result()
    found = finish(in_slices(hooks))
    assert list(map(type, found)) == list(map(type, usual))  # Coverage has a tracer per thread.


@pytest.mark.parametrize(
    ("function", "error"), [(lambda: 1 / 0, ZeroDivisionError), (sys.exit, SystemExit)]
)
def test_its_error_reaches_the_caller(function, error):
    with pytest.raises(error):
        finish(in_slices(function))


def test_jobs_run_in_their_order_and_one_slice_fits_at_1_khz():
    scheduler, done = Scheduler(), []

    def job(name):
        done.append(name)
        yield
        done.append(name)

    scheduler.jobs.extend(map(job, "ab"))
    assert (scheduler.run(share(0.001)), done) == (0, ["a"])
    assert (scheduler.run(5), done) == (2, ["a", "a", "b", "b"])
