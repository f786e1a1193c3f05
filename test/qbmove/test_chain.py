"""Starting, commanding, switching and stopping a chain of emulated devices."""

import math
import time

import pytest

from flexjoint_adaptive.qbmove.errors import DeviceError
from flexjoint_adaptive.qbmove.health import Monitor
from flexjoint_adaptive.sim.emulator.memory import FIRMWARES
from flexjoint_adaptive.sim.emulator.wire import RECEIVE_BUFFER


def at(device, first, second):
    return lambda: device.plant.motors == pytest.approx((first, second), abs=0.003)


@pytest.mark.parametrize("firmware", ["6.1.2", "7"])
def test_start_up_moves_nothing_and_keeps_the_measured_preset(bench, firmware):
    device = bench.emulate(position=0.8, preset=0.3, firmware=FIRMWARES[firmware])
    chain = bench.chain()
    bench.await_readings(20)
    assert device.active
    assert bench.references(device) == []
    assert at(device, 1.1, 0.5)()
    bench.until(at(device, 1.0, 0.4), lambda: chain.command([0.7]))


def test_a_device_that_holds_a_load_is_not_activated_again(bench):
    device = bench.emulate(starts_active=True, preset=0.0)
    bench.chain().close()
    device.received.clear()
    chain = bench.chain()
    assert 0x80 not in [body[0] for _, body in list(device.received)]
    assert any("start-up activation" in line for line in Monitor(chain).check().warnings)


def test_a_configured_preset_is_ramped_to(bench):
    device = bench.emulate(position=0.2, preset=0.1)
    chain = bench.chain(preset=0.25)
    bench.until(at(device, 0.45, -0.05), lambda: chain.set_presets([0.25]))
    sent = [0.3, *(first for first, _ in bench.references(device))]
    assert max(abs(b - a) for a, b in zip(sent, sent[1:], strict=False)) < 0.006


def test_what_is_sent_keeps_to_the_narrower_limits_and_then_holds(bench):
    device = bench.emulate(limits=(-3500, 3500, -3500, 3500), max_preset=2800)
    limit, largest = 3500 * device.tick(0), 2800 * device.tick(0)
    chain = bench.chain(upper=0.6)
    chain.set_presets([9.0])
    bench.until(at(device, 0.6, 0.6 - 2 * largest), lambda: chain.command([1e300]))
    bench.until(at(device, 2 * largest - limit, -limit), lambda: chain.command([-50.0]))
    bench.await_readings(20)
    assert at(device, 2 * largest - limit, -limit)()
    for first, second in bench.references(device):
        assert -limit <= second <= first <= min(0.6, second + 2 * largest + 1e-9)


def test_a_setpoint_does_not_wait_for_the_next_cycle(bench):
    device = bench.emulate()
    chain = bench.chain(rate=1 / 60, timeout=0.1)
    bench.until(lambda: chain.cycles == 1)
    chain.command([0.2])
    bench.until(at(device, 0.7, -0.3))
    assert chain.cycles == 1


def test_five_devices_each_get_their_own_setpoint(bench):
    devices = bench.emulate(5)
    chain = bench.chain(ids=[5, 4, 3, 2, 1])
    goals = [0.05, 0.1, 0.15, 0.2, 0.25]
    for device, goal in zip(devices[::-1], goals, strict=True):
        bench.until(at(device, goal + 0.5, goal - 0.5), lambda: chain.command(goals))
    bench.await_readings(2, place=4)
    assert bench.readings(4)[-1].motors == pytest.approx((0.75, -0.25), abs=0.004)


def test_no_burst_of_frames_overruns_a_receive_buffer(bench):
    """A busy machine can only lengthen the pauses."""
    bench.emulate(5)
    chain = bench.chain()
    write, bursts, ended = chain.bus.port.write, [b""], [0.0]

    def tapped(data):
        if time.monotonic() - ended[0] >= 0.0001:
            bursts.append(b"")
        bursts[-1] += data
        write(data)
        ended[0] = time.monotonic()

    chain.bus.port.write = tapped
    bench.await_readings(20, keep=lambda: chain.command([0.1] * 5))
    chain.close(switch_off=True)
    assert any(b"::\x05\x06\x82" in burst for burst in bursts)
    assert max(map(len, bursts)) <= RECEIVE_BUFFER


@pytest.mark.parametrize("bad", [[math.nan], [math.inf], [], [0.1, 0.2]])
def test_a_bad_command_is_refused(bench, bad):
    device = bench.emulate()
    chain = bench.chain()
    for take in (chain.command, chain.set_presets):
        with pytest.raises(ValueError, match="finite|expected 1 values"):
            take(bad)
    bench.await_readings(3)
    assert bench.references(device) == []


def test_switching_off_and_on_forgets_setpoints(bench):
    device = bench.emulate()
    chain = bench.chain()
    bench.until(lambda: chain.switch(False) == [])
    assert not device.active
    bench.await_readings(5, keep=lambda: chain.command([1.0]))
    bench.until(lambda: chain.switch(True) == [])
    bench.await_readings(10)
    assert device.active
    assert bench.references(device) == []


def test_a_refused_switch_is_not_tried_again_by_itself(bench):
    device = bench.emulate(position=2.2)
    chain = bench.chain(enable=False)
    bench.until(lambda: "refused activation" in chain.switch(True)[0])
    assert not chain.actuators[0].wanted
    assert not device.active


@pytest.mark.parametrize("switch_off", [False, True])
def test_closing_holds_or_releases(bench, switch_off):
    device = bench.emulate()
    bench.chain().close(switch_off)
    assert device.active != switch_off
    assert bench.references(device) == []


@pytest.mark.parametrize(
    ("device", "chain", "words"),
    [
        ({}, {"ids": [7]}, r"no device 7 \(joint7\) answers .*found: 1.*flexjoint scan"),
        ({"control_mode": 2}, {}, "current control mode.*set its control mode to position"),
        ({"control_mode": 4}, {}, "deflection control mode"),
        ({"input_mode": 1}, {}, "ignores setpoints; set its input mode"),
        ({"position": 2.2}, {}, r"refused activation .*2\.70.*within ±2\.49 rad"),
        ({}, {"lower": 3.0}, "no room to move.*motor_limits.joint1"),
    ],
)
def test_a_device_that_cannot_be_driven_is_explained(bench, device, chain, words):
    emulated = bench.emulate(**device)
    with pytest.raises(DeviceError, match=words):
        bench.chain(**chain)
    assert not emulated.active
    bench.bus()  # The port was given back.


def test_one_refusal_at_start_up_leaves_all_devices_off(bench):
    first, second = bench.emulate(2)
    with bench.emulator.lock:
        second.plant.blocked, second.plant.position = True, 2.6
    with pytest.raises(DeviceError, match="device 2 .*refused activation"):
        bench.chain()
    assert not first.active


def test_a_slow_adapter_is_named(bench):
    bench.emulate()
    bench.emulator.reply_time = 0.026
    with pytest.raises(DeviceError, match="takes over 4 ms to reply; set the USB latency timer"):
        bench.chain(timeout=0.004)
