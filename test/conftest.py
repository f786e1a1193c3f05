"""Keep the whole run off the network and off real robots, before anything imports ROS."""

import os
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from flexjoint_adaptive.processes import isolate

sys.path.insert(0, str(Path(__file__).parent))  # For ros_support; pytest 6 has no `pythonpath`.

isolate()
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"  # Else an int in a float field is silently corrupted.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As in the nodes.
os.environ["MPLBACKEND"] = "Agg"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    lines = Path(__file__).with_name("slow.txt").read_text().splitlines()
    names = [line for line in lines if not line.startswith("#")]
    for item in items:
        if any(name in item.nodeid for name in names):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def ros(tmp_path_factory):
    """rclpy, initialised on this run's own domain."""
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    os.environ["ROS_LOG_DIR"] = str(tmp_path_factory.mktemp("ros_log"))
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    yield rclpy
    rclpy.try_shutdown()


@pytest.fixture
def probe(ros, tmp_path):
    """A probe in a fresh namespace; the processes it started end with the test."""
    from ros_support import Probe

    with Probe(tmp_path) as node:
        yield node


@pytest.fixture(scope="module")
def module_probe(ros, tmp_path_factory):
    """The same, for tests that share their nodes."""
    from ros_support import Probe

    with Probe(tmp_path_factory.mktemp("logs")) as node:
        yield node


@pytest.fixture
def bench(tmp_path):
    """Emulated devices, and the host's side opened on them."""
    from devices import Bench

    with ExitStack() as stack:
        made = Bench(tmp_path, stack)
        yield made
    assert not any(device.destructive for device in getattr(made, "devices", []))
