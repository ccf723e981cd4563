"""What every node has: watched inputs, diagnostics, `~/reset`, and a clean end."""

import logging
import re
import time
from collections.abc import Callable, Mapping
from importlib.util import find_spec
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import ParameterException
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.qos_overriding_options import InvalidQosOverridesError, QoSOverridingOptions
from rclpy.task import Future
from std_srvs.srv import Trigger

from ..errors import InputError
from . import qos

try:
    from rclpy.experimental import EventsExecutor as Executor  # a third of the cost per message
except ImportError:
    from rclpy.executors import SingleThreadedExecutor as Executor

_SILENCE = 5.0  # s of wall time without a message before a warning


class BaseNode(Node):
    """A subclass gives `reset` and `status`, and may give `finish`. An `InputError` in an input's callback ends it."""

    def __init__(self, name: str) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        self.heard: dict[str, float] = {}
        """When each input topic last had a message, on the monotonic clock."""
        self._silent: set[str] = set()
        self._logged: set[str] = set()  # the kinds of finding, each of which is logged once
        self._stopping = False
        self._error: InputError | None = None
        self._ended: Future = Future()
        self._wall_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_service(Trigger, "~/reset", self._on_reset)
        self.every(1.0, self._publish_diagnostics)
        self.every(0.1, self._end_if_asked)  # also lets Python handle signals while the executor waits in C++
        logging.getLogger("imu_kinematics").addHandler(_RosLog(self))
        logging.getLogger("imu_kinematics").propagate = False

    def reset(self) -> None:
        """Forget everything received so far."""
        raise NotImplementedError

    def status(self) -> tuple[list[str], Mapping[str, Any]]:
        """The current warnings, and figures by name."""
        raise NotImplementedError

    def finish(self) -> None:
        """Called once, after the last callback."""

    def ready_to_end(self) -> bool:
        """Asked ten times a second after `stop`, until it is true."""
        return True

    def every(self, period: float, callback: Callable[[], None]) -> None:
        """A timer on the wall clock, which runs under simulated time too."""
        # rclpy reads the callback's signature, and would hand a TimerInfo to a `guarded` one.
        self.create_timer(period, lambda: callback(), clock=self._wall_clock)

    def listen(self, kind: Any, topic: str, callback: Callable[[Any], None], profile: QoSProfile | None = None) -> str:
        """Subscribe to an input, with a warning whenever it falls silent. Returns the resolved name."""
        name, heard, now, serve = self.resolve_topic_name(topic), self.heard, time.monotonic, self.guarded(callback)

        def receive(message: Any) -> None:
            heard[name] = now()
            serve(message)

        options = QoSOverridingOptions.with_default_policies()
        try:
            self.create_subscription(kind, topic, receive, profile or qos.incoming(), qos_overriding_options=options)
        except (InvalidQosOverridesError, ParameterException, RuntimeError, TypeError, ValueError) as error:
            raise InputError(f"Cannot subscribe to {name}. Check its qos_overrides parameters: {error}") from None
        heard[name] = now()
        return name

    def compile(self, kernels: Callable[[], None]) -> None:
        """Prepare an estimator before subscribing, and say so."""
        self.get_logger().info("Loading the kernels. The first start compiles them, which takes a minute or two.")
        kernels()

    def has_tf(self) -> bool:
        """Whether TF can be published; warns if not."""
        if not find_spec("tf2_msgs"):
            self.get_logger().warning(
                "TF is off, because tf2_msgs is not installed. docs/install.md says how to get it."
            )
        return bool(find_spec("tf2_msgs"))

    def guarded(self, callback: Callable[..., None]) -> Callable[..., None]:
        """The callback, ending the node with a message if it meets bad input."""

        def call(*arguments: Any) -> None:
            try:
                callback(*arguments)
            except InputError as error:
                self._error = self._error or error
                self.stop()

        return call

    def stop(self) -> None:
        """Ask `run` to return. Safe in a signal handler."""
        self._stopping = True

    def run(self) -> None:
        """Serve callbacks until `stop`."""
        executor = Executor()
        executor.add_node(self)
        try:
            while not self._ended.done():
                # With no timeout, the EventsExecutor of the Kilted wheels takes a whole core and fires no timer.
                executor.spin_until_future_complete(self._ended, timeout_sec=3600.0)
            if self._error:
                raise self._error
            self.finish()
        finally:
            executor.shutdown()
            self.destroy_node()

    def _end_if_asked(self) -> None:
        if self._stopping and not self._ended.done() and (self._error or self.ready_to_end()):
            self._ended.set_result(None)

    def _on_reset(self, _: Any, response: Any) -> Any:
        self.reset()
        response.success = True
        return response

    def _silences(self) -> list[str]:
        """A warning per silent input. Each is logged when its silence begins."""
        warnings = {
            topic: f"Nothing arrives on {topic}. Check that it is published, or remap it."
            for topic, heard in self.heard.items()
            if time.monotonic() - heard > _SILENCE
        }
        for topic in warnings.keys() - self._silent:
            self.get_logger().warning(warnings[topic])
        self._silent = set(warnings)
        return list(warnings.values())

    def _publish_diagnostics(self) -> None:
        findings, figures = self.status()
        for finding in findings:
            if (kind := re.sub(r"[-\d.]", "", finding)[:40]) not in self._logged:
                self._logged.add(kind)
                self.get_logger().warning(finding)
        warnings = self._silences() + findings
        status = DiagnosticStatus(
            level=DiagnosticStatus.WARN if warnings else DiagnosticStatus.OK,
            name=self.get_fully_qualified_name().lstrip("/"),
            message=" ".join(warnings) or "OK",
            hardware_id="none",
            values=[KeyValue(key=key, value=str(value)) for key, value in figures.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)


class _RosLog(logging.Handler):
    """Passes the core's warnings to a node's logger, and so to /rosout."""

    def __init__(self, node: Node) -> None:
        super().__init__(logging.WARNING)
        self._logger = node.get_logger()

    def emit(self, record: logging.LogRecord) -> None:
        self._logger.warning(record.getMessage())
