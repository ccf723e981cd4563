"""What comparison_node says of sound and of faulty encoders."""

import json
import re
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticStatus
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from imu_kinematics.ros import qos

LIFT = """<robot name="lift"><link name="floor"/><link name="cabin"/><joint name="rail" type="prismatic">
<parent link="floor"/><child link="cabin"/><limit lower="0" upper="1" effort="1" velocity="1"/></joint></robot>"""
TOPICS = ("estimated/joint_stddev", "estimated/joint_states", "joint_states")
NAMES, TIME = ("hip", "knee", "rail"), 10.0 + np.arange(0.0, 8.0, 0.05)
TRUTH = 0.5 * np.sin(TIME[:, None] + np.arange(3))
SLIP = 0.2 * np.outer(TIME >= 13.0, (0, 1, 0))


def start(graph):
    """A node whose config undoes what `play` does to the encoders: other names, another sign and another clock."""
    config, results = graph.folder / "config.yaml", graph.folder / "scores.json"
    results.write_text("earlier scores")
    settings = {"model": "hoap3", "name_map": ["knee=-J2"], "time_offset": -2.0, "results_file": "./scores.json"}
    config.write_text(yaml.safe_dump(settings | graph.reliable(*TOPICS)))
    graph.node.create_publisher(String, "estimated/robot_description", qos.latched()).publish(String(data=LIFT))
    node = graph.start("comparison_node", {"config": str(config)})
    stddevs, estimates, encoders = (graph.publisher(JointState, topic) for topic in TOPICS)

    def play(measured, stamps=TIME, stddev=0.005, names=("hip", "J2", "rail")):
        graph.reset("comparison_node")
        graph.send_joints(stddevs, TIME, NAMES, np.full_like(TRUTH, stddev))
        graph.send_joints(estimates, TIME, NAMES, TRUTH)
        graph.send_joints(encoders, stamps + 2.0, names, measured * (1, -1, 1))

    return SimpleNamespace(graph=graph, node=node, play=play, results=results)


@pytest.fixture(scope="module")
def run(new_graph):
    with new_graph() as graph:
        yield start(graph)


def test_a_slipped_encoder_is_an_error_that_names_the_joint_and_the_time(run):
    run.play(TRUTH + SLIP)
    status = run.graph.diagnosis("comparison_node", "knee disagrees with the estimate since 13.0")
    assert status.level == DiagnosticStatus.ERROR and "slipped, by +11.5 deg" in status.message
    assert "hip" not in status.message and run.node.output.count("knee disagrees") == 1


def test_there_is_no_alarm_while_the_estimator_is_lost(run):
    run.play(TRUTH + SLIP, stddev=0.5)
    status = run.graph.diagnosis("comparison_node", figures={"knee.samples": "160", "knee.disagrees_from": "None"})
    assert status.level == DiagnosticStatus.OK


def test_a_start_apart_points_at_the_start_pose(run):
    run.play(TRUTH + np.array([0.1, 0.1, 0.0]))
    run.graph.diagnosis("comparison_node", "the start pose is probably wrong")


def test_slow_encoders_are_named_and_not_interpolated(run):
    run.play(TRUTH[::10], TIME[::10])
    status = run.graph.diagnosis("comparison_node", "only 2 Hz", {"knee.samples": "16"})
    assert {each.key: each.value for each in status.values}["knee.rmsd"] == "0.0"


def test_both_name_lists_are_shown_when_they_share_none(run):
    run.play(TRUTH, names=("LLEG_3", "LLEG_4", "LLEG_5"))
    assert "knee" in run.graph.diagnosis("comparison_node", "LLEG_4").message


def test_a_second_estimate_is_named_and_the_table_has_each_joints_unit(run):
    run.play(TRUTH - np.array([0.0, 0.0, 0.003]))
    run.graph.publisher(JointState, "estimated/joint_states")
    run.graph.diagnosis("comparison_node", "Several publishers", {"rail.samples": "160"})
    assert run.node.end() == 0
    assert re.search(r"rail +mm +3\.00", run.node.output)
    assert json.loads(run.results.read_text())["joints"]["rail"]["rmsd"] == pytest.approx(0.003)


def test_one_instant_gives_no_score_and_earlier_results_stay(graph):
    run = start(graph)
    run.play(TRUTH, np.full_like(TIME, TIME[0]))
    assert not any("rmsd" in each.key for each in graph.diagnosis("comparison_node", "Every stamp").values)
    assert run.node.end() == 0
    assert "Nothing was scored" in run.node.output and run.results.read_text() == "earlier scores"
