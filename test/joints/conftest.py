import numpy as np
import pytest

from imu_kinematics import Estimator, Recording, Trajectory
from imu_kinematics.model.kinematics import imu_signals
from imu_kinematics.simulation.sensors import SENSOR_ERRORS
from imu_kinematics.simulation.simulate import simulate


@pytest.fixture
def estimator():
    return Estimator()


@pytest.fixture(scope="session")
def squats():
    return simulate(Estimator().body, duration=20.0, seed=1)


@pytest.fixture(scope="session")
def perform():
    """Gives recording and truth of a serial chain that makes these moves, each (seconds, pose), after a rest."""

    def perform(body, moves, seed=0, sensor="mtx", rate=100.0):
        stops = np.cumsum([0.0, 2.0, *(seconds for seconds, _ in moves)])
        poses = np.array([body.chain.start, body.chain.start, *(pose for _, pose in moves)], float)
        time = np.arange(0.0, stops[-1], 1.0 / rate)
        k = np.searchsorted(stops, time, "right") - 1
        seconds, travel = np.diff(stops)[k, None], np.diff(poses, axis=0)[k]
        u = (time - stops[k])[:, None] / seconds
        position = poses[k] + travel * u**3 * (10 - 15 * u + 6 * u**2)
        velocity = travel / seconds * 30 * u**2 * (1 - u) ** 2
        acceleration = travel / seconds**2 * 60 * u * (1 - u) * (1 - 2 * u)
        signals = np.array([imu_signals(body.chain, *q) for q in zip(position, velocity, acceleration, strict=True)])
        random = np.random.default_rng(seed)
        readings = (errors.measure(signals[:, i], rate, random) for i, errors in enumerate(SENSOR_ERRORS[sensor]))
        return Recording(time, *readings), Trajectory(time, body.names, position, velocity)

    return perform


@pytest.fixture(scope="session")
def leg():
    """Gives an estimator for a planar leg of two 0.35 m links under a trunk, which starts with this knee."""

    def leg(knee=0.6, limits=(-0.05, 2.4)):
        joints = "".join(
            f'<link name="{child}"/><joint name="{name}" type="revolute"><parent link="{parent}"/>'
            f'<child link="{child}"/><origin xyz="0 0 {z}"/><axis xyz="0 {sense} 0"/>'
            f'<limit lower="{lower}" upper="{upper}" effort="1" velocity="1"/></joint>'
            for name, parent, child, z, sense, (lower, upper) in (
                ("ankle", "foot", "shank", 0.05, 1, (-2, 2)),
                ("knee", "shank", "thigh", 0.35, -1, limits),
                ("hip", "thigh", "trunk", 0.35, 1, (-2, 2)),
            )
        )
        start = {"ankle": knee / 2, "knee": knee, "hip": knee / 2}
        settings = {"base_link": "foot", "imu_link": "trunk", "imu_xyz": (0, 0, 0.2), "initial_positions": start}
        return Estimator(settings, robot_description=f'<robot name="leg"><link name="foot"/>{joints}</robot>')

    return leg
