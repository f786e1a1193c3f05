"""What tests over real DDS share: a probe node, and child processes with their logs."""

import itertools
import os
import signal
import time

from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import QoSProfile, ReliabilityPolicy

from flexjoint_adaptive.processes import end, node_command, spawn

PATIENCE = 30.0  # [s] Long, for busy machines; a test that passes never waits it out.
STALL = 3.0  # [s] A shared computer may freeze for a moment, which must not abort a test's goal.
PING_PERIOD = 0.2  # [s] A server waits half of this for a client, and then drops its answer.
_numbers = itertools.count()


def unique_namespace():
    """All tests of a run share one domain; a namespace keeps their topics apart."""
    return f"/test_{os.getpid()}_{next(_numbers)}"


def wait_until(condition, what="the condition", timeout=PATIENCE, pause=lambda: time.sleep(0.01)):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout:g} s for {what}"
        pause()
    return value


class Process:
    """A child process and its output."""

    def __init__(self, command, log_path, **options):
        self.log_path = log_path
        self.popen = spawn(command, log_path, **options)
        self.pid = self.popen.pid

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    @property
    def running(self):
        return self.popen.poll() is None

    def wait(self, timeout=PATIENCE):
        """The exit code."""
        return self.popen.wait(timeout)

    def wait_for_log(self, text, timeout=PATIENCE):
        wait_until(lambda: text in self.log or not self.running, repr(text), timeout)
        assert text in self.log, f"ended without {text!r}:\n{self.log}"

    def stop(self, number=signal.SIGINT):
        self.popen.send_signal(number)
        return self.wait()


class Probe(Node):
    """The test's own node, in a fresh namespace where it also starts the nodes under test.

    Callbacks run only inside `wait_for`, `call` and `spin_for`. Use it in a `with` block.
    """

    def __init__(self, folder, namespace=None):
        self.namespace = namespace or unique_namespace()
        super().__init__("probe", namespace=self.namespace)
        self.folder = folder
        self.processes = []
        self.spinner = SingleThreadedExecutor()
        self.spinner.add_node(self)
        self._clients_by_name = {}
        self._discovered = set()  # The services whose present servers know their clients.

    def __enter__(self):
        return self

    def __exit__(self, *_):
        end([process.popen for process in self.processes])
        for process in self.processes:
            print(f"--- {process.popen.args}\n{process.log}")  # pytest shows it on failure.
        for node in self.spinner.get_nodes():
            self.spinner.remove_node(node)
            node.destroy_node()
        self.spinner.shutdown()

    def start(self, executable, files=(), parameters=None, arguments=()):
        """Start one of our nodes in this namespace; `arguments` are further ROS arguments."""
        if executable == "adaptive_controller":
            parameters = {"state_timeout": STALL, **(parameters or {})}
        return self.run([*node_command(executable, files, parameters, self.namespace), *arguments])

    def run(self, command, **options):
        """Start any command; `options` go to Popen."""
        self._discovered.clear()
        self.processes.append(Process(command, self.folder / f"{next(_numbers)}.log", **options))
        return self.processes[-1]

    def host(self, node):
        """Spin an in-process node along with the probe, and destroy it at the end."""
        self.spinner.add_node(node)
        return node

    def record(self, message_type, topic, reliable=True):
        """A list that grows by each message on the topic."""
        messages = []
        policy = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
        qos = QoSProfile(depth=2000, reliability=policy)
        self.create_subscription(message_type, topic, messages.append, qos)
        return messages

    def connect(self, message_type, topic, qos=10):
        """A publisher, once somebody listens to it."""
        publisher = self.create_publisher(message_type, topic, qos)
        self.wait_for(publisher.get_subscription_count, f"a subscriber to {topic}")
        return publisher

    def wait_for(self, condition, what="the condition", timeout=PATIENCE):
        """Spin until `condition()` is true, and return its value."""
        return wait_until(condition, what, timeout, self._spin)

    def spin_for(self, seconds):
        """Only to show that something does not happen; otherwise wait for a condition."""
        deadline = time.monotonic() + seconds
        self.wait_for(lambda: time.monotonic() > deadline, timeout=seconds + PATIENCE)

    def result(self, future, timeout=PATIENCE):
        self.wait_for(future.done, "an answer", timeout)
        return future.result()

    def discover(self, node):
        """Wait until `node` knows every subscription and client that the probe has made so far.

        Discovery runs both ways, and the probe sees only its own. A server that has yet to match
        a client drops its answer. But a node learns of readers in the order of their making, so
        an answer to a new client shows that it knows all older ones.
        """
        client = self.create_client(GetParameters, f"{node}/get_parameters")
        self.wait_for(client.service_is_ready, f"the node {node}")
        pings, due = [], 0.0

        def answered():
            nonlocal due
            if time.monotonic() > due:
                due = time.monotonic() + PING_PERIOD
                pings.append(client.call_async(GetParameters.Request()))
            return any(ping.done() for ping in pings)

        self.wait_for(answered, f"{node} to discover the probe")
        self.destroy_client(client)

    def call(self, service_type, name, request=None):
        """`name` is that of a node, a slash, and the service's."""
        if name not in self._clients_by_name:
            self._clients_by_name[name] = self.create_client(service_type, name)
        client = self._clients_by_name[name]
        self.wait_for(client.service_is_ready, f"the service {name}")
        if name not in self._discovered:
            self.discover(name.rpartition("/")[0])
            self._discovered.add(name)
        return self.result(client.call_async(request or service_type.Request()))

    def set_remote(self, node, values):
        """Set another node's parameters at once; the result has `successful` and `reason`."""
        changes = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        request = SetParametersAtomically.Request(parameters=changes)
        service = f"{node}/set_parameters_atomically"
        return self.call(SetParametersAtomically, service, request).result

    def get_remote(self, node, name):
        request = GetParameters.Request(names=[name])
        (value,) = self.call(GetParameters, f"{node}/get_parameters", request).values
        return parameter_value_to_python(value)

    def _spin(self):
        self.spinner.spin_once(timeout_sec=0.01)
        for node in self.spinner.get_nodes():
            getattr(node, "between_callbacks", lambda: None)()
