"""The human presets: their conventions, their scaling and what they refuse."""

from dataclasses import asdict

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imu_kinematics.errors import InputError
from imu_kinematics.joints.parameters import ESTIMATOR_PARAMETERS
from imu_kinematics.model.body import load_body
from imu_kinematics.model.description import read_description
from imu_kinematics.model.kinematics import sensor_pose
from imu_kinematics.model.parameters import MODEL_PARAMETERS
from imu_kinematics.model.resources import share_folder
from imu_kinematics.model.robot import path_pose
from imu_kinematics.model.urdf import parse_robot
from imu_kinematics.parameters.config_file import read_config
from imu_kinematics.parameters.settings import resolve
from imu_kinematics.simulation.simulate import simulate

PEOPLE = ["human_squat", "human_leg"]
LENGTHS = {"shank_length": 0.41, "thigh_length": 0.44}


def person(model, settings=(), **subject):
    return load_body(resolve(MODEL_PARAMETERS, {"model": model, "subject": subject, **dict(settings)}))


def pose(body, q):
    rotation, position = sensor_pose(body.chain, np.array(q, dtype=float))
    return np.reshape(rotation, (3, 3)), np.array(position)


def pitched(angle):
    return Rotation.from_euler("y", angle).as_matrix()


@pytest.mark.parametrize("side", ["right", "left"])
def test_the_squat_is_three_links_in_the_sagittal_plane(side):
    body = person("human_squat", side=side, height=1.741, imu_forward=-0.1, imu_up=0.2, **LENGTHS)
    rotation, position = pose(body, [0.5, 1.7, 1.6])
    hip = (0, 0, 0.068) + pitched(0.5) @ (0, 0, 0.41) + pitched(0.5 - 1.7) @ (0, 0, 0.44)
    assert body.names == ("ankle", "knee", "hip")
    assert rotation == pytest.approx(pitched(0.5 - 1.7 + 1.6))
    assert position == pytest.approx(hip + rotation @ (-0.1, 0, 0.2))


def test_both_feet_stay_on_the_floor_in_a_squat():
    body = person("human_squat")
    joints = body.positions(np.array([0.5, 1.7, 1.6]))
    left, right = (path_pose(body.robot.path("floor", foot), joints) for foot in ("left_foot", "right_foot"))
    assert left[[0, 2]] == pytest.approx(right[[0, 2]])


def test_the_right_leg_turns_about_minus_y_minus_x_z_and_y():
    body = person("human_leg", height=1.741, imu_forward=0.04, imu_up=-0.3, **LENGTHS)
    rotation, position = pose(body, [0.7, 0.3, 0.2, 1.1])
    thigh = Rotation.from_euler("YXZ", [-0.7, -0.3, 0.2]).as_matrix()
    assert body.names == ("hip_flexion", "hip_abduction", "hip_rotation", "knee")
    assert rotation == pytest.approx(thigh @ pitched(1.1))
    assert position == pytest.approx((0, -0.088, 0) + thigh @ (0, 0, -0.44) + rotation @ (0.04, 0, -0.3))


def test_the_left_leg_mirrors_the_right():
    right, left = (pose(person("human_leg", side=side), [0.7, 0.3, 0.2, 1.1]) for side in ("right", "left"))
    mirror = np.diag([1, -1, 1])
    assert left[0] == pytest.approx(mirror @ right[0] @ mirror)
    assert left[1] == pytest.approx(mirror @ right[1])


@pytest.mark.parametrize(
    ("side", "base_rpy", "joint"),
    [("right", (0, -1.5708, 0), 0), ("right", (-1.5708, 0, 0), 1), ("left", (1.5708, 0, 0), 1)],
)
def test_the_documented_lying_positions_lift_the_leg_upwards(side, base_rpy, joint):
    body = person("human_leg", {"base_rpy": base_rpy}, side=side)
    assert pose(body, 0.5 * np.eye(4)[joint])[1][2] > pose(body, np.zeros(4))[1][2] + 0.3


@pytest.mark.parametrize("model", PEOPLE)
def test_the_segments_add_up_to_the_mass(model):
    links = person(model, mass=61.0).robot.links.values()
    assert sum(link.mass for link in links if link) == pytest.approx(61.0)


@pytest.mark.parametrize("model", PEOPLE)
def test_xacro_alone_scales_a_person_as_the_parameters_do(model):
    body = person(model, height=1.55)
    alone = read_description(share_folder("urdf") / f"{model}.urdf.xacro", {"height": "1.55"})
    for robot in map(parse_robot, (alone, body.description)):
        assert robot.links["head"].mass == pytest.approx(body.robot.links["head"].mass)
        for name, joint in body.robot.joints.items():
            assert robot.joints[name].origin == pytest.approx(joint.origin)
    assert "<visual>" in body.description


def test_without_a_height_it_follows_from_the_lengths():
    short = person("human_squat", height=1.5).subject
    assert asdict(person("human_squat", thigh_length=short.thigh_length).subject) == pytest.approx(asdict(short))


@pytest.mark.parametrize(
    ("model", "subject", "message"),
    [
        ("human_squat", {"height": 175}, "from 0.8 to 2.5 m"),
        ("human_squat", {"thigh_length": 42}, "from 0.13 to 0.8 m"),
        ("human_squat", {"imu_up": 12}, "from -0.9 to 1 m"),
        ("human_squat", {"height": 1.5, "shank_length": 0.6}, "0.255 to 0.480 m at a height of 1.50 m"),
        ("human_squat", {"thigh_length": 0.2, "shank_length": 0.6}, "subject.height is not set"),
        ("human_squat", {"thigh_length": 0.79}, "height of 3.26 m, but 0.8 to 2.5 m"),
        ("human_leg", {"imu_up": 0.3}, "-0.609 to 0.000 m"),
        ("human_leg", {"side": "both"}, "right"),
        ("hoap3", {"height": 1.7}, "describes a person, but the model is hoap3"),
    ],
)
def test_an_impossible_subject_is_refused_with_what_is_expected(model, subject, message):
    with pytest.raises(InputError, match=message):
        person(model, **subject)


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"initial_positions.knee": 90}, "-0.35 to 2.7.*write 1.5708"), ({"base_rpy": [0, -90, 0]}, "6.28.* rad")],
)
def test_degrees_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        person("human_leg", settings)


def test_a_person_takes_no_robot_description():
    with pytest.raises(InputError, match="takes no robot description"):
        load_body({"model": "human_leg"}, load_body({}).description)


@pytest.mark.parametrize("model", PEOPLE)
def test_each_preset_has_a_config_file(model):
    given = read_config(share_folder("config") / f"{model}.yaml", ESTIMATOR_PARAMETERS)
    assert load_body(given).preset == model


@pytest.mark.parametrize(
    ("model", "start", "degrees"),
    [("human_squat", 0.0, (0, 100)), ("human_leg", 0.0, (0, 69)), ("human_leg", 1.57, (6, 90))],
)
def test_a_simulated_person_moves_the_knee_as_in_an_exercise(model, start, degrees):
    _, truth = simulate(person(model, {"initial_positions.knee": start}), duration=5)
    knee = np.degrees(truth.position[:, truth.names.index("knee")])
    assert (knee.min(), knee.max()) == pytest.approx(degrees, abs=1)
