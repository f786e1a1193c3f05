"""Open a rosbag, find the controller's topics in it and read them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from rosbags.interfaces import Connection
from rosbags.rosbag2 import Reader

from flexjoint_adaptive._progress import delayed_bar
from flexjoint_adaptive.logs import mcap
from flexjoint_adaptive.logs.decode import ARRAY, DIAGNOSTICS, JOINTS, STATE, Decoder
from flexjoint_adaptive.logs.recording import Recording

_OURS = ("sliding_error", "parameter_estimates")
# Not every law has these.
_LEARNED = ("servo_lag", "friction", "stiffness", "load", "dead_time", "external_torque")
_OPTIONAL = (*_LEARNED, "stiffness_presets")
_MOST_STATUSES = 5000  # Of all nodes, among which the controller's first is looked for.
_MAGIC = {".mcap": b"\x89MCAP", ".db3": b"SQLite format 3"}


class _Unfit(ValueError):
    """The bag is sound, but does not hold what is needed."""


def _is_cut(file: Path) -> bool:
    return file.suffix == ".mcap" and file.is_file() and mcap.is_unclosed(file)


@contextmanager
def _opened(path: Path) -> Iterator[list[Reader]]:
    """The readers of a bag's parts. Whatever fails within becomes a ValueError that names it."""
    sources = _sources(path)
    try:
        with ExitStack() as stack:
            folder = Path(stack.enter_context(TemporaryDirectory()))
            whole = [mcap.close_copy(s, folder / s.name) if _is_cut(s) else s for s in sources]
            yield [stack.enter_context(Reader(source)) for source in whole]
    except _Unfit as error:
        raise ValueError(f"{path} {error}") from None
    except PermissionError:
        raise
    except Exception as error:  # Each storage and decompressor has errors of its own.
        cause = str(error).rstrip(".") or type(error).__name__
        raise ValueError(f"{path} is cut short or damaged ({cause})") from None


def _sources(path: Path) -> list[Path]:
    """The bag; or its files, if the recorder died before it wrote metadata.yaml."""
    if not path.exists():
        raise ValueError(f"{path} does not exist")
    if path.is_dir():
        files = [file for file in path.iterdir() if file.suffix in _MAGIC]
        if (path / "metadata.yaml").exists() and not any(map(_is_cut, files)):
            return [path]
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
            raise _Unfit(f"has no controller {wanted}; it has {', '.join(known) or 'none'}")
    if len(found) > 1:
        raise _Unfit(f"holds several controllers; choose with --controller: {', '.join(found)}")
    namespaces = owners("motor_commands") or [""]
    return found[0] if found else f"{namespaces[0]}/adaptive_controller"


def _told(readers: Sequence[Reader], controller: str) -> dict[str, str]:
    """The controller's first diagnostics that name its topics, which may have been remapped."""
    seen = Recording("", controller, 0.0, 0.0, {}, [])
    decode = Decoder(seen).by_type[DIAGNOSTICS]
    for reader in readers:
        some = [c for c in reader.connections if c.topic == "/diagnostics"]
        for _, _, data in islice(reader.messages(some) if some else (), _MOST_STATUSES):
            with suppress(Exception):  # The page counts damaged messages.
                decode("", 0.0, bytes(data))
            if "law" in seen.latest():
                break
    return seen.latest()


def _others(connections: Sequence[Connection], key: str, chosen: str) -> str:
    """The `chosen` topic for the states or the commands; or else the only one that can be meant."""
    kind, flag = (JOINTS, "--states") if key == "joint_states" else (ARRAY, "--commands")
    found = sorted({c.topic for c in connections if c.msgtype == kind})
    if not chosen:
        found = [topic for topic in found if kind == JOINTS or "command" in topic]
    elif (topic := "/" + chosen.strip("/")) in found:
        return topic
    if chosen or len(found) > 1:
        raise _Unfit(f"has these topics to choose from with {flag}: {', '.join(found) or 'none'}")
    return found[0] if found else ""


def _topics(
    controller: str,
    connections: Sequence[Connection],
    told: Mapping[str, str],
    chosen: Mapping[str, str],
) -> dict[str, tuple[str, str]]:
    """The key and type of each topic that a report can use."""
    topics = {"/diagnostics": ("diagnostics", DIAGNOSTICS)}
    topics[f"{controller}/controller_state"] = "controller_state", STATE
    topics.update({f"{controller}/{key}": (key, ARRAY) for key in (*_OURS, *_LEARNED)})
    namespace, present = controller.rpartition("/")[0], {c.topic for c in connections}
    for key in ("joint_states", "motor_commands", "stiffness_presets"):
        topic = told.get(f"topic.{key}", f"{namespace}/{key}")
        if topic not in present and f"/{key}" in present:
            topic = f"/{key}"
        if key in chosen and (chosen[key] or (topic not in present and not told)):
            topic = _others(connections, key, chosen[key]) or topic
        topics[topic] = key, JOINTS if key == "joint_states" else ARRAY
    return topics


def _read(
    path: Path, readers: list[Reader], wanted: str | None, every_state: bool, own: Mapping[str, str]
) -> Recording:
    connections = [c for reader in readers for c in reader.connections if c.msgcount]
    controller = _controller(connections, wanted)
    topics = _topics(controller, connections, _told(readers, controller), own)
    usable = [c for c in connections if c.topic in topics and c.msgtype == topics[c.topic][1]]
    if not usable:
        names = sorted({c.topic for c in connections})
        listed = ", ".join(names[:8]) + (", ..." if len(names) > 8 else "")
        raise _Unfit(f"has none of the controller's topics; it has {listed or 'no messages'}")
    start = min(reader.start_time for reader in readers)
    duration = 1e-9 * (max(reader.end_time for reader in readers) - start)
    counts = dict.fromkeys(sorted(c.topic for c in usable), 0)
    missing = [t for t, (key, _) in topics.items() if t not in counts and key not in _OPTIONAL]
    recording = Recording(path.name, controller, 1e-9 * start, duration, counts, missing)
    decoder = Decoder(recording, every_state)
    handlers = {topic: (key, decoder.by_type[kind]) for topic, (key, kind) in topics.items()}
    chosen = [(r, [c for c in r.connections if any(c is u for u in usable)]) for r in readers]
    messages = (message for r, some in chosen if some for message in r.messages(some))
    total = sum(c.msgcount for c in usable)
    # Short bags show no bar; a log file gets a line of it now and then.
    with delayed_bar(messages, "reading", total, unit=" messages", mininterval=0.5) as bar:
        for connection, stamp, data in bar:
            key, handle = handlers[connection.topic]
            counts[connection.topic] += 1
            try:
                handle(key, 1e-9 * (stamp - start), bytes(data))
            except Exception:  # Damaged bytes fail in any way; the page counts them.
                recording.unreadable += 1
    if recording.unreadable == sum(counts.values()):
        raise _Unfit("is damaged: none of its messages can be read")
    return recording


def read_bag(
    path: Path,
    controller: str | None = None,
    every_state: bool = False,
    states: str = "",
    commands: str = "",
) -> Recording:
    """The recording of `controller`, or of the only one. A ValueError says why there is none.

    `states` and `commands` name those topics, where they are not the controller's and not plain.
    """
    own = {"joint_states": states, "motor_commands": commands}
    with _opened(path) as readers:
        recording = _read(path, readers, controller, every_state, own)
    recording.cut_short = any(map(_is_cut, _sources(path)))
    return recording
