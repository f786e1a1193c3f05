import pytest
from robot_link import RobotLink


@pytest.fixture(scope="package")
def shared_link(ros, tmp_path_factory):
    """One controller process for all tests that leave it fit for the next."""
    from ros_support import Probe

    with Probe(tmp_path_factory.mktemp("logs")) as probe:
        yield RobotLink(probe)


@pytest.fixture
def link(shared_link):
    """The shared controller, holding both links at zero. What the test subscribes to is dropped."""
    probe = shared_link.probe
    assert shared_link.process.running, shared_link.process.log
    shared_link.start()
    for plant in shared_link.plants.values():
        plant.blocked = False
    shared_link.go(0.0, 0.0, seconds=0.1 if shared_link.is_at(0.0, 0.0) else 0.8)
    del shared_link.setpoints[:-1]
    before = list(probe.subscriptions)
    yield shared_link
    for subscription in [one for one in probe.subscriptions if one not in before]:
        probe.destroy_subscription(subscription)
    assert shared_link.process.running, shared_link.process.log
    assert "Traceback" not in shared_link.process.log
