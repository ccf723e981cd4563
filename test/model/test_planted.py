"""Robots on several feet: their legs, their world, their transforms, and what is refused."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from imu_kinematics.errors import InputError
from imu_kinematics.model.body import load_body
from imu_kinematics.model.kinematics import sensor_pose

SOLES = {"planted": ("left_sole", "right_sole")}
SOLE_MOUNT = '<child link="{}_sole"/><origin xyz="0 0 -0.04"/>'


@pytest.fixture(scope="module")
def dog(planted_settings):
    return planted_settings["dog"]


@pytest.fixture(scope="module")
def biped():
    """The URDF of the HOAP-3 with free legs, without spaces between its elements, and settings for it."""
    body = load_body(SOLES)
    text = "<".join(part.strip() for part in body.description.split("<"))
    return text, SOLES | {"imu_link": "imu_link", "joints": body.names} | started(**body.start)


def started(**positions):
    return {f"initial_positions.{name}": value for name, value in positions.items()}


def sensor(chain):
    return tuple(map(np.array, sensor_pose(chain, chain.start)))


def in_world(body, q, *more):
    """Every link's pose, from the transforms for TF."""
    parents = {each.child: each for each in (*body.static_transforms(), *body.transforms(q, *more))}

    def pose(link):
        step = np.eye(4)
        if link not in parents:
            return step
        step[:3, :3], step[:3, 3] = Rotation.from_quat(parents[link].quaternion).as_matrix(), parents[link].translation
        return pose(parents[link].parent) @ step

    return {link: pose(link) for link in body.robot.links}


def test_the_preset_frees_its_right_leg_and_starts_it_like_the_left():
    body = load_body(SOLES | started(left_knee=0.6, left_hip_pitch=-0.3, left_ankle_pitch=-0.3))
    assert (body.contact, len(body.names), "waist_pitch" in body.names) == ("sole", 12, False)
    assert (body.start["right_knee"], body.start["right_hip_pitch"]) == (0.6, -0.3)


def test_base_link_gives_one_leg_on_a_sole():
    body = load_body({})
    assert (body.planted, body.contact, len(body.legs)) == ((), "sole", 1)
    assert body.positions(np.array([0.0, 0.5, 0.0]))["right_knee"] == 0.5


def test_a_joint_that_the_legs_share_is_in_each_and_makes_no_foot_a_sole(dog):
    body = load_body(dog | {"imu_link": "neck_link"})
    assert (body.contact, len(body.names)) == ("point", 13)
    for leg, foot in zip(body.legs, body.planted, strict=True):
        own = [foot.replace("foot", joint) for joint in ("knee", "thigh", "hip")]
        assert [body.names[k] for k in leg.source] == [*own, "neck"]


def test_a_leg_that_is_held_has_no_steps_but_the_same_kinds_of_arrays(dog):
    moving, held, *_ = load_body(dog | {"joints": ("fl_knee",)}).legs
    assert len(held.source) == 0
    assert [(a.ndim, a.dtype, a.flags.c_contiguous) for a in held] == [(a.ndim, a.dtype, True) for a in moving]


@pytest.mark.parametrize("name", ["biped", "dog"])
@pytest.mark.parametrize("seed", range(5))
def test_a_start_pose_from_real_encoders_loads_and_all_legs_agree(planted_settings, name, seed):
    exact = load_body(planted_settings[name])
    read = exact.chain.start + np.random.default_rng(seed).normal(0.0, math.radians(1.0), 12)
    first, *others = load_body(planted_settings[name] | started(**dict(zip(exact.names, read, strict=True)))).legs
    assert sensor(first)[0][2, 2] > math.cos(math.radians(5.0))
    for leg in others:
        assert_allclose(np.vstack(sensor(leg)), np.vstack(sensor(first)), atol=1e-12)


def test_flat_soles_tilt_the_trunk():
    rotation, _ = sensor(load_body(SOLES | started(left_hip_pitch=math.radians(-25))).chain)
    assert_allclose(Rotation.from_matrix(rotation).as_rotvec(), [0, math.radians(20), 0], atol=1e-12)


@pytest.mark.parametrize("rpys", [("0 1.5708 0",) * 2, ("3.14159 0 0", "0 -1.5708 1"), ("0.3 0.5 0", "-0.3 0.5 0")])
def test_a_soles_frame_may_point_any_way(biped, rpys):
    text, settings = biped
    for side, rpy in zip(("left", "right"), rpys, strict=True):
        assert SOLE_MOUNT.format(side) in text
        text = text.replace(SOLE_MOUNT.format(side), SOLE_MOUNT.format(side).replace("xyz", f'rpy="{rpy}" xyz'))
    assert_allclose(sensor(load_body(settings, text).chain)[0], np.eye(3), atol=1e-4)


def test_planted_links_need_not_be_at_the_same_height_above_their_soles():
    body = load_body({"planted": ("left_sole", "right_foot")})
    assert_allclose(body.footing.poses[:, 2, 3], [0.0, 0.04], atol=1e-12)


