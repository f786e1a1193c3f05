"""Robots as their owners have them: each is the simulator's parameters, and the controller's."""

from flexjoint_adaptive.sim.public_robots import urdf

_QBMOVE = {"joints": ["a"], "motors.a": ["m1", "m2"]}
_TOLD = _QBMOVE | {
    "inertia.a": 0.0129,
    "springs.a.model": "antagonistic",
    "springs.a.initial": [0.0019, 0.0019],
    "limits.a.velocity": 5.5,
}
_SEA = {"joints": ["a"], "deflection_sensor.a": "bend"}
_SPRING = {"inertia.a": 0.0129, "springs.a.model": "linear", "springs.a.initial": [6.0]}
_MOTOR, _STRING = {"motors.a": ["m"]}, [0.2, 0.0008, 0.02]

ROBOTS = {
    "gear": (
        _QBMOVE | {"servo.reduction": -9.0, "servo.zero": 7.2},
        _TOLD | {"transmission.a.mechanical_reduction": -9.0, "transmission.a.offset": 0.8},
    ),
    "each motor": (_QBMOVE | {"output": "motors"}, _TOLD | {"output": "motors"}),
    "no link angle": (
        _SEA | _MOTOR | {"plant.curve": [4.0], "sensor.links": False, "servo.reduction": 273.0},
        _SEA | _MOTOR | _SPRING | {"transmission.a.mechanical_reduction": 273.0},
    ),
    "no motor angle": (_SEA | {"plant.curve": [4.0], "plant.gravity": 0.3}, _SEA | _SPRING),
    "twisted string": (
        {"joints": ["a"], "plant.curve": [8.0], "plant.cable": 0.3, "plant.position": 1.2}
        | {"plant.string": _STRING, "servo.speed": 400.0, **_MOTOR},
        {"joints": ["a"], "transmission.a.model": "twisted_string", **_MOTOR, **_SPRING}
        | {"transmission.a.geometry": _STRING},
    ),
}
UR5 = [f"{name}_joint" for name in ("shoulder_pan", "shoulder_lift", "elbow")]
UR5 += [f"wrist_{n}_joint" for n in (1, 2, 3)]


def ur5(ours):
    """All six joints move, and the controller has only `ours`. The others are stiff."""
    description = urdf("ur5")
    true = {"joints": UR5, "robot_description": description}
    told = {"joints": ours, "robot_description": description}
    for joint, stiffness in zip(UR5, [600.0] * 3 + [100.0] * 3, strict=True):
        true |= {f"motors.{joint}": [f"{joint}_motor"], f"arm.stiffness.{joint}": stiffness}
        if joint not in ours:
            true[f"arm.stiffness.{joint}"] *= 10
        else:
            told |= {f"motors.{joint}": [f"{joint}_motor"], f"springs.{joint}.model": "linear"}
            told[f"springs.{joint}.initial"] = [1.5 * stiffness]
    return true, told
