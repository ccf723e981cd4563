"""A publisher that dies and returns, and a recording that loops, through a real node."""

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from sensor_msgs.msg import Imu, JointState

from imu_kinematics import Estimator, Recording
from imu_kinematics.ros import qos
from imu_kinematics.ros.messages import imu_message
from imu_kinematics.simulation.simulate import simulate


def test_the_node_carries_on_as_the_offline_estimator_does(graph):
    recording = simulate(Estimator().body, duration=8.0, rate=50.0)[0]
    parts = [np.r_[:150], np.r_[250:400], np.r_[:150]]  # a gap of 2 s, then the start again
    states, reports = (
        graph.collect(JointState, "estimated/joint_states"),
        graph.collect(DiagnosticArray, "/diagnostics"),
    )
    node = graph.start(
        "estimator_node", {f"qos_overrides.{graph.namespace}/imu/data_raw.subscription.reliability": "reliable"}
    )
    graph.until(lambda: any(graph.namespace[1:] in report.status[0].name for report in reports))
    for expected, rows in zip((150, 299, 448), parts, strict=True):
        publisher = graph.node.create_publisher(Imu, "imu/data_raw", qos.outgoing())
        graph.until(publisher.get_subscription_count)
        for k in rows:
            publisher.publish(imu_message(recording.time[k], recording.accel[k].tolist(), recording.gyro[k].tolist()))
        graph.until(lambda expected=expected: len(states) == expected)
        graph.node.destroy_publisher(publisher)
    rows = np.concatenate(parts)
    offline = Estimator().run(Recording(recording.time[rows], recording.accel[rows], recording.gyro[rows]))
    np.testing.assert_allclose([state.position for state in states], offline.position, atol=1e-5)
    graph.until(lambda: "started again" in reports[-1].status[0].message and "gap" in reports[-1].status[0].message)
    assert {"rate_hz", "gyro_bias"} <= {each.key for each in reports[-1].status[0].values}
    assert node.output.count("started again") == 1
