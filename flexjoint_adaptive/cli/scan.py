"""List the qbmoves on a serial port. Only questions are sent, so nothing moves."""

from __future__ import annotations

import argparse
from contextlib import closing

from tqdm import tqdm

from flexjoint_adaptive.qbmove.bus import REPLY_TIMEOUT, Bus
from flexjoint_adaptive.qbmove.device import Device, finish
from flexjoint_adaptive.qbmove.errors import DeviceError
from flexjoint_adaptive.qbmove.port import BAUD_RATES, Port
from flexjoint_adaptive.qbmove.scan import PATIENCE, find_ids

# The likely ids are asked again at the end, when any cut-off frame has been flushed out.
_ALL_IDS = [*range(1, 256), *range(1, 11)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("port", nargs="?", default="/dev/ttyUSB0", help="(/dev/ttyUSB0)")
    parser.add_argument("--port", dest="named_port", help=argparse.SUPPRESS)
    parser.add_argument("--ids", type=int, nargs="+", help="ask only these (1 to 255)")
    parser.add_argument("--baud-rate", type=int, choices=BAUD_RATES, default=BAUD_RATES[0])


def run(args: argparse.Namespace) -> int:
    with closing(Port(args.named_port or args.port, args.baud_rate)) as port:
        bus = Bus(port, PATIENCE)
        ids = tqdm(3 * args.ids if args.ids else _ALL_IDS, "ids", leave=False, disable=None)
        found = find_ids(bus, ids, REPLY_TIMEOUT)
        if not found:
            raise DeviceError(
                f"no device answers on {port.path} at {args.baud_rate} baud; check the power and "
                "the cable, or try the other --baud-rate"
            )
        return max([_show(Device(bus, number)) for number in found])


def _show(device: Device) -> int:
    """Print one device, or why it cannot be read; the others are still worth listing."""
    try:
        found = finish(device.identify())
        active = finish(device.insist(device.is_active))
        reading = finish(device.insist(device.read))
    except DeviceError as error:
        print(f"id {device.id}: {error}")
        return 1
    first, second = reading.motors
    largest = "not stated" if found.max_preset is None else f"{found.max_preset:.3f} rad"
    notes = {
        "no motor supply": not found.supplied,
        "active at start-up": found.starts_active,
        "follows its shaft encoder": not found.follows_host,
    }
    state = [f"{found.mode_name} control", f"motors {'on' if active else 'unknown'}"]
    limits = [f"motor {n} {a:.3f} to {b:.3f} rad" for n, (a, b) in enumerate(found.limits, start=1)]
    print(f"id {device.id}: firmware {found.firmware}")
    print("  state   " + ", ".join(state + [note for note, so in notes.items() if so]))
    print("  limits  " + ", ".join(limits))
    print(f"  angles  shaft {reading.shaft:.3f}, motor 1 {first:.3f}, motor 2 {second:.3f} rad")
    print(f"  preset  {(first - second) / 2:.3f} rad, largest {largest}")
    return 0
