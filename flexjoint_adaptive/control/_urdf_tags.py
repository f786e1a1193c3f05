"""What a URDF says of its joints that Pinocchio's model leaves out: mimics and soft limits."""

from __future__ import annotations

import math
from collections.abc import Container
from html.parser import HTMLParser
from typing import NamedTuple

_LONGEST_LINE = 100  # Of joints that mimic each other in turn.


class Mimic(NamedTuple):
    """A joint that stands at `multiplier` times its `leader`, plus `offset`."""

    leader: str
    multiplier: float
    offset: float


class JointTags(HTMLParser):
    """By joint. It reads as leniently as urdfdom does, which Python's XML parsers do not."""

    def __init__(self, urdf: str) -> None:
        super().__init__()
        self.soft_limits: dict[str, tuple[float, float]] = {}
        self._mimics: dict[str, Mimic] = {}
        self._joint = ""
        if "<mimic" in urdf or "<safety_controller" in urdf:
            self.feed(urdf)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {key: value for key, value in attrs if value}
        if tag == "joint":
            self._joint = given.get("name", "")
        elif tag == "mimic" and self._joint:
            factors = float(given.get("multiplier", 1.0)), float(given.get("offset", 0.0))
            self._mimics[self._joint] = Mimic(given.get("joint", ""), *factors)
        elif tag == "safety_controller" and self._joint:
            self.soft_limits[self._joint] = (
                float(given.get("soft_lower_limit", -math.inf)),
                float(given.get("soft_upper_limit", math.inf)),
            )

    def handle_endtag(self, tag: str) -> None:
        self._joint = "" if tag == "joint" else self._joint

    def mimics(self, controlled: Container[str], movable: Container[str]) -> dict[str, Mimic]:
        """Each with the leader at the end of its line. A `controlled` joint mimics none."""
        own = {
            name: mimic
            for name, mimic in self._mimics.items()
            if name not in controlled and name in movable and mimic.leader in movable
        }
        found = {}
        for name, (leader, multiplier, offset) in own.items():
            for _ in range(_LONGEST_LINE):
                if leader in own:
                    leader, factor, shift = own[leader]
                    multiplier, offset = multiplier * factor, offset + multiplier * shift
            if leader in own:
                raise ValueError(f"joint '{name}' mimics one that mimics another, without end")
            found[name] = Mimic(leader, multiplier, offset)
        return found
