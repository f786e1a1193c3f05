"""Start nodes as child processes that stay on this computer and never outlive their parent."""

from __future__ import annotations

import ctypes
import json
import os
import random
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import yaml

DOMAINS = range(1, 102)  # Higher ids reach into Linux's ephemeral ports; 0 is every robot's.
_PR_SET_PDEATHSIG = 1
_claims: list[socket.socket] = []


def claim_domain() -> int:
    """A domain id that nothing on this computer uses, reserved until this process ends."""
    for domain in random.SystemRandom().sample(DOMAINS, len(DOMAINS)):
        # DDS gives a domain 250 ports: its first participant takes +10, and none takes +9.
        first_port = 7400 + 250 * domain
        if str(domain) != os.environ.get("ROS_DOMAIN_ID") and (probe := _bind(first_port + 10)):
            probe.close()
            if claim := _bind(first_port + 9):
                _claims.append(claim)
                return domain
    raise OSError(f"every ROS domain from {DOMAINS[0]} to {DOMAINS[-1]} is in use")


def _bind(port: int) -> socket.socket | None:
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        udp.bind(("127.0.0.1", port))
    except OSError:
        udp.close()
        return None
    return udp


def isolate() -> None:
    """Keep this process and its children away from real robots. Call it before `rclpy.init`."""
    os.environ["ROS_DOMAIN_ID"] = str(claim_domain())
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY"):
        os.environ.pop(name, None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def node_command(
    name: str,
    files: Iterable[str | Path] = (),
    parameters: Mapping[str, Any] | None = None,
    namespace: str = "",
) -> list[str]:
    """The command line of one of our nodes. Later files win, and `parameters` win over all."""
    command = [sys.executable, "-m", "flexjoint_adaptive.nodes", name, "--ros-args"]
    for file in files:
        command += ["--params-file", str(file)]
    for key, value in (parameters or {}).items():
        command += ["-p", f"{key}:={_yaml(value)}"]
    return command + (["-r", f"__ns:=/{namespace.strip('/')}"] if namespace else [])


def _yaml(value: Any) -> str:
    """All text is quoted: rcl would read a joint named n as false."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_yaml, value))}]"
    if isinstance(value, str | Path):
        return json.dumps(str(value), ensure_ascii=False)
    return yaml.safe_dump(value).partition("\n")[0]


def spawn(command: Sequence[str | Path], log: Path, **options: Any) -> subprocess.Popen[bytes]:
    """Start a process that writes to `log`, and gets SIGTERM even if this one is killed.

    Linux ties that signal to the calling thread, so call this from the main one.
    """
    on_parent_death = None
    if sys.platform == "linux":
        on_parent_death = partial(_end_with, os.getpid(), ctypes.CDLL(None).prctl)
    with log.open("wb") as output:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            preexec_fn=on_parent_death,
            **options,
        )


def _end_with(parent: int, prctl: Callable[[int, int], int]) -> None:
    """Runs in the child before its program does. The parent may die at any point of this."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # The parent's handler would swallow it.
    prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM))
    if os.getppid() != parent:
        os._exit(1)


def end(processes: Sequence[subprocess.Popen[bytes]], patience: float = 5.0) -> None:
    """Ask the processes to stop, and kill any that takes longer than `patience` [s]."""
    for process in processes:
        process.terminate()
    for process in processes:
        try:
            process.wait(patience)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


class Children:
    """Named child processes, with their logs in a `folder`. All end with the `with` block."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory()
        self.folder = Path(self._folder.name)
        self._started: dict[str, tuple[subprocess.Popen[bytes], Path]] = {}

    def __enter__(self) -> Children:
        return self

    def __exit__(self, *_: object) -> None:
        end([process for process, _ in reversed(self._started.values())])
        self._folder.cleanup()

    @property
    def any_ended(self) -> bool:
        return any(process.poll() is not None for process, _ in self._started.values())

    def start(self, name: str, command: Sequence[str | Path]) -> int:
        """Returns its process id."""
        log = self.folder / f"{len(self._started)}.log"
        process = spawn(command, log, env={**os.environ, "ROS_LOG_DIR": str(self.folder)})
        self._started[name] = process, log
        return process.pid

    def log(self, name: str) -> list[str]:
        return self._started[name][1].read_text(errors="replace").splitlines()

    def check(self, finite: Container[str] = ()) -> None:
        """Raise if one has ended, unless it is among the `finite` ones and has succeeded."""
        for name, (process, _) in self._started.items():
            if (code := process.poll()) or (code == 0 and name not in finite):
                raise self.failure(name, f"ended with code {code}")

    def failure(self, name: str, what: str) -> ChildProcessError:
        """The error to raise, with its last words."""
        return ChildProcessError(" ".join([f"{name} {what}.", *self.log(name)[-1:]]))
