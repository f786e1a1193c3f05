"""The jitter buffer, between a network and a list."""

import numpy as np
import pytest

from flexjoint_adaptive._core.sensing.jitter import JitterBuffer
from flexjoint_adaptive.benchmark.hosts.network import Network, Way

PERIOD, TICK = 0.005, 0.001


def carry(network, stamps, seconds=5.0):
    """Each publisher's stamps are a function of time. When each state was sent, came and left."""
    way, buffer, came, rows = Way(network, 1), JitterBuffer(), {}, {name: [] for name in stamps}
    for tick in range(round(seconds / TICK)):
        now = tick * TICK
        for name, stamp in stamps.items() if not tick % round(PERIOD / TICK) else ():
            way.send(([name], [now], (), stamp(now)), now)
        arrived = way.arrived(now)
        came |= {(names[0], sent): now for names, (sent,), *_ in arrived}
        for (name,), (sent,), *_ in buffer.exchange(arrived, now):
            rows[name].append((sent, came[name, sent], now))
    return [np.array(row).T for row in rows.values()]


def overtaken(sent):
    return np.mean(sent < np.maximum.accumulate(sent))


@pytest.mark.parametrize(
    "stamps",
    [
        {"a": lambda t: t + 3.0},
        {"a": lambda t: 1.8e9 + 1.0002 * t, "b": lambda t: t - 0.01},
        {"a": lambda t: t + 100.0 * (t < 2.5)},
    ],
    ids=["one publisher", "two clocks", "a clock that jumps"],
)
def test_reordered_states_leave_in_order_for_a_few_milliseconds_more(stamps):
    for sent, came, left in carry(Network(loss=0.0), stamps):
        assert len(sent) > 990
        assert overtaken(sent[came.argsort(kind="stable")]) > 0.1
        assert overtaken(sent) < 0.06
        assert np.mean(left - came) < 0.006
        assert np.std(left - sent) < 0.6 * np.std(came - sent)


@pytest.mark.parametrize("pace", [0.0, 0.2, 1.0, 5.0])
def test_states_in_order_are_never_held_whatever_their_clock(pace):
    stamps = {"a": lambda t: pace * t, "b": lambda t: pace * t - 0.01}
    for _, came, left in carry(Network(jitter=0.0005), stamps, 2.0):
        assert (left == came).all()


def test_no_stamps_can_hold_a_state_for_long():
    random = np.random.default_rng(0)
    stamps = {"back": lambda t: -t, "wild": lambda t: random.uniform(0.0, 0.05)}
    for sent, came, left in carry(Network(loss=0.0), stamps):
        assert len(sent) > 970
        assert max(left - came) < 0.1
