"""Package metadata, for pip and colcon alike."""

from glob import glob

from setuptools import find_packages, setup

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

setup(
    name=PACKAGE,
    version="0.1.0",
    description="Adaptive link tracking for flexible joints with position-controlled motors",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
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
