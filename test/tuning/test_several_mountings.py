"""`tune` with several sensors, a free base and known joints."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from click.testing import CliRunner
from scipy.spatial.transform import Rotation

from imu_kinematics import Estimator, Recording, Trajectory
from imu_kinematics.cli.main import main
from imu_kinematics.errors import InputError
from imu_kinematics.io.recording import write_recording
from imu_kinematics.io.trajectory import write_trajectory
from imu_kinematics.model.body import load_body
from imu_kinematics.simulation.simulate import simulate
from imu_kinematics.tuning.mounting import fit_mountings
from imu_kinematics.tuning.prediction import Take

LINKS = {"hip": "pelvis", "shank": "left_shank", "foot": "left_foot"}
TRUE = {
    "hip": {"xyz": (0.03, 0.02, 0.05), "rpy": (2.0, -0.7, -2.6), "delay": 0.06},
    "shank": {"xyz": (0.03, -0.02, -0.05), "rpy": (-1.0, 0.4, 3.0), "delay": -0.04},
    "foot": {"xyz": (0.05, 0.0, -0.02), "rpy": (3.1, 1.2, 0.5), "delay": 0.12},
}
BASES = {"free": {}, "fixed": {"base_link": "pelvis"}, "planted": {"planted": ["left_sole", "right_sole"]}}


def bare(names=tuple(LINKS)):
    return {f"imus.{name}.link": LINKS[name] for name in names}


def placed(names=tuple(LINKS)):
    return {f"imus.{name}.{part}": value for name in names for part, value in TRUE[name].items()}


def simulated(settings):
    body = load_body(settings)
    return body, *simulate(body, movement="dance", duration=12.0, rate=50.0)


def fitted(settings, recordings, truth, stated=()):
    body = load_body(settings)
    return fit_mountings(body, [Take.of(body, recordings, truth)], stated)


def angle(a, b):
    return np.degrees(Rotation.from_matrix(a[:3, :3] @ b[:3, :3].T).magnitude())


@pytest.mark.parametrize("base", BASES)
def test_mountings_are_found_through_bias_vibration_knocks_and_a_gap(base):
    body, recordings, truth = simulated(bare() | placed() | BASES[base])
    recordings["shank"].accel[:] += np.outer(np.sin(100 * truth.time), (2, 1, 2)) + np.array([0.6, -0.5, 0.6])
    recordings["foot"].accel[100::150] += 60.0
    hip, kept = recordings["hip"], (truth.time < 7) | (truth.time > 9)
    recordings["hip"] = Recording(hip.time[kept], hip.accel[kept], hip.gyro[kept])
    found = fitted(bare() | BASES[base], recordings, truth)
    still = {"fixed": "hip", "planted": "foot"}.get(base)
    for sensor, mounting, open_turns in zip(body.sensors, found.mountings, found.open_turns, strict=True):
        if sensor.name == still:  # gravity gives its tilt, and nothing its heading
            assert mounting.rotation[2] == pytest.approx(sensor.pose[2, :3], abs=0.02)
            assert np.abs(open_turns) == pytest.approx(np.array([[0, 0, 1]]), abs=0.05)
        else:
            assert angle(mounting.rotation, sensor.pose) < 2.0 and not len(open_turns)
            assert mounting.delay == pytest.approx(sensor.delay, abs=0.01)


def test_the_turn_about_a_lone_hinge_is_settled_by_a_level_base_or_by_what_is_stated():
    knee = {"imus.hip.link": "left_thigh", "imus.shank.link": "left_shank"}
    body, recordings, truth = simulated(knee | placed(("hip", "shank")))
    found = fitted(knee, recordings, truth)
    assert np.abs(found.open_turns[0]) == pytest.approx(np.array([[0, 1, 0]]), abs=0.05)
    assert angle(found.mountings[1].rotation, body.sensors[1].pose) < 3.0
    stated = {"imus.hip.rpy": TRUE["hip"]["rpy"], "base_rpy": (0.0, 1.0, 0.0)}
    found = fitted(knee | stated, recordings, truth, [("hip", "rpy")])
    assert angle(found.mountings[1].rotation, body.sensors[1].pose) < 3.0


def test_a_stated_angle_gives_way_to_signals_that_contradict_it():
    body, recordings, truth = simulated(bare() | placed())
    found = fitted(bare() | {"imus.foot.rpy": (0, 0, 0)}, recordings, truth, [("foot", "rpy")])
    assert angle(found.mountings[0].rotation, body.sensors[0].pose) < 1.0
    with pytest.raises(InputError, match=r"at least 2 s without a gap.*'foot'"):
        fitted(bare(), recordings | {"foot": recordings["foot"][:40]}, truth)


def tune(folder, settings, recording, inside, reference, *words):
    write_recording(folder / "input.csv", recording, inside)
    write_trajectory(folder / "reference.csv", reference)
    (folder / "bare.yaml").write_text(yaml.safe_dump(settings))
    files = [folder / "input.csv", folder / "reference.csv", "--config", folder / "bare.yaml"]
    return CliRunner().invoke(main, list(map(str, ["tune", *files, *words, "-o", folder / "tuned.yaml"])))


def test_the_written_config_serves_an_estimate_and_starts_as_the_reference_does(tmp_path):
    _, recordings, truth = simulated(bare() | placed() | BASES["fixed"])
    settings = bare() | BASES["fixed"] | {"initial_positions.left_knee": 0.5}
    done = tune(tmp_path, settings, recordings, None, truth)
    assert done.exit_code == 0 and "hardly shows its turn about z or its place." in done.output, done.output
    tuned = Estimator.from_config(tmp_path / "tuned.yaml")
    assert [tuned.body.start[name] for name in truth.names] == pytest.approx(truth.position[0], abs=1e-5)
    estimate = tuned.run(recordings)
    assert np.degrees(np.abs(estimate.position - truth.position).mean()) < 1.5
    done = tune(tmp_path, settings, recordings, None, replace(truth, position=np.degrees(truth.position)))
    assert done.exit_code == 2 and "--degrees" in done.output


def test_mountings_that_explain_the_samples_are_written_though_the_sensors_miss_a_joint(tmp_path):
    settings = bare(("hip", "shank"))
    body, recordings, truth = simulated(settings | placed(("hip", "shank")))
    unseen = replace(truth, names=(*truth.names, "head_pan"), position=np.c_[truth.position, np.sin(truth.time)])
    done = tune(tmp_path, settings | {"joints": list(unseen.names)}, recordings, None, unseen)
    assert done.exit_code == 0 and "may be too few" in done.output, done.output
    assert angle(Estimator.from_config(tmp_path / "tuned.yaml").body.sensors[0].pose, body.sensors[0].pose) < 1.0


def test_a_joint_that_the_reference_lacks_is_held_where_the_model_has_it(tmp_path):
    settings = {"imus.back.link": "torso", "imus.shank.link": "left_shank", "base_link": "pelvis"}
    leg = ["left_hip_yaw", "left_hip_roll", "left_hip_pitch", "left_knee"]
    _, recordings, truth = simulated(settings | {"joints": leg})
    assert "lacks waist_pitch" in tune(tmp_path, settings, recordings, None, truth).output
    body = Estimator.from_config(tmp_path / "tuned.yaml").body
    assert list(body.names) == leg and angle(body.sensors[0].pose, np.eye(3)) < 1.0


def test_one_sensor_is_placed_with_known_joints_from_the_input(tmp_path):
    known = ["left_hip_yaw", "left_hip_roll", "left_hip_pitch"]
    settings = {"base_link": "pelvis", "imu_link": "left_shank", "known_joints": known}
    body, recording, truth = simulated(settings | {f"imu_{part}": value for part, value in TRUE["shank"].items()})
    knee = Trajectory(truth.time[::2], truth.names[:1], truth.position[::2, :1])
    assert "in known_joints" in tune(tmp_path, settings, recording, None, knee).output
    done = tune(tmp_path, settings, recording, Trajectory(truth.time, tuple(known), truth.position[:, 1:]), knee)
    assert done.exit_code == 0, done.output
    found = Estimator.from_config(tmp_path / "tuned.yaml").body.sensors[0]
    assert angle(found.pose, body.sensors[0].pose) < 1.0 and found.delay == pytest.approx(-0.04, abs=0.005)
