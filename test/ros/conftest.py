"""Real nodes as processes, and a node in the test's own process that talks to them."""

import itertools
import os
import signal
import subprocess
import time
from contextlib import ExitStack, contextmanager

import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from imu_kinematics.ros import qos
from imu_kinematics.ros.processes import isolate, node_process, ros_arguments

_numbers = itertools.count()


class Running:
    """A node's process and its output."""

    def __init__(self, process, log):
        self.process, self._log = process, log

    @property
    def output(self):
        return self._log.read_text()

    def end(self, number=signal.SIGINT):
        self.process.send_signal(number)
        return self.process.wait(timeout=30)


class Graph:
    """A namespace of its own, in which to start nodes, publish and listen."""

    def __init__(self, folder, stack):
        self.folder, self._stack, self._started = folder, stack, []
        self.namespace = f"/test_{os.getpid()}_{next(_numbers)}"
        self.node = rclpy.create_node("tester", namespace=self.namespace)
        stack.callback(self.node.destroy_node)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)

    def start(self, executable, parameters=None, *arguments):
        log = self.folder / f"{executable}_{len(self._started)}.log"
        arguments = [*ros_arguments(self.namespace, parameters or {}), *arguments]
        with log.open("w") as file:
            process = self._stack.enter_context(
                node_process(executable, arguments, stdout=file, stderr=subprocess.STDOUT)
            )
        self._started.append(Running(process, log))
        return self._started[-1]

    def collect(self, kind, topic, profile=None):
        messages = []
        self.node.create_subscription(kind, topic, messages.append, profile or qos.outgoing())
        return messages

    def call(self, kind, service, **request):
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready)
        for _ in range(10):  # DDS drops an answer that is sent before the server has discovered the client
            future, sent = client.call_async(kind.Request(**request)), time.monotonic()
            self.until(lambda future=future, sent=sent: future.done() or time.monotonic() > sent + 3)
            if future.done():
                return future.result()
        pytest.fail(f"{service} does not answer")

    def until(self, condition, timeout=240):
        deadline = time.monotonic() + timeout
        while not condition():
            logs = [node.output for node in self._started]
            assert time.monotonic() < deadline and not any("Traceback" in log for log in logs), "\n".join(logs)
            self._executor.spin_once(timeout_sec=0.05)


@pytest.fixture(scope="session")
def new_graph(tmp_path_factory):
    @contextmanager
    def make():
        with ExitStack() as stack:
            yield Graph(tmp_path_factory.mktemp("graph"), stack)

    isolate()
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    yield make
    rclpy.shutdown()


@pytest.fixture
def graph(new_graph):
    with new_graph() as graph:
        yield graph
