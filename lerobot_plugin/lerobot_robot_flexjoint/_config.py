"""The options of the robot types `so100_flexjoint` and `so101_flexjoint`."""

from dataclasses import dataclass
from pathlib import Path

from lerobot.robots.config import RobotConfig
from lerobot.robots.so_follower.config_so_follower import SOFollowerConfig


@RobotConfig.register_subclass("so101_flexjoint")
@RobotConfig.register_subclass("so100_flexjoint")
@dataclass
class FlexjointFollowerConfig(RobotConfig, SOFollowerConfig):
    """All of the stock follower's options, and two more."""

    # The arm's URDF, with each joint's zero in the middle of its range. It is not needed.
    urdf: Path | None = None
    # A CSV file to log the run in, for `flexjoint report`.
    record: Path | None = None
