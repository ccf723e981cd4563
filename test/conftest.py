"""Robots that stand on several feet."""

from pathlib import Path

import pytest

from imu_kinematics.joints.parameters import ESTIMATOR_PARAMETERS
from imu_kinematics.model.resources import share_folder
from imu_kinematics.parameters.config_file import read_config


@pytest.fixture(scope="session")
def planted_configs():
    return {"biped": share_folder("config") / "hoap3_legs.yaml", "dog": Path(__file__).parent / "robots/quadruped.yaml"}


@pytest.fixture(scope="session", params=["biped", "dog"])
def planted_config(request, planted_configs):
    return planted_configs[request.param]


@pytest.fixture(scope="session")
def planted_settings(planted_configs):
    return {name: read_config(path, ESTIMATOR_PARAMETERS) for name, path in planted_configs.items()}


@pytest.fixture(scope="session")
def squatter():
    """Gives recording and truth of a person with the population's posture, whose trunk leans differently each time.

    Each squat is (seconds, the knee's bend, the pause after it), and may name a hold at the bottom as well.
    `lean` gives the trunk's pitch instead, from the share of the bend.
    """
    import numpy as np
    from scipy.spatial.transform import Rotation

    from imu_kinematics import Recording, Trajectory
    from imu_kinematics.model.kinematics import sensor_pose
    from imu_kinematics.model.squat_posture import RISE, squat_posture
    from imu_kinematics.simulation.sensors import SENSOR_ERRORS

    def squatter(estimator, squats, lean=None, rate=100.0):
        body, random = estimator.body, np.random.default_rng(0)
        posture = squat_posture(body)
        time = np.arange(0.0, 1.5 + sum(seconds + sum(waits) for seconds, _, *waits in squats), 1.0 / rate)
        bend, pitch, start = np.zeros(len(time)), np.zeros(len(time)), 1.5
        for seconds, knee, pause, *hold in squats:
            stops = start + np.cumsum([0.0, seconds / 2, sum(hold), seconds / 2])
            shape = np.sin(np.interp(time, stops, np.pi * np.array([0.0, 0.5, 0.5, 1.0]))) ** 2
            pitch += lean(shape) if lean else random.normal(0.25, 0.1) * shape
            bend, start = bend + knee * shape, stops[-1] + pause
        moved = posture.displacements(bend, pitch)
        rotation, position = map(
            np.array, zip(*(sensor_pose(body.chain, body.chain.start + q) for q in moved), strict=True)
        )
        velocity = np.gradient(position + np.outer(posture.usual(moved)[:, RISE], (0, 0, 1)), time, axis=0)
        force = Rotation.from_matrix(rotation).inv().apply(np.gradient(velocity, time, axis=0) + np.array([0, 0, 9.81]))
        spin = np.outer(np.gradient(moved @ (1.0, -1.0, 1.0), time), (0.0, 1.0, 0.0))
        readings = (
            errors.measure(x, rate, random) for errors, x in zip(SENSOR_ERRORS["mtx"], (force, spin), strict=True)
        )
        return Recording(time, *readings), Trajectory(time, body.names, body.chain.start + moved)

    return squatter


@pytest.fixture(scope="session")
def stroll(planted_settings):
    """A HOAP-3's settings, samples and joints: it stands, walks from 3 to 9 s, and from 12 s squats in a deeper stand.

    The second half of the walk is the first played backwards.
    """
    import numpy as np

    from imu_kinematics import Estimator, Recording, Trajectory
    from imu_kinematics.simulation.sensors import SENSOR_ERRORS
    from imu_kinematics.simulation.simulate import simulate

    def standing(knee):
        bends = {"hip_pitch": -knee / 2, "knee": knee, "ankle_pitch": -knee / 2}
        return {f"initial_positions.{side}_{name}": q for side in ("left", "right") for name, q in bends.items()}

    settings = planted_settings["biped"] | standing(0.7)
    body, deeper = Estimator(settings).body, Estimator(settings | standing(1.0)).body
    feet = {"imus.left.link": "left_foot", "imus.right.link": "right_foot"}
    free = Estimator({"imus.torso.link": "imu_link", "joints": body.names} | standing(0.7) | feet).body
    walked, steps = simulate(free, movement="walk", duration=6.0, sensor="ideal")
    squatted, squats = simulate(deeper, duration=10.0, sensor="ideal")
    walk, time, random = walked["torso"], np.arange(2000) / 100.0, np.random.default_rng(0)
    accel = np.r_[walk.accel, walk.accel[:199:-1], squatted.accel]
    gyro = np.r_[walk.gyro, -walk.gyro[:199:-1], squatted.gyro]
    back = steps.position[:199:-1] + np.outer(np.minimum(time[:400] / 2.0, 1.0), deeper.chain.start - body.chain.start)
    readings = (errors.measure(x, 100.0, random) for errors, x in zip(SENSOR_ERRORS["mtx"], (accel, gyro), strict=True))
    return (
        settings,
        Recording(time, *readings),
        Trajectory(time, body.names, np.r_[steps.position, back, squats.position]),
    )
