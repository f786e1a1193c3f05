"""LeRobot's SO followers under flexjoint_adaptive: `--robot.type=so101_flexjoint`."""

from lerobot_robot_flexjoint._config import FlexjointFollowerConfig
from lerobot_robot_flexjoint._robot import FlexjointFollower

__all__ = ["FlexjointFollower", "FlexjointFollowerConfig"]
