"""The stock follower, with a controller between its actions and its arm's servos."""

import gc
import logging
import math
from typing import Any

from lerobot.robots.so_follower import SOFollower
from lerobot.robots.utils import ensure_safe_goal_position
from lerobot.utils.decorators import check_if_not_connected

from flexjoint_adaptive._follower.follower import Follower
from flexjoint_adaptive._follower.health import Health
from flexjoint_adaptive._follower.steering import Steering
from flexjoint_adaptive.settings.files import read_description
from lerobot_robot_flexjoint._bus import Joints, SharedBus
from lerobot_robot_flexjoint._config import FlexjointFollowerConfig

_GRIPPER = "gripper"  # Its job is to press, so its actions pass through.
_LOG = logging.getLogger(__name__)


class FlexjointFollower(SOFollower):
    """It keeps the stock follower's `name`, and with that its calibration and its datasets."""

    config_class = FlexjointFollowerConfig
    bus: SharedBus

    def __init__(self, config: FlexjointFollowerConfig) -> None:
        self.follower: Follower | None = None
        self._configured = False
        super().__init__(config)
        self.bus = SharedBus(config.port, self.bus.motors, self.calibration)
        self._parameters = {"record": str(config.record or "")}
        if config.urdf:
            self._parameters["robot_description"] = read_description(config.urdf)

    def connect(self, calibrate: bool = True) -> None:
        self._configured = False
        super().connect(calibrate)
        self._configured = True
        if self.bus.calibration:
            self._start()

    def calibrate(self) -> None:
        """The ranges may change, so the controller starts anew."""
        self._stop()
        super().calibrate()
        if self._configured:
            self._start()

    @check_if_not_connected
    def send_action(self, action: dict[str, Any]) -> dict[str, Any]:
        """Returns the target, as the stock follower does, and not our setpoint."""
        if self.follower is None:
            return super().send_action(action)
        goals = {key.removesuffix(".pos"): x for key, x in action.items() if key.endswith(".pos")}
        if not all(map(math.isfinite, goals.values())):
            raise ValueError(f"an action takes finite numbers, not {action}")
        if self.config.max_relative_target is not None:
            present = self.bus.sync_read("Present_Position", num_retry=self.config.num_read_retries)
            pairs = {name: (goal, present[name]) for name, goal in goals.items()}
            goals = ensure_safe_goal_position(pairs, self.config.max_relative_target)
        ticks = self.bus.ticks(goals)
        if _GRIPPER in ticks:
            self.bus.sync_write("Goal_Position", {_GRIPPER: ticks.pop(_GRIPPER)}, normalize=False)
        if ticks:
            self.follower.aim(ticks)
        return {f"{name}.pos": goal for name, goal in goals.items()}

    def disconnect(self) -> None:
        try:
            self._stop()
        finally:
            super().disconnect()

    def _start(self) -> None:
        calibration = {name: one for name, one in self.bus.calibration.items() if name != _GRIPPER}
        joints = Joints(self.bus, list(calibration))
        ranges = {name: (one.range_min, one.range_max) for name, one in calibration.items()}
        memory = self.calibration_fpath.with_suffix(
            ".flexjoint_urdf.yaml" if self.config.urdf else ".flexjoint.yaml"
        )
        overloads, hottest, patience = (
            joints.read(register, self.config.num_read_retries)
            for register in ("Overload_Torque", "Max_Temperature_Limit", "Protection_Time")
        )
        shares = {name: percent / 100 for name, percent in overloads.items()}
        health = Health(shares, hottest, min(patience.values()) / 100)  # It counts 10 ms.
        self.follower = Follower(joints, Steering(ranges, memory, self._parameters), health)
        self.bus.before_release = self.follower.release
        gc.freeze()  # A full collection of PyTorch's objects would stop our thread for 0.3 s.
        self.follower.start()
        _LOG.info("flexjoint steers %s, and keeps what it learns in %s", ", ".join(ranges), memory)

    def _stop(self) -> None:
        follower, self.follower = self.follower, None
        if follower:
            follower.stop()
            gc.unfreeze()
