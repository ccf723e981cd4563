"""How the nodes start, complain and end."""

import json
import math
import re
import signal

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rcl_interfaces.srv import DescribeParameters, GetParameters
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Header, String
from std_srvs.srv import Trigger

from imu_kinematics.model.body import load_body
from imu_kinematics.ros import qos
from imu_kinematics.ros.messages import imu_message, time_message, time_of

UP, STILL = (0.0, 0.0, 9.81), (0.0, 0.0, 0.0)


@pytest.mark.parametrize(
    ("executable", "parameters", "expected"),
    [
        ("estimator_node", {"base_lnk": "foot"}, "Did you mean 'base_link'?"),
        ("estimator_node", {"tf_rate": "fast"}, "'tf_rate' must be a finite number"),
        ("estimator_node", {"model": "hoap3", "imu_link": "nose"}, "left_sole"),
        ("estimator_node", {"config": "absent.yaml"}, "absent.yaml"),
        ("comparison_node", {"results_file": "absent/scores.json"}, "does not exist"),
        ("player_node", {"recording": "absent.mcap"}, "absent.mcap"),
    ],
)
def test_bad_input_gives_a_message_and_status_2(graph, executable, parameters, expected):
    node = graph.start(executable, parameters)
    assert node.process.wait(timeout=60) == 2
    assert expected in node.output
    assert "Traceback" not in node.output


@pytest.mark.parametrize("fault", ["qos", "file"])
def test_bad_ros_arguments_give_no_traceback(graph, fault):
    override = f"qos_overrides.{graph.namespace}/joint_states.subscription.reliability:=sure"
    arguments = {"qos": ["-p", override], "file": ["--params-file", "absent.yaml"]}[fault]
    node = graph.start("comparison_node", {}, *arguments)
    assert node.process.wait(timeout=60) == 2
    assert "Traceback" not in node.output


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_a_signal_ends_every_node_cleanly_with_results_written(graph, number):
    results, errors = graph.folder / "scores.json", graph.collect(JointState, "estimated/joint_error")
    nodes = [graph.start("player_node"), graph.start("estimator_node")]
    nodes.append(graph.start("comparison_node", {"results_file": str(results)}))
    graph.until(lambda: errors)
    assert [node.end(number) for node in nodes] == [0, 0, 0]
    assert not any("Traceback" in node.output for node in nodes)
    assert json.loads(results.read_text())["joints"]["left_knee"]["samples"] > 0


def test_silence_is_reported_by_resolved_name_without_a_clock(graph):
    diagnostics = graph.collect(DiagnosticArray, "/diagnostics")
    node = graph.start("estimator_node", {"use_sim_time": True}, "-r", "imu/data_raw:=back/imu")
    warning = f"Nothing arrives on {graph.namespace}/back/imu"
    graph.until(lambda: diagnostics and warning in diagnostics[-1].status[0].message)
    assert diagnostics[-1].status[0].level == DiagnosticStatus.WARN
    assert node.output.count(warning) == 1


def test_parameters_are_described_and_an_integer_serves_as_a_float(graph):
    graph.start("estimator_node", {"tf_rate": 20, "imu_xyz": [0, 0, 0], "initial_positions.left_knee": 1})
    names = ["tf_rate", "initial_positions.left_knee"]
    values = graph.call(GetParameters, "estimator_node/get_parameters", names=names).values
    assert [value.double_value for value in values] == [20.0, 1.0]
    rate = graph.call(DescribeParameters, "estimator_node/describe_parameters", names=names).descriptors[0]
    assert rate.read_only and "[Hz]" in rate.description and rate.floating_point_range[0].to_value == 1000.0


def test_the_model_may_come_from_the_robot_description_topic(graph):
    graph.node.create_publisher(String, "robot_description", qos.latched()).publish(
        String(data=load_body({}).description)
    )
    joints = graph.collect(JointState, "estimated/joint_states")
    graph.start("estimator_node", {"base_link": "left_sole", "imu_link": "imu_link", "joints": ["left_knee"]})
    imu, times = graph.node.create_publisher(Imu, "imu/data_raw", qos.incoming()), iter(np.arange(1, 1e4, 0.01))
    graph.until(lambda: imu.publish(imu_message(next(times), UP, STILL)) or joints)
    assert list(joints[0].name) == ["left_knee"]


def test_bad_samples_are_left_out_and_reset_forgets_the_past(graph):
    joints = graph.collect(JointState, "estimated/joint_states")
    graph.start("estimator_node")
    imu, times = graph.node.create_publisher(Imu, "imu/data_raw", qos.outgoing()), iter(np.arange(1, 1e4, 0.01))
    graph.until(lambda: imu.get_subscription_count())
    graph.until(lambda: imu.publish(imu_message(next(times), UP, STILL)) or joints)
    first, second, third, last = (round(next(times), 2) for _ in range(4))
    absent = imu_message(third, UP, STILL)
    absent.angular_velocity_covariance[0] = -1.0
    bad = [imu_message(second, (math.nan, 0.0, 9.81), STILL), absent, imu_message(first - 0.005, UP, STILL)]
    for message in (imu_message(first, UP, STILL), *bad, imu_message(last, UP, STILL)):
        imu.publish(message)
    graph.until(lambda: time_of(joints[-1]) == last)
    assert time_of(joints[-2]) == first
    assert np.isfinite([message.position for message in joints]).all()

    assert graph.call(Trigger, "estimator_node/reset").success
    imu.publish(imu_message(first, UP, STILL))
    graph.until(lambda: time_of(joints[-1]) == first, timeout=30)


def test_the_comparison_shows_both_name_lists_when_they_share_none(graph):
    diagnostics = graph.collect(DiagnosticArray, "/diagnostics")
    node = graph.start("comparison_node")
    streams = []
    for topic, name in (("estimated/joint_states", "left_knee"), ("joint_states", "LLEG_4")):
        message = JointState(name=[name], position=[0.1])
        message.header.stamp = time_message(1.0)
        streams.append((graph.node.create_publisher(JointState, topic, 10), message))

    def reported():
        for publisher, message in streams:
            publisher.publish(message)
        return diagnostics and "LLEG_4" in diagnostics[-1].status[0].message

    graph.until(reported)
    assert node.end() == 0
    assert "left_knee" in node.output and "LLEG_4" in node.output


def test_the_comparison_shows_a_prismatic_joint_in_millimetres(graph):
    lift = """<robot name="lift"><link name="floor"/><link name="cabin"/><joint name="rail" type="prismatic">
    <parent link="floor"/><child link="cabin"/><limit lower="0" upper="1" effort="1" velocity="1"/></joint></robot>"""
    description = graph.node.create_publisher(String, "estimated/robot_description", qos.latched())
    description.publish(String(data=lift))
    errors, node = graph.collect(JointState, "estimated/joint_error"), graph.start("comparison_node")
    estimate, reference = (graph.node.create_publisher(JointState, f"{p}joint_states", 10) for p in ("estimated/", ""))
    graph.until(description.get_subscription_count)
    assert description.wait_for_all_acked()
    times = iter(np.arange(1, 1e4, 0.01))

    def scored():
        header = Header(stamp=time_message(next(times)))
        estimate.publish(JointState(header=header, name=["rail"], position=[0.503]))
        reference.publish(JointState(header=header, name=["rail"], position=[0.5]))
        return errors

    graph.until(scored)
    assert node.end() == 0
    assert re.search(r"rail +mm +3\.00", node.output)
