"""The headings of the table that `Tracker` records."""

FORMAT = "# flexjoint record, format 1"
"""The file's first line. The headings come next."""
TIME, LAW, EVENTS = "time", "law", "events"


def column(joint: str, figure: str) -> str:
    return f"{joint}:{figure}"
