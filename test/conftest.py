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
