"""Kinematics of real humanoids, with Pinocchio as an independent oracle."""

from importlib.metadata import files

import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from imu_kinematics.data import GRAVITY
from imu_kinematics.model.body import load_body
from imu_kinematics.model.kinematics import imu_signals, pose_and_jacobian, sensor_pose

MOUNTING = {"base_rpy": (0.2, -0.3, 0.5), "imu_xyz": (0.03, -0.02, 0.05), "imu_rpy": (1.0, 0.4, -2.0)}
BASE, SENSOR = (
    pin.SE3(pin.rpy.rpyToMatrix(*MOUNTING[rpy]), np.array(xyz))
    for rpy, xyz in (("base_rpy", (0.0, 0.0, 0.0)), ("imu_rpy", MOUNTING["imu_xyz"]))
)

ODD_ROBOT = """<robot name="odd">
  <link name="a"/><link name="b"/><link name="c"/><link name="d"/><link name="e"/><link name="f"/><link name="g"/>
  <joint name="spin" type="continuous"><parent link="a"/><child link="b"/>
    <origin xyz="0.1 0.2 0.3" rpy="0.3 0.2 0.1"/><axis xyz="1 -2 2"/></joint>
  <joint name="slide" type="prismatic"><parent link="b"/><child link="c"/>
    <origin xyz="0 0.2 0" rpy="1 0 2"/><axis xyz="0 -3 4"/><limit lower="-1" upper="1" effort="1" velocity="1"/></joint>
  <joint name="weld" type="fixed"><parent link="c"/><child link="d"/>
    <origin xyz="0.3 0 0" rpy="0 1 0"/><axis xyz="0 0 0"/></joint>
  <joint name="echo" type="revolute"><parent link="d"/><child link="e"/><origin xyz="0 0 0.2"/><axis xyz="0 0 -1"/>
    <limit lower="-9" upper="9" effort="1" velocity="1"/><mimic joint="spin" multiplier="-0.5" offset="0.2"/></joint>
  <joint name="echo_of_echo" type="revolute"><parent link="e"/><child link="f"/><origin xyz="0.1 0.1 0"/>
    <limit lower="-9" upper="9" effort="1" velocity="1"/><mimic joint="echo" multiplier="3" offset="-0.1"/></joint>
  <joint name="tip" type="revolute"><parent link="f"/><child link="g"/><origin xyz="0 0.2 0.1"/><axis xyz="0 1 1"/>
    <limit lower="-2" upper="2" effort="1" velocity="1"/></joint>
</robot>"""

CASES = {
    "talos foot to torso": ("talos_reduced.urdf", {"base_link": "left_sole_link", "imu_link": "imu_link"}),
    "g1 foot to hand": (
        "g1_29dof_rev_1_0.urdf",
        {"base_link": "right_ankle_roll_link", "imu_link": "left_wrist_yaw_link"},
    ),
    "icub foot to foot": ("icub.urdf", {"base_link": "l_sole", "imu_link": "r_sole"}),
    "romeo with held joints": (
        "romeo_small.urdf",
        {
            "base_link": "l_sole",
            "imu_link": "torso",
            "joints": ["LHipPitch", "LAnklePitch"],
            "initial_positions.LKneePitch": 0.7,
        },
    ),
    "hoap3 on its following leg": (None, {"base_link": "right_sole"}),
    "odd joints forwards": (ODD_ROBOT, {"base_link": "a", "imu_link": "g"}),
    "odd joints backwards": (ODD_ROBOT, {"base_link": "g", "imu_link": "a"}),
}


class Oracle:
    """The same URDF in Pinocchio, placed so that the base link stands still."""

    def __init__(self, body):
        self.body, self.model = body, pin.buildModelFromXML(body.description)
        self.data = self.model.createData()

    def link_poses(self, q, links):
        positions, configuration = self.body.positions(q), []
        for name, joint in zip(self.model.names[1:], self.model.joints[1:], strict=True):
            angle = positions[name]
            configuration += [angle] if joint.nq == 1 else [np.cos(angle), np.sin(angle)]
        pin.framesForwardKinematics(self.model, self.data, np.array(configuration))
        base, *poses = (self.data.oMf[self.model.getBodyId(link)] for link in (self.body.base_link, *links))
        return [BASE * base.inverse() * pose for pose in poses]

    def sensor(self, q):
        return self.link_poses(q, [self.body.imu_link])[0] * SENSOR


def example_robot(name):
    return next(str(file.locate()) for file in files("example-robot-data") if file.name == name)


