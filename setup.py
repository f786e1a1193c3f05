"""Package metadata, for pip and colcon alike."""

import os
import sys
from glob import glob
from importlib.metadata import PackageNotFoundError, version
from runpy import run_path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

PACKAGE = "flexjoint_adaptive"
NODES = ["adaptive_controller", "qbmove_driver", "simulator", "trajectory_player", "visualizer"]
MESSAGES = ["diagnostic", "geometry", "sensor", "std", "trajectory", "visualization"]
ROS = [
    "ros-rclpy[fastrtps]==7.1.6",
    "ros-std-srvs==5.3.6",
    *(f"ros-{name}-msgs==5.3.6" for name in MESSAGES),
]
ARMS = ["example-robot-data", "mujoco"]
STUBS = ["types-pyserial", "types-pyyaml", "types-tqdm"]
REPORT = ["rosbags>=0.11"]
# Ubuntu 22.04's, which `make test-oldest` runs on.
FLOORS = [
    "matplotlib>=3.5.1",
    "numpy>=1.21.5",
    "pyserial>=3.5",
    "pyyaml>=5.4.1",
    "scipy>=1.8.0",
    "tqdm>=4.57.0",
]


def has_mypyc() -> bool:
    """Only the version that pyproject.toml names is known to compile the hot path rightly."""
    try:
        return version("mypy").startswith("2.5.") and os.environ.get("FLEXJOINT_COMPILED") != "0"
    except PackageNotFoundError:
        return False


class BuildHotPath(build_ext):
    """Translate only when building, as that is slow. Without a C compiler, the source runs."""

    def run(self) -> None:
        try:
            self.distribution.ext_modules = self.translate()
            self.swig_opts = self.define = self.undef = None  # Each is parsed only once.
            self.finalize_options()
            super().run()
        except (Exception, SystemExit) as error:
            self.extensions = self.distribution.ext_modules = []
            print(f"{PACKAGE}: the hot path is not compiled: {error}", file=sys.stderr)

    def translate(self) -> list[Extension]:
        from mypyc.build import mypycify

        native = run_path(f"{PACKAGE}/native.py")
        options = ["--config-file=", "--cache-dir", os.devnull, "--no-site-packages"]
        options += ["--ignore-missing-imports", "--follow-imports=silent"]
        return mypycify(
            [*options, *map(str, native["HOT"].values())],
            opt_level="1",
            debug_level="0",
            target_dir=self.build_temp,
            group_name=f"{PACKAGE}.{native['library']()}",
        )


setup(
    name=PACKAGE,
    version="0.1.0",
    description="Adaptive link tracking for flexible joints with position-controlled motors",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
    ext_modules=[Extension(f"{PACKAGE}.hot", [])] if has_mypyc() else [],  # `run` replaces it.
    cmdclass={"build_ext": BuildHotPath},
    package_data={"": ["*.css", "*.html", "*.j2", "*.js", "*.urdf", "*.xml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/config", glob("config/*.*")),
        (f"share/{PACKAGE}/launch", glob("launch/*.py")),
        (f"share/{PACKAGE}/views", glob("views/*.*")),
    ],
    install_requires=[*FLOORS, "jinja2>=3.0.3", "pin", "pin-pink>=3.1", "daqp"],
    extras_require={
        "ros": [*ROS, *REPORT],
        "benchmark": ARMS,
        "report": REPORT,
        "parquet": ["pyarrow"],
        "test": ["hypothesis", "pyarrow", "pytest", "pytest-xdist", "xacro", *ARMS, *REPORT],
        "lint": ["import-linter", "mypy>=2.5,<2.6", "ruff", "setuptools", *STUBS],
    },
    entry_points={
        "console_scripts": [
            f"flexjoint = {PACKAGE}.cli.main:main",
            *(f"{node} = {PACKAGE}.nodes.startup:{node}" for node in NODES),
        ],
    },
)
