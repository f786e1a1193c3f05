"""A two-link arm under gravity, as a URDF and again by the textbook's formulas."""

import numpy as np

MASS, LENGTH, SPIN = (1.0, 0.8), 0.3, 0.006


def urdf(kind="revolute", extra=""):
    def part(name, parent, offset, mass):
        return f"""
        <joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{name}_link"/>
          <origin xyz="{offset} 0 0"/><axis xyz="0 -1 0"/>
          <limit lower="-3" upper="2.5" velocity="4" effort="50"/></joint>
        <link name="{name}_link"><inertial><origin xyz="{LENGTH / 2} 0 0"/><mass value="{mass}"/>
          <inertia ixx="{SPIN}" iyy="{SPIN}" izz="{SPIN}" ixy="0" ixz="0" iyz="0"/>
        </inertial></link>
        """

    parts = part("shoulder", "base", 0, MASS[0]) + part("elbow", "shoulder_link", LENGTH, MASS[1])
    return f'<robot name="arm"><link name="base"/>{extra}{parts}</robot>'


def inertia(q):
    half = LENGTH / 2
    outer, cross = SPIN + MASS[1] * half**2, MASS[1] * LENGTH * half * np.cos(q[1])
    inner = SPIN + MASS[0] * half**2 + MASS[1] * LENGTH**2
    return np.array([[inner + outer + 2 * cross, outer + cross], [outer + cross, outer]])


def bias(q, dq):
    """C·q̇ + g."""
    half = LENGTH / 2
    h = MASS[1] * LENGTH * half * np.sin(q[1])
    outer = 9.81 * MASS[1] * half * np.cos(q[0] + q[1])
    inner = 9.81 * (MASS[0] * half + MASS[1] * LENGTH) * np.cos(q[0])
    return np.array([inner + outer - h * dq[1] * (2 * dq[0] + dq[1]), outer + h * dq[0] ** 2])


def parameters(**changes):
    """For the controller; `changes` use `__` for the dots in a name."""
    given = {"joints": ["shoulder", "elbow"], "robot_description": urdf(), "law": "paper"}
    for joint, initial in (("shoulder", [150.0, 20.0]), ("elbow", [100.0, 20.0])):
        given.update({f"springs.{joint}.model": "cubic", f"springs.{joint}.initial": initial})
    return {**given, **{name.replace("__", "."): value for name, value in changes.items()}}
