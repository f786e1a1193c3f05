"""The URDFs of real robots, from the installed `example-robot-data` package."""

from __future__ import annotations

from importlib.metadata import PackageNotFoundError, files

_PACKAGE = "example-robot-data"
ROBOTS = {
    "baxter": "baxter_description/urdf/baxter.urdf",
    "so101": "so_arm_description/urdf/so101.urdf",
    "ur5": "ur_description/urdf/ur5_robot.urdf",
}


def urdf(name: str) -> str:
    """The text of a robot's URDF, as `robot_description` takes it."""
    if name not in ROBOTS:
        raise ValueError(f"'{name}' is not one of {', '.join(ROBOTS)}")
    try:
        installed = files(_PACKAGE) or []
    except PackageNotFoundError:
        installed = []
    for file in installed:
        if file.match(ROBOTS[name]):
            return file.read_text(encoding="utf-8")
    raise FileNotFoundError(
        f"the URDF of {name} comes with {_PACKAGE}; run pip install --upgrade {_PACKAGE}"
    )
