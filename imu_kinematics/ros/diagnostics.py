"""A node's entry on /diagnostics, and the same findings in its log."""

import logging
import time

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from .status import SILENCE, Status, kind_of


class Diagnostics:
    """The level is ERROR with an error, else STALE with a silent input, else WARN with a warning."""

    def __init__(self, node: Node) -> None:
        self.heard: dict[str, float] = {}
        """When each watched input last had a message, on the monotonic clock."""
        self._node = node
        self._silent, self._errors, self._said = set[str](), set[str](), set[str]()
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        logging.getLogger("imu_kinematics").addHandler(_RosLog(node))
        logging.getLogger("imu_kinematics").propagate = False

    def publish(self, status: Status) -> None:
        self.log(status)
        findings = {
            DiagnosticStatus.ERROR: status.errors,
            DiagnosticStatus.STALE: self._silences(),
            DiagnosticStatus.WARN: status.warnings,
        }
        entry = DiagnosticStatus(
            level=next((level for level, texts in findings.items() if texts), DiagnosticStatus.OK),
            name=self._node.get_fully_qualified_name().lstrip("/"),
            message=" ".join(text for texts in findings.values() for text in texts) or "OK",
            hardware_id="none",
            values=[KeyValue(key=key, value=str(value)) for key, value in status.figures.items()],
        )
        message = DiagnosticArray(status=[entry])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)

    def log(self, status: Status) -> None:
        """Log each error when it begins, and each kind of warning or note once."""
        errors = {error.partition(" since ")[0]: error for error in status.errors}  # an alarm's figures may change
        for kind in errors.keys() - self._errors:
            self._node.get_logger().error(errors[kind])
        self._errors = set(errors)
        for warning in filter(self._is_new, status.warnings):
            self._node.get_logger().warning(warning)
        for note in filter(self._is_new, status.notes):
            self._node.get_logger().info(note)

    def rivals(self, topic: str) -> list[str]:
        """A warning if a topic that should have one publisher has more."""
        name = self._node.resolve_topic_name(topic)
        if self._node.count_publishers(name) < 2:
            return []
        return [
            f"Several publishers mix their messages on {name}. Give each robot a namespace, and play a bag without "
            "its recorded outputs, as replay.launch.py does."
        ]

    def _is_new(self, text: str) -> bool:
        said = len(self._said)
        self._said.add(kind_of(text))
        return len(self._said) > said

    def _silences(self) -> list[str]:
        """A sentence per silent input. Each is logged when its silence begins."""
        silences = {
            topic: f"Nothing arrives on {topic}. Check that it is published, or remap it."
            for topic, heard in self.heard.items()
            if time.monotonic() - heard > SILENCE
        }
        for topic in silences.keys() - self._silent:
            self._node.get_logger().warning(silences[topic])
        self._silent = set(silences)
        return list(silences.values())


class _RosLog(logging.Handler):
    """Passes the core's warnings to a node's logger, and so to /rosout."""

    def __init__(self, node: Node) -> None:
        super().__init__(logging.WARNING)
        self._logger = node.get_logger()

    def emit(self, record: logging.LogRecord) -> None:
        self._logger.warning(record.getMessage())