@pytest.fixture(scope="module", params=CASES)
def oracle(request):
    source, settings = CASES[request.param]
    if source is ODD_ROBOT:
        return Oracle(load_body(MOUNTING | settings, source))
    return Oracle(load_body(MOUNTING | settings | {"model": source and example_robot(source)}))


@pytest.fixture
def motion(oracle):
    return np.random.default_rng(0).uniform(-1, 1, (3, len(oracle.body.names)))


def test_pose_agrees(oracle, motion):
    rotation, position = sensor_pose(oracle.body.chain, motion[0])
    assert_allclose(rotation, oracle.sensor(motion[0]).rotation, atol=1e-9)
    assert_allclose(position, oracle.sensor(motion[0]).translation, atol=1e-9)


def test_jacobian_is_the_derivative_of_the_pose(oracle, motion):
    q, step = motion[0], 1e-6
    jacobian = np.full((6, len(q)), np.nan)
    _, position = pose_and_jacobian(oracle.body.chain, q, jacobian)
    assert_allclose(position, oracle.sensor(q).translation, atol=1e-9)
    for column, nudge in zip(jacobian.T, step * np.eye(len(q)), strict=True):
        before, after = oracle.sensor(q - nudge), oracle.sensor(q + nudge)
        change = [*(after.translation - before.translation), *pin.log3(after.rotation @ before.rotation.T)]
        assert_allclose(column, np.array(change) / (2 * step), atol=1e-7)


def test_imu_signals_are_the_derivatives_of_the_pose(oracle, motion):
    (q, qd, qdd), step = motion, 1e-4
    before, now, after = (oracle.sensor(q + t * qd + t * t / 2 * qdd) for t in (-step, 0.0, step))
    acceleration = (before.translation - 2 * now.translation + after.translation) / step**2
    accel, gyro = imu_signals(oracle.body.chain, q, qd, qdd)
    assert_allclose(accel, now.rotation.T @ (acceleration + np.array([0, 0, GRAVITY])), atol=1e-5)
    assert_allclose(gyro, pin.log3(before.rotation.T @ after.rotation) / (2 * step), atol=1e-6)


def test_transforms_place_every_link(oracle, motion):
    body = oracle.body
    transforms = body.transforms(motion[0]) + body.static_transforms()
    assert sorted(transform.child for transform in transforms) == sorted(body.robot.links)
    above = {transform.child: transform for transform in transforms}

    def placed(link):
        if link == "world":
            return pin.SE3.Identity()
        parent, _, translation, quaternion = above[link]
        return placed(parent) * pin.SE3(Rotation.from_quat(quaternion).as_matrix(), translation)

    for link, expected in zip(above, oracle.link_poses(motion[0], above), strict=True):
        assert_allclose(placed(link).homogeneous, expected.homogeneous, atol=1e-9, err_msg=link)


def test_jacobian_and_signals_agree_with_pinocchios_own():
    settings = {"model": example_robot("talos_reduced.urdf"), "base_link": "base_link", "imu_link": "arm_left_7_link"}
    body = load_body(settings)
    model = pin.buildModelFromXML(body.description)
    data, frame = model.createData(), model.getBodyId(body.imu_link)
    columns = [model.joints[model.getJointId(name)].idx_v for name in body.names]
    motion, whole = np.random.default_rng(1).uniform(-1, 1, (3, len(columns))), np.zeros((3, model.nv))
    whole[:, columns] = motion
    jacobian = np.empty((6, len(columns)))
    pose_and_jacobian(body.chain, motion[0], jacobian)
    expected = pin.computeFrameJacobian(model, data, whole[0], frame, pin.LOCAL_WORLD_ALIGNED)
    assert_allclose(jacobian, expected[:, columns], atol=1e-12)

    pin.forwardKinematics(model, data, *whole)
    gravity = pin.updateFramePlacement(model, data, frame).rotation.T @ np.array([0, 0, GRAVITY])
    accel, gyro = imu_signals(body.chain, *motion)
    assert_allclose(accel, pin.getFrameClassicalAcceleration(model, data, frame).linear + gravity, atol=1e-12)
    assert_allclose(gyro, pin.getFrameVelocity(model, data, frame).angular, atol=1e-12)


def test_mimic_joints_follow_through_other_mimic_joints():
    body = load_body({"base_link": "a", "imu_link": "g"}, ODD_ROBOT)
    expected = {"spin": 1.0, "slide": 0.3, "echo": -0.3, "echo_of_echo": -1.0, "tip": 0.5}
    assert body.names == ("spin", "slide", "tip")
    assert body.positions(np.array([1.0, 0.3, 0.5])) == pytest.approx(expected)
