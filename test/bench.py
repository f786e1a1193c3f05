"""A supervisor in a closed loop with simulated qbmoves, without ROS."""

from flexjoint_adaptive._core.reference.goal import Goal
from flexjoint_adaptive.execution.supervisor import WATCH_PERIOD, Supervisor
from flexjoint_adaptive.motion.request import Request
from flexjoint_adaptive.settings import controller, execution
from flexjoint_adaptive.sim._harness import Harness
from flexjoint_adaptive.sim.plant import Plant, PlantFigures
from flexjoint_adaptive.sim.rig import QbmoveRig
from flexjoint_adaptive.sim.run import Schedule, Timing

PERIOD = 0.005
PRESET = 0.5
SMOOTH = 1.5 * 5.5 * 0.0125 + 1e-9  # [rad] The largest step that the speed limit allows.


def parameters(joints=("a", "b"), **changes):
    """A qbmove for each joint; its motors are the joint's name with 1 and 2."""
    given = {"joints": list(joints)}
    for joint in joints:
        given |= {
            f"motors.{joint}": [f"{joint}1", f"{joint}2"],
            f"inertia.{joint}": 0.0129,
            f"springs.{joint}.model": "antagonistic",
            f"springs.{joint}.initial": [0.0019, 0.0019],
            f"limits.{joint}.lower": -2.3,
            f"limits.{joint}.upper": 2.3,
            f"limits.{joint}.velocity": 5.5,
            f"limits.{joint}.deflection": 0.4,
        }
    return given | changes


def readings(plants):
    """Every link and motor angle by name."""
    return {
        joint + end: angle
        for joint, plant in plants.items()
        for end, angle in zip(("", "1", "2"), plant.read(), strict=True)
    }


def largest_step(setpoints):
    pairs = zip(setpoints, setpoints[1:], strict=False)
    return max(abs(a - b) for old, new in pairs for a, b in zip(old, new, strict=True))


def _read(request):
    yield
    return request


class Bench:
    """`send(angles, stamp)` may be replaced to spoil the states on their way."""

    def __init__(self, joints=("a", "b"), position=0.0, **changes):
        self.values = controller.complete(parameters(joints, **changes), execution.TABLE)
        self.controller = controller.build_controller(self.values)
        self.lines = []
        self.supervisor = Supervisor(
            self.controller, self.values["state_timeout"], lambda _, text: self.lines.append(text)
        )
        self.supervisor.activate()
        self.plants = {joint: Plant(PlantFigures(), position, PRESET) for joint in joints}
        self.time, self.preset = 100.0, PRESET
        self.simulated_time = None
        self.setpoints = []
        self.send = self.deliver
        self._watched = self.time

    def deliver(self, angles, stamp, velocity=(), delay=0.0):
        setpoint = self.supervisor.receive(
            list(angles), list(angles.values()), velocity, stamp, self.time + delay
        )
        if setpoint is not None:
            self.setpoints.append(list(setpoint))
            self._answer = setpoint
            self.supervisor.follow_up()

    def mute(self):
        self.send = lambda *_: None

    def run(self, seconds, period=PERIOD):
        clock = Schedule(1.0 / period, lambda _: self.preset, Timing())
        clock.advance()
        harness = Harness(QbmoveRig(*self.plants.values()), None, clock, self.time)
        harness.run(self._pilot, self.time + round(seconds / period) * period + 1e-8, bool)
        return self

    def _pilot(self, time, _):
        self.time, self._answer = time, None
        self.send(readings(self.plants), time)
        if time - self._watched > WATCH_PERIOD - 1e-9:
            self.supervisor.watch(time - self._watched, self.simulated_time)
            self._watched = time
        while self.supervisor.goals.work():
            pass
        return self._answer

    def submit(self, request, awaited=True, tolerances=None, stamp=0.0):
        """The goal, with a list `changes` of its outcome at each notification."""
        tolerances = tolerances or execution.tolerances(self.values)
        goal = Goal(_read(request), tolerances, stamp, self.time, awaited)
        goal.changes = []
        goal.on_change = lambda goal: goal.changes.append(goal.outcome)
        self.supervisor.submit(goal)
        return goal

    def move(self, seconds, **targets):
        """A rest-to-rest goal."""
        zeros = [[0.0] * len(targets)]
        return self.submit(Request(list(targets), [seconds], [[*targets.values()]], zeros, zeros))

    def finish(self, goal):
        """Run until the goal ends; how long that took."""
        start = self.time
        while goal.outcome is None:
            assert self.time - start < 30.0
            self.run(PERIOD)
        return self.time - start

    def reference(self):
        return self.supervisor.reference.sample(self.supervisor.goals.time)

    def errors(self, seconds):
        """Run on; the first joint's true error at each step."""
        plant, errors = next(iter(self.plants.values())), []
        for _ in range(round(seconds / PERIOD)):
            self.run(PERIOD)
            errors.append(plant.position - self.reference()[0][0])
        return errors
