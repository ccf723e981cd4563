from diagnostic_msgs.msg import DiagnosticStatus
from visualization_msgs.msg import Marker

from imu_kinematics.ros import qos


def test_repetitions_are_published_as_figures_and_as_text(graph):
    figures = graph.collect(DiagnosticStatus, "estimated/repetition")
    markers = graph.collect(Marker, "estimated/repetition_marker", qos.latched())
    graph.start("estimator_node")
    graph.start("player_node", {"speed": 4.0})
    graph.until(lambda: len(figures) >= 2 and markers)
    rows = [{each.key: float(each.value) for each in message.values} for message in figures[:2]]
    assert [row["rep"] for row in rows] == [1, 2]
    assert all(row["left_knee_range"] > 0.3 and 0 < row["down_time"] < row["duration"] for row in rows)
    assert (markers[0].type, markers[0].header.frame_id) == (Marker.TEXT_VIEW_FACING, "estimated/world")
    assert markers[0].text.startswith("Repetition")
