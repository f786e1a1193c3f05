"""Fit the files in views/ to one joint of a controller in some namespace."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

from flexjoint_adaptive.resources import share_directory
from flexjoint_adaptive.settings.files import read_parameters
from flexjoint_adaptive.settings.parameter import Parameter, ParameterError

CONTROLLER = "adaptive_controller"
RIG_JOINT = "qbmove1_shaft_joint"
RECORDED = ("joint_states", "motor_commands", "stiffness_presets")
TELEMETRY = (
    "controller_state",
    "tracking_error",
    "sliding_error",
    "parameter_estimates",
    "servo_lag",
    "friction",
    "stiffness",
    "load",
    "dead_time",
    "external_torque",
)
_COLOURS = ("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd")


def view_path(name: str) -> Path:
    return share_directory() / "views" / name


def recorded_topics(namespace: str, remappings: Mapping[str, str] | None = None) -> list[str]:
    """All that `flexjoint report` reads, for every joint."""
    remapped = ((remappings or {}).get(topic) or topic for topic in RECORDED)
    relative = [*remapped, *(f"{CONTROLLER}/{topic}" for topic in TELEMETRY)]
    return ["/diagnostics", *(_absolute(namespace, topic) for topic in relative)]


class View:
    """One joint of a parameter file: by default its first."""

    def __init__(self, config: Path, namespace: str = "", joint: str = "") -> None:
        self.config, self.namespace = config, namespace
        given = read_parameters(config, CONTROLLER)
        joints = Parameter("joints", "texts", None, "").convert("joints", given.get("joints"))
        self.joint = joint or joints[0]
        if self.joint not in joints:
            raise ParameterError(f"joint '{joint}' is not one of {', '.join(joints)}")
        self.controller = _absolute(namespace, CONTROLLER)
        self._index = joints.index(self.joint)
        names = [f"springs.{name}.initial" for name in joints[: self._index + 1]]
        sizes = [len(Parameter(n, "numbers", None, "").convert(n, given.get(n))) for n in names]
        self._estimates = [
            f"{self.controller}/parameter_estimates/data[{index}]"
            for index in range(sum(sizes[:-1]), sum(sizes))
        ]

    def perspective(self) -> str:
        """rqt's five plots. Unlike its command line, this sets axes on which a mrad shows."""
        tree = json.loads(self._fitted("rqt_plot.perspective"))
        estimates = tree["groups"]["pluginmanager"]["groups"]["plugin__rqt_plot__Plot__3"]
        estimates["groups"]["plugin"]["keys"]["topics"]["repr"] = repr(self._estimates)
        return json.dumps(tree)

    def layout(self) -> str:
        """The PlotJuggler layout."""
        root = ElementTree.fromstring(self._fitted("plotjuggler.xml"))
        (plot,) = root.findall(".//DockArea[@name='Estimates']/plot")
        for curve in plot.findall("curve"):
            plot.remove(curve)
        for number, name in enumerate(self._estimates):
            ElementTree.SubElement(plot, "curve", name=name, color=_COLOURS[number % len(_COLOURS)])
        return ElementTree.tostring(root, encoding="unicode")

    def rig(self) -> str:
        """The URDF of the paper's rig, turned by this joint."""
        return view_path("rig.urdf").read_text(encoding="utf-8").replace(RIG_JOINT, self.joint)

    def _fitted(self, name: str) -> str:
        text = view_path(name).read_text(encoding="utf-8")
        return text.replace(f"/{CONTROLLER}", self.controller).replace("[0]", f"[{self._index}]")


def _absolute(namespace: str, name: str) -> str:
    return name if name.startswith("/") else "/" + f"{namespace}/{name}".strip("/")
