"""tilt_node and lift_node as processes, against the offline numbers."""

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu
from tf2_msgs.msg import TFMessage

from imu_kinematics.lift.estimator import LiftEstimator
from imu_kinematics.simulation.lifts import simulate_set
from imu_kinematics.tilt.estimator import TiltEstimator

MADGWICK = {"use_mag": False, "gain": 0.1, "world_frame": "enu"}


def test_both_nodes_give_the_offline_numbers(graph):
    recording = simulate_set(True, 2, 1.0, 50.0, 500).recording
    oriented, transforms = graph.collect(Imu, "imu/data"), graph.collect(TFMessage, "/tf")
    bar, lifts = (
        graph.collect(Odometry, "estimated/bar_odometry"),
        graph.collect(DiagnosticStatus, "estimated/repetition"),
    )
    graph.start("tilt_node", {"publish_tf": True} | MADGWICK | graph.reliable("imu/data_raw"))
    graph.start("lift_node", {"load": 100} | graph.reliable("imu/data_raw"))
    graph.send_imu(graph.publisher(Imu, "imu/data_raw", subscribers=2), recording)
    graph.until(lambda: len(oriented) == len(recording) and len(lifts) == 2)

    attitude, last = TiltEstimator().run(recording), oriented[-1].orientation
    np.testing.assert_allclose([last.w, last.x, last.y, last.z], attitude.quaternion[-1], atol=1e-6)
    assert oriented[-1].orientation_covariance[0] == pytest.approx(attitude.stddev[-1] ** 2, rel=1e-3)
    assert oriented[-1].linear_acceleration.z == pytest.approx(recording.accel[-1, 2])
    named = {(m.transforms[0].header.frame_id, m.transforms[0].child_frame_id) for m in transforms}
    assert named == {("odom", "imu"), (bar[0].header.frame_id, bar[0].child_frame_id)}

    estimator = LiftEstimator({"load": 100.0})
    results = map(estimator.update, recording.time, recording.accel, recording.gyro)
    offline = [lift for result in results if result for lift in result.lifts]
    expected = dict(zip(estimator.columns, offline[1].row(estimator.columns), strict=True))
    assert {each.key: float(each.value) for each in lifts[1].values} == pytest.approx(expected, 1e-5, 1e-4)
    assert max(message.pose.pose.position.z for message in bar) == pytest.approx(offline[0].range_m, abs=0.1)
