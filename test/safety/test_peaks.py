"""Whatever changes, the peak error stays near direct's, and the wiring is not blamed."""

import pytest
from field_faults import ROWS

from flexjoint_adaptive.benchmark.machines._changing import FORCE, KINDS, SETTLED, draw, judge

NAMED = {
    "late states": "late_states",
    "late commands": "budget_spent",
    "a hand": "contact",
    "an obstacle": "contact",
    "a limp motor": "motor_lost",
    "a slowed servo": "motor_lost",
}


@pytest.mark.parametrize("row", ROWS)
def test_a_reported_change_keeps_its_bound_and_is_named(row):
    verdict = judge(ROWS[row]())
    assert verdict.ours.peak <= verdict.bound
    assert not verdict.blames_wiring
    assert row not in NAMED or NAMED[row] in verdict.codes


@pytest.mark.parametrize("index", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_a_drawn_change_keeps_its_bounds(kind, index):
    case = draw(kind, 0, index)
    ours, direct, bound, _ = verdict = judge(case)
    assert ours.peak <= bound
    assert not verdict.blames_wiring
    if case.pressing:
        assert ours.force <= FORCE * direct.force
        assert ours.settled <= SETTLED
