"""The parameters that a calibration starts from, and the file that it makes of them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flexjoint_adaptive.control.robot import Robot
from flexjoint_adaptive.identify import robot_file
from flexjoint_adaptive.identify.joint import USUAL_INERTIA, Identified
from flexjoint_adaptive.identify.robot_file import Values
from flexjoint_adaptive.settings import _rigid, controller, execution
from flexjoint_adaptive.settings._sections import CONTROLLER, SIMULATOR, owners
from flexjoint_adaptive.settings.files import EVERY_NODE, node_of
from flexjoint_adaptive.settings.robot import build_robot

_FOUND = ("springs.", "identified.", "gains.")  # What a calibration replaces, or outdates.
_SHARED = ("joints", "motors.")  # With every node.
_OWN = (CONTROLLER, SIMULATOR)  # The nodes whose sections a calibration writes.
_SCENE = ("lockstep", "tool.frame", "arm.table", "arm.table_friction")  # No figures of the robot.
_CHOSEN = ("limits.", "rate", "encoder_step.")  # The owner's word on these stands.
_ANY_SPRING = {"sinh": [1.0], "antagonistic": [1.0, 1.0]}  # Models that need no guess to be kept.


class Start:
    """`given` is the controller's parameters, which need no spring and no inertia.

    `values` completes them with any spring. If the joints are `coupled`, `robot` has the owner's
    springs at the joints that are `guessed`.
    """

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.given = dict(given)
        self.values = controller.complete(_with_any_springs(given), execution.TABLE)
        self.robot: Robot = build_robot(self.values)
        self.guessed: list[str] = []
        self.coupled = bool(given.get("robot_description")) and (
            len(self.chains()) < len(self.robot.joints)
        )
        if self.coupled:
            self.robot = build_robot(controller.complete(self._with_guesses(), execution.TABLE))

    def chains(self) -> list[Any]:
        """The URDF's `chains`, which are copies."""
        return self.robot.dynamics.chains()  # type: ignore[attr-defined]

    def news(self, found: Values) -> Values:
        """Of what was `found`, all that does not overrule a choice of the owner's."""
        return {k: v for k, v in found.items() if not (k in self.given and k.startswith(_CHOSEN))}

    def file(self, found: Mapping[str, Identified], sections: Mapping[str, Values]) -> str:
        """The given parameters, with what was `found` in the place of any guesses.

        Of the `sections` that they were read from, it keeps all that other nodes need.
        """
        outdated = tuple(f"{group}{name}." for group in _FOUND for name in found)
        values = {key: value for key, value in self.given.items() if not key.startswith(outdated)}
        for name, one in found.items():
            values |= one.controller
            if not one.motors:
                values.pop(f"motors.{name}", None)
        shared = {key: values.pop(key) for key in list(values) if key.startswith(_SHARED)}
        others: dict[str, Values] = {}
        scene: Values = {}
        for section, keys in sections.items():
            if node_of(section) in (*EVERY_NODE, SIMULATOR) and self.coupled:
                scene |= {key: keys[key] for key in _SCENE if key in keys}
            if node_of(section) in EVERY_NODE:
                needed = [key for key in keys if _others_need(key) and not key.startswith(_SHARED)]
                shared |= {key: values.pop(key, keys[key]) for key in needed}
            elif node_of(section) not in _OWN:
                others[section] = keys
        twins = {name: one.twin | scene for name, one in found.items()}
        return robot_file.text(report(found), values, twins, shared, others)

    def _with_guesses(self) -> Values:
        values, given = _with_any_springs(self.given), self.given
        values |= {key: value for key, value in given.items() if key.startswith("identified.")}
        inertias = self.robot.home_inertia()
        for joint, inertia in zip(self.values["joints"], inertias, strict=True):
            model, initial, exponent = (
                f"springs.{joint}.{key}" for key in ("model", "initial", "exponent")
            )
            values[initial] = [_rigid.stiffness(inertia)]
            values |= {exponent: given[exponent]} if exponent in given else {}
            if given.get(model) and given.get(initial) is not None:
                values |= {model: given[model], initial: given[initial]}
                self.guessed.append(joint)
            elif given.get(model) == _rigid.RIGID:  # The controller makes this guess itself.
                self.guessed.append(joint)
            elif usual := _ANY_SPRING.get(str(given.get(model))):
                values |= {model: given[model], initial: usual}
        return values


def report(found: Mapping[str, Identified]) -> list[str]:
    """Lines for a person, with what needs attention first."""
    warnings = [f"Warning: {warning}" for one in found.values() for warning in one.warnings]
    return [*warnings, *(line for one in found.values() for line in one.lines)]


def _others_need(key: str) -> bool:
    """The twin has a URDF of its own or none, which one for every node would overrule."""
    return key != "robot_description" and not (owners(key) and set(owners(key)) <= set(_OWN))


def _with_any_springs(given: Mapping[str, Any]) -> Values:
    """Enough for a controller, whose intake and limits are all that is used."""
    values = {key: value for key, value in given.items() if not key.startswith(_FOUND)}
    for joint in controller.joints_of(given):
        model = _rigid.RIGID if _rigid.joints_among(given, [joint]) else "linear"
        values |= {f"springs.{joint}.model": model, f"springs.{joint}.initial": [1.0]}
        values.setdefault(f"inertia.{joint}", USUAL_INERTIA)
    return values | {"law": "composite"}
