"""Each finished repetition, as figures and as text for rviz."""

from collections.abc import Sequence

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from rclpy.node import Node
from visualization_msgs.msg import Marker

from ..io import topics
from . import qos


class RepetitionPublisher:
    """Publishes rows under the names `columns`, and a text that floats `height` m above the origin of `frame`."""

    def __init__(self, node: Node, columns: Sequence[str], frame: str, height: float) -> None:
        self._name, self._columns = node.get_fully_qualified_name().lstrip("/"), columns
        self._figures = node.create_publisher(DiagnosticStatus, topics.REPETITION, qos.outgoing())
        self._text = node.create_publisher(Marker, topics.REPETITION_MARKER, qos.latched())
        marker = self._marker = Marker(ns="repetition", type=Marker.TEXT_VIEW_FACING, frame_locked=True)
        marker.header.frame_id, marker.pose.position.z, marker.scale.z = frame, height, 0.06 * height
        marker.color.r = marker.color.g = marker.color.b = marker.color.a = 1.0

    def publish(self, stamp: Time, row: Sequence[float], text: str) -> None:
        values = [KeyValue(key=key, value=str(value)) for key, value in zip(self._columns, row, strict=True)]
        self._figures.publish(DiagnosticStatus(name=self._name, message=text, hardware_id="none", values=values))
        self._marker.header.stamp, self._marker.text = stamp, text
        self._text.publish(self._marker)
