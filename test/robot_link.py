"""Simulated qbmoves in lock step with an `adaptive_controller` process, over real DDS.

The plants have a clock of their own and wait for each setpoint, so a busy machine slows a test
without changing what the controller sees.
"""

import time

from bench import PERIOD, PRESET, SMOOTH, largest_step, parameters, readings
from builtin_interfaces.msg import Duration, Time
from diagnostic_msgs.msg import DiagnosticArray
from lifecycle_msgs.srv import GetState
from rclpy.qos import qos_profile_sensor_data
from ros_support import PATIENCE
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from flexjoint_adaptive.sim.plant import Plant, PlantFigures

NODE = "adaptive_controller"


def as_time(seconds, kind=Time):
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return kind(sec=sec, nanosec=nanosec)


def trajectory(names, *points, stamp=0.0):
    """Each point is (time, positions) or (time, positions, velocities)."""
    message = JointTrajectory(joint_names=list(names))
    message.header.stamp = as_time(stamp)
    for when, *rows in points:
        fields = dict(zip(("positions", "velocities"), rows, strict=False))
        fields = {name: [float(x) for x in row] for name, row in fields.items()}
        message.points.append(
            JointTrajectoryPoint(time_from_start=as_time(when, Duration), **fields)
        )
    return message


class RobotLink:
    """`send(angles, stamp)` may be replaced to spoil the states on their way.

    `names` replaces the names of links and motors in the states.
    """

    def __init__(self, probe, joints=("a", "b"), files=(), names=None, **changes):
        self.probe = probe
        given = {"state_timeout": 1.0} | (changes if files else parameters(joints, **changes))
        self.process = probe.start(NODE, files, given)
        self.plants = {joint: Plant(PlantFigures(), 0.0, PRESET) for joint in joints}
        self.names = names
        self.time = 100.0
        self.send = self.publish
        self.setpoints = []
        self.status = {}
        self._patience = PERIOD
        self.states = probe.create_publisher(JointState, "joint_states", qos_profile_sensor_data)
        self.topic = probe.create_publisher(JointTrajectory, f"{NODE}/joint_trajectory", 10)
        self._commands = probe.create_subscription(
            Float64MultiArray, "motor_commands", self._on_setpoint, 1000
        )
        probe.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 100)
        probe.wait_for(self._connected, "the controller")
        probe.discover(NODE)

    def publish(self, angles, stamp, **fields):
        names = self.names or list(angles)
        message = JointState(name=names, position=list(angles.values()), **fields)
        message.header.stamp = as_time(stamp)
        self.states.publish(message)

    def tick(self, period=PERIOD):
        """Move on by one state, without waiting for an answer."""
        self.time += period
        for plant in self.plants.values():
            plant.advance(period)
        self.send(readings(self.plants), self.time)

    def step(self, states=1):
        """Send the states of one period; whether a setpoint answered them."""
        count, deadline = len(self.setpoints), time.monotonic() + self._patience
        for _ in range(states):
            self.tick(PERIOD / states)
        while len(self.setpoints) == count and time.monotonic() < deadline:
            # With a changing timeout, rclpy would start over and starve the other callbacks.
            self.probe.spinner.spin_once(timeout_sec=PERIOD)
        if len(self.setpoints) == count:  # Late, or none? The node answers in order.
            self.probe.call(GetState, f"{NODE}/get_state")
        answered = len(self.setpoints) > count
        self._patience = 0.1 if answered else PERIOD
        return answered

    def run(self, seconds):
        for _ in range(round(seconds / PERIOD)):
            self.step()

    def until(self, condition, what="the condition"):
        """Keep the states coming until `condition()` is true."""
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"waited in vain for {what}: {self.status}"
            self.step()

    def until_status(self, key, text):
        self.until(lambda: text in self.status.get(key, ""), f"{text!r} in {key}")

    def start(self):
        """Send sound states until the controller answers. Setpoints are recorded from then on."""
        self.send = self.publish
        self.probe.call(GetState, f"{NODE}/get_state")
        self.until(self.step, "a setpoint")
        del self.setpoints[:-1]
        return self

    def go(self, *positions, seconds=0.8):
        """Move by the topic, until the links are there."""
        self.topic.publish(trajectory(self.plants, (seconds, positions)))
        self.run(seconds + (0.35 if seconds < 0.3 else 0.05))  # An abrupt move is put off.
        self.until(lambda: self.is_at(*positions), f"the links at {positions}")

    def is_at(self, *positions):
        pairs = zip(self.plants.values(), positions, strict=True)
        return all(abs(p.position - x) < 0.01 and abs(p.velocity) < 0.05 for p, x in pairs)

    def is_smooth(self):
        return largest_step(self.setpoints) <= SMOOTH

    def _connected(self):
        assert self.process.running, self.process.log
        publishers = self.probe.count_publishers(self._commands.topic_name)
        listeners = self.states.get_subscription_count() and self.topic.get_subscription_count()
        return publishers and listeners and self.status

    def _on_setpoint(self, message):
        self.setpoints.append(list(message.data))
        for plant, equilibrium in zip(self.plants.values(), message.data, strict=True):
            plant.command(equilibrium, PRESET)

    def _on_diagnostics(self, message):
        for status in message.status:
            if status.name == f"{self.probe.namespace}/{NODE}":
                values = {pair.key: pair.value for pair in status.values}
                self.status = {**values, "message": status.message, "level": status.level}
