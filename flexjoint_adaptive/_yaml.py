"""Find out quickly whether a YAML text is of a size that any parser can take."""

from __future__ import annotations

import math

import yaml

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def check_extent(
    text: str | bytes, deepest: int, most_entries: int, longest: float = math.inf
) -> bool:
    """Whether it has an explicit end. A ValueError if it is too large.

    Its entries are its keys and values, with every alias written out. None may be longer than
    `longest` characters.
    """
    entries, sizes, ended = 0, {}, False
    open_: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            open_.append((event.anchor, entries))
            sizes[event.anchor] = most_entries  # It must not hold itself.
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = open_.pop()
            sizes[anchor] = entries - before
        elif isinstance(event, yaml.DocumentEndEvent):
            ended = bool(event.explicit)
        elif isinstance(event, yaml.ScalarEvent) and len(event.value) > longest:
            raise ValueError(f"it has a key or value of more than {longest} characters")
        entries += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if len(open_) > deepest:
            raise ValueError(f"it is nested more than {deepest} levels deep")
        if entries > most_entries:
            raise ValueError(f"it has more than {most_entries} keys and values")
    return ended
