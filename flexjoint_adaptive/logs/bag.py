"""Open a rosbag, find the controller's topics in it and read them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from rosbags.interfaces import Connection
from rosbags.rosbag2 import Reader
from tqdm import tqdm

from flexjoint_adaptive.logs.decode import ARRAY, DIAGNOSTICS, JOINTS, STATE, Decoder
from flexjoint_adaptive.logs.recording import Recording

_OURS = ("sliding_error", "parameter_estimates")
_LEARNED = ("servo_lag", "friction", "stiffness", "load", "dead_time")  # Not by every law.
_OPTIONAL = (*_LEARNED, "stiffness_presets")
_MAGIC = {".mcap": b"\x89MCAP", ".db3": b"SQLite format 3"}


class _NoReport(ValueError):
    """The bag is sound, but does not hold what a report needs."""


def _sources(path: Path) -> list[Path]:
    """The bag; or its files, if the recorder died before it wrote metadata.yaml."""
    if not path.exists():
        raise ValueError(f"{path} does not exist")
    if path.is_dir():
        if (path / "metadata.yaml").exists():
            return [path]
        files = [file for file in path.iterdir() if file.suffix in _MAGIC]
        if files:
            return sorted(files, key=lambda file: (len(file.name), file.name))
    elif path.suffix in _MAGIC:
        with path.open("rb") as file:
            if file.read(16).startswith(_MAGIC[path.suffix]):
                return [path]
    raise ValueError(f"{path} is not a ROS 2 bag; give a bag's folder, or an .mcap or .db3 file")


def _controller(connections: Sequence[Connection], wanted: str | None) -> str:
    """The node whose topics these are."""

    def owners(*endings: str) -> list[str]:
        parts = (connection.topic.rpartition("/") for connection in connections)
        return sorted({node for node, _, ending in parts if ending in endings})

    found = owners(*_OURS) or owners("controller_state")
    if wanted:
        known = owners(*_OURS, "controller_state")
        found = [node for node in known if node == "/" + wanted.strip("/")]
        if not found:
            raise _NoReport(f"has no controller {wanted}; it has {', '.join(known) or 'none'}")
    if len(found) > 1:
        raise _NoReport(f"holds several controllers; choose with --controller: {', '.join(found)}")
    namespaces = owners("motor_commands") or [""]
    return found[0] if found else f"{namespaces[0]}/adaptive_controller"


def _topics(controller: str, present: set[str]) -> dict[str, tuple[str, str]]:
    """The key and type of each topic that a report can use."""
    topics = {"/diagnostics": ("diagnostics", DIAGNOSTICS)}
    topics[f"{controller}/controller_state"] = "controller_state", STATE
    topics.update({f"{controller}/{key}": (key, ARRAY) for key in (*_OURS, *_LEARNED)})
    namespace = controller.rpartition("/")[0]
    for key in ("joint_states", "motor_commands", "stiffness_presets"):
        topic = f"{namespace}/{key}"
        if topic not in present and f"/{key}" in present:
            topic = f"/{key}"
        topics[topic] = key, JOINTS if key == "joint_states" else ARRAY
    return topics


def _read(path: Path, readers: list[Reader], wanted: str | None) -> Recording:
    connections = [c for reader in readers for c in reader.connections if c.msgcount]
    controller = _controller(connections, wanted)
    topics = _topics(controller, {c.topic for c in connections})
    usable = [c for c in connections if c.topic in topics and c.msgtype == topics[c.topic][1]]
    if not usable:
        names = sorted({c.topic for c in connections})
        listed = ", ".join(names[:8]) + (", ..." if len(names) > 8 else "")
        raise _NoReport(f"has none of the controller's topics; it has {listed or 'no messages'}")
    start = min(reader.start_time for reader in readers)
    duration = 1e-9 * (max(reader.end_time for reader in readers) - start)
    counts = dict.fromkeys(sorted(c.topic for c in usable), 0)
    missing = [t for t, (key, _) in topics.items() if t not in counts and key not in _OPTIONAL]
    recording = Recording(path.name, controller, 1e-9 * start, duration, counts, missing)
    decoder = Decoder(recording)
    handlers = {topic: (key, decoder.by_type[kind]) for topic, (key, kind) in topics.items()}
    chosen = [(r, [c for c in r.connections if any(c is u for u in usable)]) for r in readers]
    messages = (message for r, some in chosen if some for message in r.messages(some))
    total = sum(c.msgcount for c in usable)
    # Short bags show no bar; a log file gets a line of it now and then.
    with tqdm(messages, "reading", total, unit=" messages", delay=1.0, mininterval=0.5) as bar:
        for connection, stamp, data in bar:
            key, handle = handlers[connection.topic]
            counts[connection.topic] += 1
            try:
                handle(key, 1e-9 * (stamp - start), bytes(data))
            except Exception:  # Damaged bytes fail in any way; the page counts them.
                recording.unreadable += 1
    if recording.unreadable == sum(counts.values()):
        raise _NoReport("is damaged: none of its messages can be read")
    return recording


def read_bag(path: Path, controller: str | None = None) -> Recording:
    """The recording of `controller`, or of the only one. A ValueError says why there is none."""
    sources = _sources(path)
    try:
        with ExitStack() as stack:
            return _read(path, [stack.enter_context(Reader(s)) for s in sources], controller)
    except _NoReport as error:
        raise ValueError(f"{path} {error}") from None
    except PermissionError:
        raise
    except Exception as error:  # Each storage and decompressor has errors of its own.
        mcap = path.suffix == ".mcap" or (path.is_dir() and any(path.glob("*.mcap")))
        repair = "; `mcap recover` can save what was written" if mcap else ""
        cause = str(error).rstrip(".") or type(error).__name__
        raise ValueError(f"{path} is cut short or damaged ({cause}){repair}") from None
