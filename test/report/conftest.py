"""The report's tests need rosbags, which a ROS installation does not bring."""

from functools import partial
from importlib.util import find_spec

import pytest

collect_ignore_glob = [] if find_spec("rosbags") and find_spec("jinja2") else ["test_*.py"]


@pytest.fixture
def write_bag(tmp_path):
    import bag_support

    return partial(bag_support.write_bag, tmp_path)
