"""Bags of a made-up run whose figures are known, written without ROS."""

import json
import sqlite3
from contextlib import closing
from functools import cache

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from flexjoint_adaptive.logs.decode import ARRAY, DIAGNOSTICS, JOINTS, STATE

STORE = get_typestore(Stores.ROS2_JAZZY)
FIELDS = ("reference", "feedback", "error", "output")
STORE.register(
    get_types_from_msg(
        "std_msgs/Header header\nstring[] joint_names\n"
        + "".join(f"trajectory_msgs/JointTrajectoryPoint {name}\n" for name in FIELDS)
        + "string[] multi_dof_joint_names\nfloat64 speed_scaling_factor",
        STATE,
    )
)


def make(kind, *fields):
    return STORE.types[kind if "/msg/" in kind else kind.replace("/", "/msg/")](*fields)


HEADER = make("std_msgs/Header", make("builtin_interfaces/Time", 0, 0), "")
NONE = np.empty(0)


def array(values, labels=()):
    dimensions = [make("std_msgs/MultiArrayDimension", label, 1, 1) for label in labels]
    return make(ARRAY, make("std_msgs/MultiArrayLayout", dimensions, 0), np.array(values, float))


def point(position):
    rest = make("builtin_interfaces/Duration", 0, 0)
    return make("trajectory_msgs/JointTrajectoryPoint", np.array([position]), *[NONE] * 3, rest)


def status(node, joint, time, trouble):
    spring = {"model": "cubic", "exponent": 9, "initial": [20, 2], "motors": ["m1", "m2"]}
    values = {"state": "tracking", "law": "paper", "rate": "100", "lateness": "0.002"}
    values[f"spring.{joint}"] = json.dumps(spring)
    if trouble and (2 <= time < 3 or 5 <= time < 5.5):
        values["limits"] = f"{joint}: deflection"
    if trouble and 6 <= time < 7:
        values["fault"] = f"stale states: {joint} for {time - 5:.1f} s"
    if trouble and time >= 8:
        values["last_refusal"] = f"unknown joint '{joint}2'"
    pairs = [make("diagnostic_msgs/KeyValue", *pair) for pair in values.items()]
    entry = make("diagnostic_msgs/DiagnosticStatus", 0, node, "tracking", "", pairs)
    return make(DIAGNOSTICS, HEADER, [entry])


def messages(node, joint, trouble, loaded):
    """Ten seconds at 100 Hz: 4 mrad of error, and in a troubled run a spring that halves.

    A `loaded` run learns 0.2 Nm and 30 ms.
    """
    namespace = node.rpartition("/")[0]
    for k in range(1001):
        time, wanted = k / 100, 0.3 * k / 100
        link = wanted - 0.004
        share = 1.0 - trouble * time / 20
        yield time, f"{namespace}/motor_commands", array([link + 0.2])
        if k % 5 == 0:
            angles = np.array([link + 0.6, link, link - 0.2])
            points = map(point, (wanted, link, 0.004, link + 0.2))
            state = make(JOINTS, HEADER, ["m1", joint, "m2"], angles, NONE, NONE)
            yield time, f"{namespace}/joint_states", state
            yield time, f"{node}/controller_state", make(STATE, HEADER, [joint], *points, [], 1.0)
            yield time, f"{node}/sliding_error", array([0.05], [joint])
            estimates = array([20 * share, 2 * share], [f"{joint}/k3", f"{joint}/k1"])
            yield time, f"{node}/parameter_estimates", estimates
        if loaded and k % 4 == 0:
            yield time, f"{node}/load", array([0.02 * time], [joint])
            yield time, f"{node}/dead_time", array([0.003 * time], [joint])
        if k % 50 == 0:
            yield time, "/diagnostics", status(node, joint, time, trouble)


@cache
def serialised(node, joint, trouble, loaded, **cdr):
    return [
        (time, topic, message.__msgtype__, STORE.serialize_cdr(message, message.__msgtype__, **cdr))
        for time, topic, message in messages(node, joint, trouble, loaded)
    ]


def forget_definitions(path):
    """As Humble writes SQLite bags."""
    with closing(sqlite3.connect(next(path.glob("*.db3")))) as database, database:
        database.execute("DROP TABLE message_definitions")
        database.execute("UPDATE schema SET schema_version = 3")


def write_bag(
    folder,
    storage="mcap",
    keep="",
    nodes=("/arm/control",),
    joint="j",
    trouble=True,
    tick=0.01,
    loaded=False,
    **cdr,
):
    path = folder / "run"
    plugin = StoragePlugin.MCAP if storage == "mcap" else StoragePlugin.SQLITE3
    rows = [row for node in nodes for row in serialised(node, joint, trouble, loaded, **cdr)]
    connections = {}
    with Writer(path, version=8, storage_plugin=plugin) as writer:
        for time, topic, kind, data in sorted(rows, key=lambda row: row[0]):
            if topic.endswith(keep):
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, kind, typestore=STORE)
                writer.write(
                    connections[topic],
                    17 * 10**17 + round(time / tick) * round(tick * 1e9),
                    data,
                )
    if storage == "humble":
        forget_definitions(path)
    return path
