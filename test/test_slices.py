"""Work that pauses."""

import pytest

from flexjoint_adaptive.slices import Scheduler, finish, in_slices, share


def test_a_librarys_function_runs_only_while_it_is_given_slices():
    done = []

    def count_to(end):
        return len([(lambda k: done.append(k))(k) for k in range(end)])

    work = in_slices(lambda: count_to(2000))
    next(work)
    first = len(done)
    next(work)
    assert 0 < first < len(done) < 1000
    assert finish(work) == 2000


def test_its_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        finish(in_slices(lambda: 1 / 0))


def test_jobs_run_in_their_order_and_one_slice_fits_at_1_khz():
    scheduler, done = Scheduler(), []

    def job(name):
        done.append(name)
        yield
        done.append(name)

    scheduler.jobs.extend(map(job, "ab"))
    assert (scheduler.run(share(0.001)), done) == (0, ["a"])
    assert (scheduler.run(5), done) == (2, ["a", "a", "b", "b"])
