"""Port, bus and device, against the emulator on a pseudo-terminal."""

import errno
import fcntl
import math
import os
import termios

import pytest

from flexjoint_adaptive.qbmove.device import Device, finish
from flexjoint_adaptive.qbmove.errors import PortError
from flexjoint_adaptive.qbmove.port import Port
from flexjoint_adaptive.qbmove.sampler import Sampler
from flexjoint_adaptive.sim.emulator.memory import FIRMWARES

TICK = math.tau / 32768


def sampling(bench, timeout):
    device = Device(bench.bus(0.02), 1)
    finish(device.identify())
    device.bus.timeout = timeout
    device.bus.errors.clear()
    sampler = Sampler(device)
    sampler.start(finish(device.insist(device.read)))
    return sampler


@pytest.mark.parametrize("firmware", FIRMWARES)
def test_a_device_is_read_and_not_assumed(bench, firmware):
    own = {"resolutions": (2, 1, 3), "limits": (-4000, 6000, -9000, 7000), "max_preset": 1200}
    bench.emulate(position=0.7, preset=0.2, firmware=FIRMWARES[firmware], control_mode=3, **own)
    device = Device(bench.bus(0.05), 1)
    found = finish(device.identify())
    assert found.firmware == FIRMWARES[firmware].version
    assert found.mode_name == "position with current loop"
    assert found.max_preset == pytest.approx(2400 * TICK)
    ticks = (-8000, 8000, -7000, 7000) if "ADV" in found.firmware else (-8000, 12000, -9000, 7000)
    assert sum(found.limits, ()) == pytest.approx([count * TICK for count in ticks])
    reading = finish(device.insist(device.read))
    assert (reading.shaft, *reading.motors) == pytest.approx((0.7, 0.9, 0.5), abs=0.002)


def test_a_long_reply_is_believed_only_once_it_repeats(bench):
    emulated = bench.emulate()
    sound = emulated.memory.parameter_list()
    garbled = [sound[:512] + b"\x7f" + sound[513:], sound[:600]]
    emulated.memory.parameter_list = lambda: garbled.pop() if garbled else sound
    found = finish(Device(bench.bus(0.05), 1).identify())
    assert found.limits[0] == pytest.approx((-15000 * TICK, 15000 * TICK))


@pytest.mark.parametrize("fault", ["corrupt", "truncated", "missing", "foreign"])
def test_a_bad_reply_is_dropped_and_counted(bench, fault):
    emulated = bench.emulate(position=0.3)
    sampler = sampling(bench, 0.3)
    emulated.faults.append(fault)
    assert sampler.sample() is None
    assert sampler.sample().shaft == pytest.approx(0.3, abs=0.001)
    assert (sampler.dropped, +sampler.device.bus.errors) == (1, {fault: 1})


def test_a_late_reply_never_passes_for_a_later_one(bench):
    emulated = bench.emulate()
    sampler = sampling(bench, 0.05)
    bench.emulator.lateness = 0.075  # It lands while the next request is waiting.
    emulated.faults.append("late")
    assert sampler.sample() is None
    bench.until(lambda: not emulated.faults)
    with bench.emulator.lock:
        emulated.plant.blocked, emulated.plant.position = True, 0.05
    assert finish(sampler.device.insist(sampler.sample)).shaft == pytest.approx(0.05, abs=0.001)
    assert sampler.device.bus.errors["late"] >= 1


def test_an_impossible_leap_is_believed_only_when_seen_twice(bench):
    emulated = bench.emulate()
    sampler = sampling(bench, 0.3)
    sampler.start(sampler.reading._replace(shaft=1000.0))
    assert sampler.sample() is None
    assert sampler.sample().shaft == emulated.plant.position


def test_a_missing_port_and_a_file_are_explained(tmp_path):
    with pytest.raises(PortError, match="no such port .*plug in the USB cable"):
        Port(str(tmp_path / "absent"))
    (tmp_path / "file").touch()
    with pytest.raises(PortError, match="cannot use .* as a serial port"):
        Port(str(tmp_path / "file"))


def test_a_forbidden_port_is_explained(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    (tmp_path / "port").touch(mode=0)
    if os.geteuid() == 0:  # No file refuses root.
        monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(PortError, match="no permission .*usermod -aG dialout"):
        Port(str(tmp_path / "port"))


def test_a_port_in_use_is_explained(bench):
    bench.emulate()
    first = bench.bus()
    with pytest.raises(PortError, match="is in use; stop the program"):
        bench.bus()
    assert Device(first, 1).ping()


def test_a_port_claimed_as_the_vendor_claims_it_is_in_use():
    ends = os.openpty()
    fcntl.ioctl(ends[1], termios.TIOCEXCL)
    with pytest.raises(PortError, match="is in use"):
        Port(os.ttyname(ends[1]))
    for end in ends:
        os.close(end)


def test_a_port_that_takes_no_more_bytes_fails_rather_than_blocks():
    ends = os.openpty()
    port = Port(os.ttyname(ends[1]))
    with pytest.raises(PortError, match="lost the port"):
        any(port.write(b"x") for _ in range(1_000_000))
    port.close()
    for end in ends:
        os.close(end)
