"""Inverse dynamics, with Pinocchio as an independent oracle."""

from importlib.metadata import files

import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose

from imu_kinematics.errors import InputError
from imu_kinematics.model.body import load_body
from imu_kinematics.model.dynamics import centre_of_pressure, inverse_dynamics
from imu_kinematics.model.inertial_tree import inertial_tree


def test_torques_of_a_branching_robot_equal_pinocchios():
    path = next(file for file in files("example-robot-data") if file.name == "talos_reduced.urdf").locate()
    body = load_body({"model": str(path), "base_link": "base_link", "imu_link": "arm_left_7_link"})
    model = pin.buildModelFromXML(body.description)
    motion = np.random.default_rng(0).normal(size=(3, 1, len(body.names)))
    full, rows = np.zeros((3, model.nv)), [model.getJointId(name) - 1 for name in body.names]
    full[0] = [body.start[name] for name in model.names[1:]]
    full[:, rows] = motion[:, 0]
    expected = pin.rnea(model, model.createData(), *full)[rows]
    assert_allclose(inverse_dynamics(inertial_tree(body), *motion).torque[0], expected, atol=1e-9)


def test_loads_on_a_planted_foot_with_a_mimicking_leg_equal_pinocchios():
    body = load_body({"model": "human_squat"})
    model = pin.buildModelFromXML(body.description, pin.JointModelFreeFlyer())
    data, floor = model.createData(), model.getBodyId("floor")
    q, qd, qdd = np.random.default_rng(1).normal(size=(3, 3))

    def configuration(q):
        full = np.r_[0, 0, 0, 0, 0, 0, 1, [body.positions(q)[name] for name in model.names[2:]]]
        pin.framesForwardKinematics(model, data, full)
        full[:7] = pin.SE3ToXYZQUAT(data.oMf[floor].inverse())
        return full

    h = 1e-4
    before, now, after = (configuration(q + qd * t + qdd * t * t / 2) for t in (-h, 0, h))
    back, ahead = pin.difference(model, now, before), pin.difference(model, now, after)
    effort = pin.rnea(model, data, now, (ahead - back) / (2 * h), (ahead + back) / h**2).copy()
    wrench = pin.XYZQUATToSE3(now[:7]).act(pin.Force(effort[:6]))
    torque = [pin.difference(model, now, configuration(q + 1e-7 * e)) @ effort / 1e-7 for e in np.eye(3)]
    loads = inverse_dynamics(inertial_tree(body), q[None], qd[None], qdd[None])
    assert_allclose(np.r_[loads.force[0], loads.moment[0], loads.torque[0]], np.r_[wrench.vector, torque], atol=1e-3)
    assert_allclose(loads.com[0], pin.centerOfMass(model, data, now), atol=1e-9)


def test_a_model_without_inertias_is_refused():
    urdf = """<robot name="r"><link name="a"/><link name="b"/>
      <joint name="j" type="continuous"><parent link="a"/><child link="b"/></joint></robot>"""
    with pytest.raises(InputError, match="inertial"):
        inertial_tree(load_body({"base_link": "a", "imu_link": "b"}, urdf))


def test_a_sliding_mass_on_a_turning_arm_equals_pinocchio_and_presses_below_itself():
    urdf = """<robot name="r"><link name="a"/><link name="b"/><link name="c"><inertial><origin xyz="0.1 0.2 0"/>
      <mass value="2"/><inertia ixx="0.1" ixy="0.01" ixz="0" iyy="0.2" iyz="0" izz="0.25"/></inertial></link>
      <joint name="turn" type="revolute"><parent link="a"/><child link="b"/><axis xyz="0 0.6 0.8"/>
        <limit lower="-2" upper="2" effort="1" velocity="1"/></joint>
      <joint name="slide" type="prismatic"><parent link="b"/><child link="c"/><origin xyz="0.3 0 0.1" rpy="0.2 0 1"/>
        <limit lower="-2" upper="2" effort="1" velocity="1"/></joint></robot>"""
    tree, model = inertial_tree(load_body({"base_link": "a", "imu_link": "c"}, urdf)), pin.buildModelFromXML(urdf)
    motion = np.random.default_rng(2).normal(size=(3, 1, 2))
    assert_allclose(inverse_dynamics(tree, *motion).torque[0], pin.rnea(model, model.createData(), *motion[:, 0]))
    still = inverse_dynamics(tree, motion[0], *np.zeros((2, 1, 2)))
    assert_allclose(centre_of_pressure(still), still.com[:, :2])
