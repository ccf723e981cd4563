from tf2_msgs.msg import TFMessage

from imu_kinematics.ros import qos


def test_a_bags_own_frames_pass_and_its_estimated_ones_do_not(graph):
    moving, static = graph.collect(TFMessage, "/tf"), graph.collect(TFMessage, "/tf_static", qos.latched())
    graph.start("tf_filter_node", {"frame_prefix": "r1/estimated/"} | graph.reliable("recorded/tf"))
    graph.send_frames("recorded/tf", ("base", "arm", 0.1), ("estimated/base", "estimated/arm", 0.1))
    graph.send_frames("recorded/tf_static", ("arm", "imu", 0.1), ("base", "r1/estimated/world", 0.0))
    graph.send_frames("recorded/tf_static", ("arm", "camera", 0.1))
    graph.until(lambda: moving and static and len(static[-1].transforms) > 1, timeout=60)
    assert [frame.child_frame_id for frame in moving[0].transforms] == ["arm"]
    assert {frame.child_frame_id for frame in static[-1].transforms} == {"imu", "camera"}
