"""Switching devices whose flag does not tell whether they hold a load."""

import pytest

from flexjoint_adaptive.cli.main import main
from flexjoint_adaptive.qbmove.activation import switch_on
from flexjoint_adaptive.qbmove.device import Device, finish
from flexjoint_adaptive.qbmove.errors import DeviceError
from flexjoint_adaptive.qbmove.health import Monitor
from flexjoint_adaptive.qbmove.sampler import Sampler

ON, OFF, FAR = b"\x80\x03", b"\x80\x00", 2.6


def switches(bench, device):
    with bench.emulator.lock:
        return [body for _, body in device.received if body[0] == 0x80]


def state(chain, joint=1):
    return Monitor(chain).check().values[f"state.joint{joint}"]


def hold(bench, device, shaft=0.0):
    """As the watchdog leaves it: the motors on, and the flag clear."""
    with bench.emulator.lock:
        device.plant.blocked, device.plant.position = True, shaft
        device.active, device.reports_active = True, False
        device.references = device.plant.motors
        device.received.clear()


def test_a_refusal_at_start_up_switches_nothing(bench):
    devices = bench.emulate(3)
    for device, shaft in zip(devices, (0.0, FAR, 0.0), strict=True):
        hold(bench, device, shaft)
    with pytest.raises(DeviceError, match="device 2 .*refused activation.*support the link"):
        bench.chain()
    assert [switches(bench, device) for device in devices] == [[], [], []]


def test_a_failed_start_leaves_the_others_holding(bench):
    deaf, other = bench.emulate(2)
    deaf.activation_time = 1e6
    hold(bench, other)
    with pytest.raises(DeviceError, match="device 1 .*did not switch on.*left on: device 2"):
        bench.chain()
    assert switches(bench, other) == [ON]
    assert OFF not in switches(bench, deaf)


def test_a_refused_request_lets_go_of_nothing(bench):
    far, near = bench.emulate(2)
    hold(bench, far, FAR)
    chain = bench.chain(enable=False)
    (fault,) = chain.switch(True)
    assert "device 1 (joint1) was refused activation" in fault
    chain.close()
    assert switches(bench, far) == []
    assert near.active


def test_a_request_that_finds_a_device_absent_leaves_it_be(bench):
    device = bench.emulate()
    hold(bench, device)
    chain = bench.chain(enable=False)
    device.connected = False
    bench.until(lambda: state(chain) == "lost")
    assert "is silent" in chain.switch(True)[0]
    device.connected = True
    bench.until(lambda: state(chain) != "lost")
    bench.await_readings(10)
    assert (state(chain), switches(bench, device)) == ("unknown", [])


@pytest.mark.parametrize("unplugged", [False, True])
def test_a_flag_that_clears_out_of_range_drops_no_load(bench, unplugged):
    device = bench.emulate()
    chain = bench.chain()
    if unplugged:
        bench.emulator.unplug()
    hold(bench, device, FAR)
    if unplugged:
        bench.emulator.plug()
    bench.until(lambda: "refused activation" in chain.actuators[0].fault)
    with bench.emulator.lock:
        device.plant.position = 0.0
    bench.await_readings(10)
    assert switches(bench, device) == []
    assert not chain.actuators[0].wanted
    assert chain.switch(True) == []
    assert switches(bench, device) == [ON]


def test_on_waits_while_the_shaft_is_about_to_leave_the_range(bench):
    emulated = bench.emulate()
    hold(bench, emulated, 2.48)
    sampler = Sampler(Device(bench.bus(0.05), 1))
    finish(sampler.device.identify())
    reading = finish(sampler.device.insist(sampler.device.read))
    sampler.start(reading._replace(time=reading.time - 0.05, shaft=0.0))
    emulated.received.clear()
    assert finish(switch_on(sampler, "it")) == ""
    bodies = [body for _, body in list(emulated.received)]
    assert bodies[: bodies.index(ON)].count(b"\x84") >= 2


def test_off_is_reported_only_once_it_was_sent(bench, capsys):
    device = bench.emulate()
    hold(bench, device)
    assert main(["scan", str(bench.path), "--ids", "1"]) == 0
    assert "motors unknown" in capsys.readouterr().out
    chain = bench.chain(enable=False)
    assert state(chain) == "unknown"
    assert any("may hold a load" in line for line in Monitor(chain).check().warnings)
    assert chain.switch(False) == []
    assert (state(chain), device.active) == ("off", False)


def test_a_device_that_boots_active_unnoticed_is_switched_off_again(bench):
    device = bench.emulate(starts_active=True, preset=0.0)
    assert bench.chain().switch(False) == []
    with bench.emulator.lock:
        device.power(True)
    bench.until(lambda: not device.active)


def test_slow_devices_are_awaited_together_and_asked_once(bench):
    devices = bench.emulate(3)
    for device in devices:
        device.activation_time = 0.3
    chain = bench.chain()
    assert all(actuator.driven for actuator in chain.actuators)
    assert [switches(bench, device) for device in devices] == [[ON]] * 3


def test_off_overtakes_a_slow_activation_while_the_others_are_served(bench):
    slow, other = bench.emulate(2)
    slow.activation_time = 1e6
    chain = bench.chain(enable=False)
    answer = chain.request_switch(True)
    bench.until(lambda: switches(bench, slow) and chain.actuators[1].driven)
    bench.until(lambda: bench.references(other), lambda: chain.command([0.0, 0.1]))
    assert chain.switch(False) == []
    assert "device 1" in answer.result(20)[0]
    assert switches(bench, slow)[-1] == OFF
    assert not other.active
