"""The emulator against the protocol's example frames and the firmware's known quirks."""

import struct

import pytest

from flexjoint_adaptive.sim.emulator.memory import FIRMWARES, Memory
from flexjoint_adaptive.sim.emulator.qbmove import EmulatedQbmove
from flexjoint_adaptive.sim.emulator.terminal import Emulator
from flexjoint_adaptive.sim.emulator.wire import frame, parity
from flexjoint_adaptive.sim.plant import Plant, PlantFigures

ACTIVATE, ACTIVATION = "3A 3A 01 03 80 03 83", "3A 3A 01 02 81 81"
REFERENCES, PING = "3A 3A 01 06 82 0B B8 FC 18 D5", "3A 3A 01 02 00 00"
ACTIVE = bytes.fromhex("3A 3A 01 03 81 03 82")


def make(firmware="6.1.6", position=0.0, **memory):
    plant = Plant(PlantFigures(coulomb=0.0, viscous=0.1), position)
    return EmulatedQbmove(Memory(firmware=FIRMWARES[firmware], **memory), plant)


def say(device, text):
    return b"".join(device.hear(bytes.fromhex(text)))


def test_the_example_conversation():
    device = make()
    assert say(device, PING) == bytes.fromhex(PING)
    assert say(device, ACTIVATE + REFERENCES) == b""
    assert say(device, ACTIVATION) == ACTIVE
    device.advance(4.0)
    reply = say(device, "3A 3A 01 02 84 84")
    assert reply == bytes.fromhex("3A 3A 01 08 84 0B B8 FC 18 03 E8 38")


def test_the_watchdog_clears_the_flag_and_leaves_the_motors_on():
    device = make()
    say(device, ACTIVATE + "3A 3A 01 03 8F 32 BD")
    device.advance(0.9)
    assert say(device, ACTIVATION) == ACTIVE
    device.advance(1.1)
    assert say(device, ACTIVATION)[5] == 0
    assert device.active


@pytest.mark.parametrize(
    ("firmware", "length", "stated", "covered", "sign", "ping"),
    [
        ("6.1.2", 1151, 0x7F, 126, -1, 6),
        ("6.1.6", 1201, 0xB1, 176, -1, 6),
        ("6.1.0-pro", 1201, 0xB1, 176, 1, 6),
        ("7", 1216, 38, 1215, 1, 10),
    ],
)
def test_each_firmware_has_its_quirks(firmware, length, stated, covered, sign, ping):
    device = make(firmware, limits=(-500, 15000, -500, 15000))
    listing = say(device, "3A 3A 01 04 0C 00 00 0C")
    assert (len(listing) - 4, listing[3]) == (length, stated)
    assert listing[-1] == parity(listing[4 : 4 + covered])
    assert say(device, "3A 3A 01 04 06 00 00 06").startswith(b"::") == (firmware == "7")
    assert len(say(device, PING)) == ping
    say(device, REFERENCES)
    references = struct.unpack(">2h", say(device, "3A 3A 01 02 83 83")[5:9])
    assert references == ((3000, -500) if sign > 0 else (-500, 1000))


def test_activation_is_refused_far_from_zero_and_forgets_earlier_references():
    far, near = make(position=2.2), make(position=1.0)
    assert say(far, ACTIVATE + ACTIVATION)[5] == 0
    say(near, REFERENCES + ACTIVATE)
    assert near.references == pytest.approx((1.5, 0.5), abs=0.001)


def test_a_device_that_starts_active_drives_to_zero_with_its_flag_clear():
    device = make(position=1.0, starts_active=True)
    device.advance(1.0)
    assert say(device, ACTIVATION)[5] == 0
    assert device.plant.motors == pytest.approx((0.0, 0.0), abs=0.001)


def test_activating_far_from_zero_lets_go():
    device = make(position=2.2, starts_active=True)
    say(device, ACTIVATE)
    assert not device.active


def test_a_slow_activation_shows_late_and_can_be_called_off():
    kept, dropped = make(), make()
    for device in (kept, dropped):
        device.activation_time = 0.3
        say(device, ACTIVATE)
        device.advance(0.2)
        assert say(device, ACTIVATION)[5] == 0
    dropped.hear(frame(1, b"\x80\x00"))
    for device in (kept, dropped):
        device.advance(0.2)
    assert (say(kept, ACTIVATION), dropped.active) == (ACTIVE, False)


def currents(device):
    return struct.unpack(">2h", say(device, "3A 3A 01 02 85 85")[5:9])


@pytest.mark.parametrize(("mode", "current", "torque"), [(0, 3000, 6.0), (3, 1500, 3.0)])
def test_a_blocked_link_stalls_the_motors_and_only_mode_3_limits_the_current(mode, current, torque):
    device = make(position=-1.8, control_mode=mode)
    device.plant.blocked = True
    say(device, ACTIVATE + REFERENCES)
    device.advance(2.0)
    deflections = [angle + 1.8 for angle in device.plant.motors]
    assert device.plant.spring_torques(*deflections) == pytest.approx((torque, torque), rel=0.01)
    assert currents(device) == pytest.approx((current, current), rel=0.02)


def test_currents_die_away_without_a_supply_but_not_to_zero():
    device = make(position=-1.5)
    device.plant.blocked = True
    say(device, ACTIVATE + REFERENCES)
    device.advance(0.5)
    device.supplied = False
    device.advance(0.1)
    assert min(currents(device)) > 1000
    device.advance(3.0)
    assert all(0 < current < 20 for current in currents(device))


def test_the_pwm_rate_limit_softens_a_step_from_6_1_6():
    travels = []
    for firmware in ("6.1.2", "6.1.6"):
        device = make(firmware)
        say(device, ACTIVATE + REFERENCES)
        for _ in range(20):
            device.advance(0.001)
        travels.append(device.plant.motors[1] + 0.5)
    assert 0 < travels[1] < travels[0] / 2


def test_a_burst_overruns_the_receive_buffer():
    assert say(make(), 8 * PING) == bytes.fromhex(5 * PING)


def test_bad_frames_get_silence_and_a_cut_one_swallows_the_next():
    device = make()
    assert say(device, "3A 3A 01 02 00 01  3A 3A 02 02 00 00  3A 3A 01 02 7E 7E") == b""
    assert say(device, "3A 3A 01 06 82" + PING) == b""
    assert say(device, PING) == bytes.fromhex(PING)


def test_destructive_commands_are_noted():
    device = make()
    device.hear(frame(1, b"\x03") + frame(1, b"\x0c\x00\x06\x01"))
    assert device.destructive == [b"\x03", b"\x0c\x00\x06\x01"]


def test_a_link_replaces_no_file(tmp_path):
    (tmp_path / "notes").write_text("kept")
    with pytest.raises(ValueError, match="exists"):
        Emulator([make()], tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "kept"
