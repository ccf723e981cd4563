import numpy as np
import pytest
from geometry_msgs.msg import WrenchStamped
from sensor_msgs.msg import JointState


def test_the_ground_carries_the_weight_and_the_knees_extend(graph):
    wrenches = graph.collect(WrenchStamped, "estimated/ground_reaction")
    joints = graph.collect(JointState, "estimated/joint_states")
    graph.start("estimator_node", {"model": "human_squat", "subject.mass": 80.0, "publish_kinetics": True})
    graph.start("player_node", {"model": "human_squat", "speed": 4.0})
    graph.until(lambda: len(wrenches) > 800 and len(joints) > 800)
    assert np.mean([message.wrench.force.z for message in wrenches]) == pytest.approx(80 * 9.81, rel=0.03)
    assert max(joints, key=lambda message: message.position[1]).effort[1] < -20
