"""What a running chain does about noise, silence, pulled cables and lost power."""

import pytest

from flexjoint_adaptive.qbmove.health import Monitor
from flexjoint_adaptive.sim.emulator.wire import FAULTS
from flexjoint_adaptive.sim.plant import Plant, PlantFigures


def faults(chain):
    return " | ".join(Monitor(chain).check().faults)


def running(bench, count=1):
    """A chain that has taken its first device to 0.2 rad."""
    bench.emulate(count)
    chain, device = bench.chain(), bench.devices[0]
    bench.until(lambda: device.plant.motors[0] > 0.699, lambda: chain.command([0.2] * count))
    return chain, device


def move_by_hand(bench, device, position):
    with bench.emulator.lock:
        device.plant = Plant(PlantFigures(), position)
        device.received.clear()


def check_resumes_from(bench, chain, device, position):
    """Nothing moves until a new setpoint comes, and a distant one is approached softly."""
    bench.until(lambda: chain.actuators[0].driven)
    bench.await_readings(10)
    assert device.active
    assert bench.references(device) == []
    assert sum(device.plant.motors) / 2 == pytest.approx(position, abs=0.003)
    goals = [position + 0.3] * len(chain.actuators)
    bench.until(lambda: device.plant.motors[0] > position + 0.79, lambda: chain.command(goals))
    assert bench.references(device)[0] == pytest.approx((position + 0.5, position - 0.5), abs=0.01)


def test_bad_replies_cost_only_their_samples(bench):
    bench.emulate(position=0.4)
    chain = bench.chain(timeout=0.008)
    bench.emulator.fault_rates = dict.fromkeys(FAULTS, 0.05)
    bench.until(lambda: min(chain.bus.errors.values()) >= 3)
    bench.await_readings(50)
    assert len({(reading.shaft, reading.motors) for reading in bench.readings()}) == 1
    values = Monitor(chain).check().values
    assert values["dropped.joint1"] >= 5
    assert values["bus_errors.corrupt"] >= 3


@pytest.mark.parametrize("fault", ["missing", "corrupt"])
def test_a_fault_in_every_other_reply_does_not_starve_the_loop(bench, fault):
    device = bench.emulate()
    bench.chain(timeout=0.008)
    device.faults.extend([fault, None] * 5000)
    bench.await_readings(15)
    assert device.faults


def test_the_others_go_on_when_one_device_is_silent(bench):
    chain, first = running(bench, 3)
    first.connected = False
    bench.until(lambda: "device 1 (joint1) is silent" in faults(chain))
    heard = len(bench.readings(0))
    last = bench.devices[2]
    bench.until(lambda: last.plant.motors[0] < 0.41, lambda: chain.command([1.0, 0.0, -0.1]))
    bench.await_readings(10, place=1)
    assert len(bench.readings(0)) == heard
    first.received.clear()
    first.connected = True
    check_resumes_from(bench, chain, first, 0.2)


def test_a_pulled_cable_is_put_back(bench):
    chain, device = running(bench)
    bench.emulator.unplug()
    bench.until(lambda: "no such port" in faults(chain), lambda: chain.command([1.5]))
    device.received.clear()
    bench.emulator.plug()
    check_resumes_from(bench, chain, device, 0.2)
    bench.until(lambda: not faults(chain))


def test_a_device_that_lost_power_resumes_where_it_is(bench):
    chain, device = running(bench)
    with bench.emulator.lock:
        device.power(False)
    bench.until(lambda: "is silent" in faults(chain), lambda: chain.command([1.5]))
    move_by_hand(bench, device, -0.8)
    with bench.emulator.lock:
        device.power(True)
    check_resumes_from(bench, chain, device, -0.8)


def test_a_reboot_between_two_readings_is_noticed(bench):
    chain, device = running(bench)
    bench.await_readings(3)
    with bench.emulator.lock:
        device.power(True)
        device.received.clear()
    bench.until(lambda: device.active)
    check_resumes_from(bench, chain, device, 0.2)


def test_a_board_kept_alive_by_usb_does_not_leap_when_its_supply_returns(bench):
    chain, device = running(bench)
    device.supplied = False
    bench.until(lambda: "no motor supply" in faults(chain), lambda: chain.command([1.5]))
    bench.until(lambda: not device.active)
    device.received.clear()
    device.supplied = True
    check_resumes_from(bench, chain, device, 0.2)


@pytest.mark.parametrize("starts_active", [False, True])
def test_motors_that_were_switched_off_stay_off(bench, starts_active):
    device = bench.emulate(starts_active=starts_active, preset=0.0)
    chain = bench.chain()
    with bench.emulator.lock:
        device.power(False)
    bench.until(lambda: faults(chain))
    assert "is silent" in chain.switch(False)[0]
    with bench.emulator.lock:
        device.power(True)
    bench.until(lambda: not faults(chain) and not device.active)
    bench.await_readings(30, keep=lambda: chain.command([1.0]))
    assert not device.active
    assert bench.references(device) == []


def test_a_device_whose_replies_are_lost_can_be_switched_off(bench):
    device = bench.emulate()
    chain = bench.chain()
    bench.emulator.fault_rates = {"missing": 1.0}
    bench.until(lambda: faults(chain))
    assert chain.switch(False)
    bench.until(lambda: not device.active)


def test_a_device_that_returns_in_another_mode_is_left_off(bench):
    chain, device = running(bench)
    with bench.emulator.lock:
        device.power(False)
    bench.until(lambda: "is silent" in faults(chain))
    with bench.emulator.lock:
        device.memory.control_mode = 1
        device.power(True)
    bench.until(lambda: "PWM control mode" in faults(chain))
    assert not device.active
