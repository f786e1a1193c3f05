"""Package metadata, for pip and colcon alike."""

import os
import sys
from glob import glob
from runpy import run_path

from setuptools import find_packages, setup
from setuptools.command.build_ext import build_ext

PACKAGE = "flexjoint_adaptive"
NODES = ["adaptive_controller", "qbmove_driver", "simulator", "trajectory_player", "visualizer"]
MESSAGES = ["diagnostic", "sensor", "std", "trajectory", "visualization"]
ROS = [
    "ros-rclpy[fastrtps]==7.1.6",
    "ros-std-srvs==5.3.6",
    *(f"ros-{name}-msgs==5.3.6" for name in MESSAGES),
]
ARMS = ["example-robot-data", "mujoco"]
REPORT = ["jinja2", "rosbags>=0.11"]


def hot_path() -> list:
    """The extension modules, if this build has the mypyc that pyproject.toml names."""
    native = run_path(f"{PACKAGE}/native.py")
    if os.environ.get("FLEXJOINT_COMPILED") == "0":
        return []
    try:
        from mypy.version import __version__ as version
        from mypyc.build import mypycify
    except ImportError:
        return []
    if not version.startswith("2.5."):
        return []
    options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    return mypycify(
        [*options, *map(str, native["HOT"].values())],
        opt_level="1",
        debug_level="0",
        group_name=f"{PACKAGE}.{native['library']()}",
    )


class BuildIfPossible(build_ext):
    """Without a working C compiler, the package runs from its source."""

    def run(self) -> None:
        try:
            super().run()
        except Exception as error:
            self.extensions = []
            print(f"{PACKAGE}: the hot path is not compiled: {error}", file=sys.stderr)


setup(
    name=PACKAGE,
    version="0.1.0",
    description="Adaptive link tracking for flexible joints with position-controlled motors",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
    ext_modules=hot_path(),
    cmdclass={"build_ext": BuildIfPossible},
    package_data={"": ["*.css", "*.html", "*.j2", "*.js", "*.urdf", "*.xml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/config", glob("config/*.*")),
        (f"share/{PACKAGE}/launch", glob("launch/*.py")),
        (f"share/{PACKAGE}/views", glob("views/*.*")),
    ],
    install_requires=["matplotlib", "numpy", "pin", "pyserial", "pyyaml", "scipy", "tqdm"],
    extras_require={
        "ros": [*ROS, *REPORT],
        "benchmark": ARMS,
        "report": REPORT,
        "test": ["hypothesis", "pytest", "pytest-xdist", "xacro", *ARMS, *REPORT],
        "lint": ["import-linter", "mypy", "ruff", "types-pyserial", "types-pyyaml", "types-tqdm"],
    },
    entry_points={
        "console_scripts": [
            f"flexjoint = {PACKAGE}.cli.main:main",
            *(f"{node} = {PACKAGE}.nodes.startup:{node}" for node in NODES),
        ],
    },
)
