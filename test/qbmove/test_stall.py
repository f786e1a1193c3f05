"""Motors that stand still, away from their references."""

import pytest

from flexjoint_adaptive.qbmove.health import Monitor


def warnings(chain):
    return " | ".join(Monitor(chain).check().warnings)


def block(bench, **settings):
    """The first of two links is blocked, and its motor 1 stalls near 0.98 rad."""
    device, _ = bench.emulate(2)
    device.plant.blocked = True
    return bench.chain(**settings), device


def test_a_stall_is_reported_and_can_be_left_alone(bench):
    chain, device = block(bench, stall_timeout=0.0)
    bench.until(lambda: "stalled" in warnings(chain), lambda: chain.command([0.65, 0.65]))
    assert "device 2 (joint2) has stalled" not in warnings(chain)
    assert device.references == pytest.approx((1.15, 0.15), abs=0.002)


def test_a_stalled_motor_is_relieved_until_the_setpoint_retreats(bench):
    chain, device = block(bench, stall_timeout=0.1)

    def push():
        chain.command([0.65, 0.65])

    def relieved():
        return device.references[0] == pytest.approx(device.plant.motors[0], abs=0.02)

    bench.until(lambda: "backed off" in warnings(chain) and relieved(), push)
    bench.await_readings(20, keep=push)
    assert relieved()
    assert device.active
    assert device.references[0] - device.references[1] == pytest.approx(1.0, abs=0.003)
    assert bench.devices[1].references == pytest.approx((1.15, 0.15), abs=0.002)
    bench.until(lambda: device.references[0] < 0.71, lambda: chain.command([0.2, 0.65]))
    assert "backed off" not in warnings(chain)


def test_switching_on_again_ends_the_back_off(bench):
    chain, device = block(bench, stall_timeout=0.1)
    bench.until(lambda: "backed off" in warnings(chain), lambda: chain.command([0.65, 0.0]))
    device.plant.blocked = False
    assert chain.switch(True) == []
    bench.until(lambda: device.references[0] > 1.14, lambda: chain.command([0.65, 0.0]))


def test_an_error_that_a_soft_gain_allows_is_no_stall(bench):
    """With its current loop, a device gives its all only at 0.48 rad."""
    device = bench.emulate(control_mode=3)
    device.plant.blocked = True
    chain = bench.chain(stall_timeout=0.02)
    assert chain.actuators[0].device.description.saturation == pytest.approx(0.48, abs=0.01)
    bench.until(lambda: device.references[0] > 1.149, lambda: chain.command([0.65]))
    bench.await_readings(30)
    assert device.references[0] - device.plant.motors[0] > 0.2


def test_a_lost_supply_is_seen_in_currents_that_are_small_but_not_zero(bench):
    device = bench.emulate()
    chain = bench.chain(stall_timeout=0.0)
    bench.until(lambda: all(chain.actuators[0].currents or [0]))
    device.supplied = False
    bench.until(lambda: not device.active, lambda: chain.command([0.05]))
    bench.until(lambda: "no motor supply" in chain.actuators[0].fault)


def test_one_garbled_voltage_drops_no_load(bench):
    device = bench.emulate(control_mode=3, current_limit=10)
    device.plant.blocked = True
    chain = bench.chain(stall_timeout=0.0)
    sound, garbled = device.memory.information, [2400]
    device.memory.information = lambda volts: sound(garbled.pop() if garbled else volts)
    bench.until(lambda: not garbled, lambda: chain.command([0.1]))
    bench.await_readings(10)
    assert b"\x80\x00" not in [body for _, body in list(device.received)]