def test_a_root_link_with_y_up_stands_upright_too(biped):
    text, settings = biped
    root = '<link name="cad"/><joint name="j" type="fixed"><parent link="cad"/><child link="pelvis"/>'
    text = text.replace("</robot>", f'{root}<origin rpy="{-math.pi / 2} 0 0"/></joint></robot>')
    assert_allclose(sensor(load_body(settings, text).chain)[0][2], [0, 0, 1], atol=1e-9)


@pytest.mark.parametrize("name", ["biped", "dog"])
def test_base_rpy_gives_the_first_links_orientation(planted_settings, name):
    body = load_body(planted_settings[name] | {"base_rpy": (0.1, -0.2, 0.7)})
    foot = in_world(body, body.chain.start)[body.planted[0]]
    assert_allclose(Rotation.from_matrix(foot[:3, :3]).as_euler("xyz"), (0.1, -0.2, 0.7), atol=1e-9)


def test_a_dog_that_sits_has_its_feet_on_the_ground_and_its_nose_up(dog):
    body = load_body(dog | started(hl_thigh=1.2, hl_knee=-2.4, hr_thigh=1.2, hr_knee=-2.4))
    links = in_world(body, body.chain.start)
    assert_allclose([links[foot][2, 3] for foot in body.planted], 0, atol=1e-9)
    assert links["trunk"][2, 3] > 0.15
    assert links["trunk"][2, 0] == pytest.approx(math.sin(math.atan(math.cos(0.7) - math.cos(1.2))))


@pytest.mark.parametrize("feet", [("fl_foot",), ("fl_foot", "fr_foot"), ("fl_foot", "hr_foot")])
def test_one_or_two_points_leave_the_trunk_upright(dog, feet):
    body = load_body(dog | {"planted": feet})
    assert_allclose(sensor(body.chain)[0], np.eye(3), atol=1e-9)
    assert_allclose(in_world(body, body.chain.start)["trunk"][:3, :3], np.eye(3), atol=1e-5)


def test_a_raised_point_foot_is_a_warning(dog, caplog):
    load_body(dog)
    assert not caplog.text
    load_body(dog | started(fl_thigh=1.2, fl_knee=-2.4))
    assert "mm above" in caplog.text and "initial_positions" in caplog.text


def test_joints_that_disagree_share_the_miss_among_the_feet(dog):
    body = load_body(dog)
    before, after = (in_world(body, body.chain.start + bend * np.eye(12)[0]) for bend in (0.0, 0.1))
    misses = [after[foot][:3, 3] - before[foot][:3, 3] for foot in body.planted]
    assert_allclose(np.sum(misses, axis=0), 0, atol=1e-9)
    assert 0.002 < np.linalg.norm(misses, axis=1).max() < 0.7 * 0.1 * 0.2


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"planted": ("left_sole", "right_sol")}, "Unknown planted link 'right_sol'. Did you mean 'right_sole'"),
        ({"planted": ("left_sole", "/left_sole")}, "'left_sole' is named twice in `planted`"),
        (SOLES | {"base_link": "left_sole"}, "Both `planted` and `base_link`"),
        ({"contact": "point"}, "`planted` names none"),
        (SOLES | {"joints": ("head_pan",)}, "not on the path between 'left_sole', 'right_sole' and 'imu_link'"),
        (SOLES | started(right_knee=0.7), "cannot be on one floor.*'left_sole' is tilted by 30 degrees"),
        (
            SOLES | started(right_knee=1.2, right_hip_pitch=-0.6, right_ankle_pitch=-0.6),
            "cannot be on one floor.*'right_sole' is 36 mm above 'left_sole'",
        ),
    ],
)
def test_bad_input_names_its_cause(settings, message):
    with pytest.raises(InputError, match=message):
        load_body(settings)


def test_transforms_follow_known_joints_and_a_free_base():
    body = load_body({"imus.a.link": "left_foot", "imus.b.link": "right_foot", "known_joints": ("left_knee",)})
    q, turn = body.chain.start, Rotation.from_euler("xyz", (0.2, -0.4, 1.0))
    poses = in_world(body, q, {"left_knee": 0.7, "right_knee": 9.0, "gripper": 1.0}, turn.as_quat())
    assert_allclose(poses["pelvis"][:3], np.column_stack([turn.as_matrix(), np.zeros(3)]), atol=1e-12)
    for side, angle in (("left", 0.7), ("right", body.start["right_knee"])):
        across = np.linalg.inv(poses[f"{side}_thigh"]) @ poses[f"{side}_shank"]
        assert_allclose(across, body.robot.joints[f"{side}_knee"].pose(angle), atol=1e-12)
    anchor = body.anchored_transforms(q, None, turn.as_quat())[1]
    assert anchor[:2] == ("pelvis", "world") and (Rotation.from_quat(anchor.quaternion) * turn).magnitude() < 1e-12
