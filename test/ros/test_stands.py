"""The node reads the encoders at each stand, and never starts from a driver's first zeros."""

import numpy as np
import pytest
from sensor_msgs.msg import Imu, JointState

from imu_kinematics import Estimator
from imu_kinematics.simulation.simulate import simulate


def start(graph, settings):
    graph.start("estimator_node", settings | graph.reliable("imu/data_raw", "joint_states"))
    joints = graph.collect(JointState, "estimated/joint_states")
    graph.until(lambda: graph.node.count_publishers(f"{graph.namespace}/estimated/joint_states"))
    return graph.publisher(Imu, "imu/data_raw"), graph.publisher(JointState, "joint_states"), joints


def test_a_robot_that_walks_gets_the_offline_numbers(graph, stroll):
    settings, recording, truth = stroll
    settings = {key: list(value) if isinstance(value, tuple) else value for key, value in settings.items()}
    offline = Estimator(settings | {"start_pose": "each_stand"}).run(recording[:1400], encoders=truth)
    imu, encoders, joints = start(graph, settings | {"start_pose": "each_stand"})
    for k in range(0, 1400, 100):
        graph.send_joints(encoders, truth.time[k : k + 100], truth.names, truth.position[k : k + 100])
        graph.send_imu(imu, recording[k : k + 100])
        graph.until(lambda k=k: len(joints) >= k + 100, timeout=120)
    np.testing.assert_allclose([message.position for message in joints], offline.position, atol=1e-6)


@pytest.mark.parametrize("lean", [0.3, 0.0], ids=["by gravity", "by the next message"])
def test_zeros_are_not_kept_for_the_start_pose(graph, lean):
    names, pose = Estimator().names, Estimator().body.chain.start * 2.0 - (0.0, 0.0, lean)
    body = Estimator({"initial_positions": dict(zip(names, pose.tolist(), strict=True))}).body
    recording, truth = simulate(body, duration=1.0)
    imu, encoders, joints = start(graph, {"start_pose": "encoders"})
    graph.send_joints(encoders, truth.time[:50], names, 0.0 * truth.position[:50])
    graph.send_imu(imu, recording[:50])
    if lean:
        graph.diagnosis("estimator_node", "all zero")
    graph.until(lambda: len(joints) == (0 if lean else 50), timeout=60)
    graph.send_joints(encoders, truth.time[50:], names, truth.position[50:])
    graph.diagnosis("estimator_node")
    graph.send_imu(imu, recording[50:])
    graph.until(lambda: len(joints) == 100, timeout=60)
    np.testing.assert_allclose(joints[-1].position, pose, atol=0.01)
