import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexjoint_adaptive.qbmove.description import parse_information, parse_parameters
from flexjoint_adaptive.qbmove.frames import Command, Frame, Parser, request
from flexjoint_adaptive.sim.emulator.memory import FIRMWARES, Memory
from flexjoint_adaptive.sim.emulator.qbmove import DESTRUCTIVE

POSITIONS = bytes.fromhex("3A 3A 01 08 84 0B B8 FC 18 03 E8 38")
PARSED = Frame(1, 0x84, struct.pack(">3h", 3000, -1000, 1000))
# Noise made of the protocol's own pieces is far more likely to mislead a parser.
NOISE = st.lists(
    st.binary(max_size=20) | st.integers(1, 11).map(lambda n: POSITIONS[:n]), max_size=20
).map(b"".join)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([Command.PING], "3A 3A 01 02 00 00"),
        ([Command.ACTIVATE, 3], "3A 3A 01 03 80 03 83"),
        ([Command.ACTIVATION], "3A 3A 01 02 81 81"),
        ([Command.REFERENCES, 3000, -1000], "3A 3A 01 06 82 0B B8 FC 18 D5"),
        ([Command.POSITIONS], "3A 3A 01 02 84 84"),
        ([Command.PARAMETERS], "3A 3A 01 04 0C 00 00 0C"),
    ],
)
def test_requests_match_the_example_frames(arguments, expected):
    assert request(1, *arguments) == bytes.fromhex(expected)


def test_example_replies_are_parsed():
    stream = bytes.fromhex("3A 3A 01 02 00 00  3A 3A 01 03 81 03 82") + POSITIONS
    assert Parser().feed(stream) == [Frame(1, 0, b""), Frame(1, 0x81, b"\x03"), PARSED]


@pytest.mark.parametrize("code", DESTRUCTIVE)
def test_a_destructive_command_cannot_be_framed(code):
    with pytest.raises(ValueError, match="not a valid Command"):
        request(1, code)


def test_a_parameter_cannot_be_written_nor_a_broadcast_sent():
    with pytest.raises(struct.error):
        request(1, Command.PARAMETERS, 6)
    with pytest.raises(ValueError, match="1 to 255"):
        request(0, Command.PING)


@given(NOISE, st.integers(1, 30))
def test_no_stream_crashes_or_wedges_the_parser(noise, size):
    parser, frames = Parser(), []
    stream = noise + 2 * POSITIONS  # Noise can complete itself with the first, by a rare chance.
    for start in range(0, len(stream), size):
        frames += parser.feed(stream[start : start + size])
        assert len(parser.pending) < len(POSITIONS)
    assert frames[-1] == PARSED
    assert frames == Parser().feed(stream)


def test_no_flipped_bit_gives_other_angles():
    for bit in range(8 * len(POSITIONS)):
        spoilt = bytearray(POSITIONS)
        spoilt[bit // 8] ^= 1 << bit % 8
        assert [f for f in Parser().feed(bytes(spoilt) + POSITIONS) if f.id == 1] == [PARSED]


@given(st.sampled_from(list(FIRMWARES.values())), st.integers(0, 700), NOISE)
def test_no_damage_to_a_long_reply_crashes_its_reader(firmware, place, noise):
    memory = Memory(firmware=firmware)
    listing, text = memory.parameter_list(), memory.information(24000)
    assert parse_parameters(listing[:place], 1) is None
    slots = parse_parameters(listing[:place] + noise + listing[place + len(noise) :], 1)
    assert slots is None or (slots[1], len(slots[11])) == ((1,), 4)
    information = parse_information(text[: place % len(text)] + noise)
    assert information is None or information.firmware.isprintable()
