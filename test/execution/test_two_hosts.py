"""A supervisor and a qbmove with a bad network between them, on clocks that differ and drift."""

import numpy as np
import pytest
from bench import PERIOD, PRESET, Bench, largest_step

from flexjoint_adaptive.benchmark.hosts.network import Network, Way
from flexjoint_adaptive.motion.request import Request

TICK = 0.001


class Hosts(Bench):
    def __init__(self, network, seed):
        super().__init__(["a"])
        self.network, self.ticks, self.plant = network, 0, self.plants["a"]
        self.states, self.commands = Way(network, seed), Way(network, seed + 100)
        self.cut, self.taken = set(), {}
        self.errors, self.links, self.applied = [], [], []
        self.send = self.carry
        self.wait(0.5)

    def wait(self, seconds):
        self.errors, self.links = [], []
        return self.run(seconds, TICK)

    def carry(self, angles, _):
        self.ticks += 1
        if not self.ticks % round(PERIOD / TICK):
            self.links.append(self.plant.position)
            if self.states not in self.cut:
                stamp = self.network.stamp(self.time, 100.0)
                self.taken[stamp] = self.plant.position
                self.states.send(([*angles], [*angles.values()], (), stamp), self.time)
        self.answer(self.states.arrived(self.time))
        for setpoint in self.commands.arrived(self.time):
            self.applied.append(setpoint)
            self.plant.command(setpoint[0], PRESET)

    def answer(self, states):
        setpoint = self.supervisor.step(self.time, states).setpoints
        if setpoint is not None:
            self.supervisor.follow_up()
            stamp = self.supervisor.intake.clock.stamp
            self.errors.append(self.taken[stamp] - self.reference()[0][0])
            if self.commands not in self.cut:
                self.commands.send(setpoint, self.time)

    def swing(self, seconds, start=0.0, stamp=0.0, pace=1.5):
        times = np.arange(0.05, seconds, 0.05)
        angles = 0.6 * np.sin(pace * (start + times)) ** 2
        return self.submit(Request(["a"], times, angles[:, None]), False, stamp=stamp)


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


@pytest.mark.parametrize(("offset", "seed"), [(3.0, 1), (-3.0, 2)])
def test_stamped_windows_are_tracked_with_nothing_set(offset, seed):
    hosts = Hosts(Network(offset=offset), seed)
    start, errors = hosts.time + 0.3, []
    for second in range(10):
        hosts.swing(3.0, second, start + second)
        errors.append(rms(hosts.wait(1.0).errors))
    supervisor = hosts.supervisor
    assert (supervisor.last_fault, supervisor.goals.last_refusal) == ("", "")
    assert supervisor.intake.clock.uses_stamps
    assert rms(errors[5:]) < 0.003
    assert hosts.controller.learned()["dead_time"][0] == pytest.approx(0.047, abs=0.008)


@pytest.mark.parametrize(("delay", "moment"), [(0.02, 3.4), (0.05, 3.4), (0.05, 4.0), (0.02, 7.0)])
def test_after_an_outage_the_link_stays_where_it_stopped(delay, moment):
    hosts = Hosts(Network(delay=delay), 1)
    goal = hosts.swing(5.0, pace=2.5)
    hosts.wait(moment).cut = {hosts.states, hosts.commands}
    stopped = np.mean(hosts.wait(2.0).links[100:])
    assert hosts.supervisor.state == "fault"
    last, hosts.cut = len(hosts.applied) - 1, set()
    hosts.wait(2.0)
    assert (hosts.supervisor.state, bool(goal.outcome)) == ("holding", True)
    assert largest_step(hosts.applied[last:]) < 0.03
    assert hosts.plant.position == pytest.approx(stopped, abs=0.03)


@pytest.mark.parametrize(("seed", "moment"), [(4, 1.87), (10, 2.05)])
def test_an_outage_while_the_link_settles_ends_without_a_step(seed, moment):
    hosts = Hosts(Network(jitter=0.008), seed)
    hosts.move(1.5, a=0.3)
    hosts.wait(moment).cut = {hosts.states, hosts.commands}
    last = len(hosts.wait(1.0).applied) - 1
    hosts.cut = set()
    assert largest_step(hosts.wait(1.5).applied[last:]) < 0.03
