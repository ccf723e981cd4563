"""Robots on several feet, in the nodes and in TF."""

import numpy as np
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from imu_kinematics import State
from imu_kinematics.joints.parameters import ESTIMATOR_PARAMETERS
from imu_kinematics.model.body import load_body
from imu_kinematics.parameters.config_file import read_config
from imu_kinematics.ros import qos
from imu_kinematics.ros.declarations import Prefixes
from imu_kinematics.ros.encoders import Encoders
from imu_kinematics.ros.messages import time_message
from imu_kinematics.ros.tf import TfPublisher
from imu_kinematics.simulation.simulate import simulate


def poses(static, moving, link, ancestor="estimated/world"):
    """A frame's pose at each message on /tf, shape (messages, 4, 4)."""
    found = []
    for message in moving:
        tree = {frame.child_frame_id: frame for frame in (*static[0].transforms, *message.transforms)}
        pose, child = np.eye(4), link
        while child != ancestor:
            t, q, step = tree[child].transform.translation, tree[child].transform.rotation, np.eye(4)
            step[:3, :3], step[:3, 3] = Rotation.from_quat([q.x, q.y, q.z, q.w]).as_matrix(), (t.x, t.y, t.z)
            pose, child = step @ pose, tree[child].header.frame_id
        found.append(pose)
    return np.array(found)


def test_tf_keeps_every_foot_in_place_and_the_first_on_the_robots_own(graph, planted_config):
    body = load_body(read_config(planted_config, ESTIMATOR_PARAMETERS))
    truth = simulate(body, movement="dance", duration=8.0, rate=5.0)[1]
    moving, static = graph.collect(TFMessage, "/tf"), graph.collect(TFMessage, "/tf_static", qos.latched())
    publisher = TfPublisher(graph.node, 50.0, Prefixes(), Encoders())
    publisher.follow(body)
    graph.until(lambda: static and graph.node.count_subscribers("/tf"))
    for t, q in zip(truth.time, truth.position, strict=True):
        publisher.publish(time_message(t), State(t, body.names, q, 0 * q, 0 * q))
    graph.until(lambda: len(moving) == len(truth), timeout=20)
    for foot in body.planted:
        placed = poses(static, moving, f"estimated/{foot}")
        assert np.ptp(placed if body.contact == "sole" else placed[:, :, 3], axis=0).max() < 1e-6
    assert np.ptp(poses(static, moving, f"estimated/{body.imu_link}")[:, 2, 3]) > 0.02
    first = body.planted[0]
    np.testing.assert_allclose(poses(static, moving, f"estimated/{first}", first) - np.eye(4), 0, atol=1e-6)


def test_the_node_follows_a_dance_with_its_feet_on_the_ground(graph, planted_configs):
    planted_config = planted_configs["dog"]  # the demo's test has the biped
    errors = graph.collect(JointState, "estimated/joint_error")
    moving, static = graph.collect(TFMessage, "/tf"), graph.collect(TFMessage, "/tf_static", qos.latched())
    config = {"config": str(planted_config)}
    graph.start("estimator_node", config)
    graph.start("comparison_node")
    graph.start(
        "player_node", config | {"movement": "dance", "speed": 4.0, "wait_for": ["imu/data_raw", "joint_states"]}
    )
    graph.until(lambda: len(errors) > 1200 and static and len(moving) > 500)
    assert len(errors[0].name) == 12
    assert np.degrees(np.sqrt(np.mean(np.square([message.position for message in errors])))) < 3.0
    for foot in read_config(planted_config, ESTIMATOR_PARAMETERS)["planted"]:
        assert np.ptp(poses(static, moving[::10], f"estimated/{foot}")[:, :3, 3], axis=0).max() < 0.005


def test_planted_links_without_a_model_wait_for_the_robots_description(graph):
    body = load_body({"planted": ("left_sole", "right_sole")})
    node = graph.start("estimator_node", {"planted": ["l_sole", "right_sole"], "imu_link": "pelvis"})
    publisher = graph.node.create_publisher(String, "robot_description", qos.latched())
    publisher.publish(String(data=body.description.replace('"left_sole"', '"l_sole"')))
    graph.until(lambda: "Estimating" in node.output or node.process.poll() is not None)
    assert "Estimating" in node.output and all(name in node.output for name in body.names)


def test_kinetics_on_several_feet_is_refused(graph, planted_configs):
    node = graph.start("estimator_node", {"config": str(planted_configs["biped"]), "publish_kinetics": True})
    assert node.process.wait(timeout=60) == 2
    assert "share the load" in node.output and "Traceback" not in node.output
