"""The parameters of `trajectory_player`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flexjoint_adaptive.settings.parameter import Parameter, ParameterError, resolve

PAPER_PRESETS = [0.5, 0.35]

# fmt: off
TABLE = (
    Parameter("joints", "texts", None, "The joints to move.", derived="all of the controller's"),
    Parameter("motors.<joint>", "texts", None, "Not used; it lets all nodes share one file.",
              derived="none"),
    Parameter("robot_description", "text", "", "Not used; it lets all nodes share one file."),
    Parameter("controller", "text", "adaptive_controller", "The name of the controller's node."),
    Parameter("file", "text", "",
              "A CSV file of time and joint angles, played instead of the paper's motion."),
    Parameter("loop", "flag", False, "Repeat the motion until the node is stopped."),
    Parameter("cycles", "integer", None,
              "How often the motion is played; 0 is the same as `loop`. A cycle of the paper's "
              "motion is two periods, 13 s.", "", 0, 1_000_000,
              derived="5 for the paper's motion, 1 for a file"),
    Parameter("scale", "number", None, "A factor on every angle.", "", 0.0, 100.0,
              derived="1; if the paper's motion then breaks a limit, 70 % of the most that fits"),
    Parameter("presets", "numbers", None,
              "The stiffness preset of each cycle, in turn, for each of the controller's joints.",
              "rad", 0.0, 3.2, derived="0.5 and 0.35 for the paper's motion, none for a file"),
    Parameter("send_presets", "flag", True, "False leaves the stiffness as it is."),
)
# fmt: on


def complete(given: Mapping[str, Any]) -> dict[str, Any]:
    """Every checked value. `joints` and `scale` stay None where the controller decides them."""
    values = resolve(TABLE, given)
    if values["loop"] and values["cycles"]:
        raise ParameterError(
            f"parameters 'loop' and 'cycles' ({values['cycles']}) contradict each other; give one"
        )
    if values["cycles"] is None:
        values["cycles"] = 0 if values["loop"] else 1 if values["file"] else 5
    if values["presets"] is None and not values["file"]:
        values["presets"] = PAPER_PRESETS
    return values
