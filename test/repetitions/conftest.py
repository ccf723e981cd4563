import numpy as np
import pytest

from imu_kinematics import Estimator, Trajectory

SEATED = {"ankle": 0.2, "knee": 1.7, "hip": 1.5}


@pytest.fixture(scope="session")
def standing():
    return Estimator({"model": "human_squat"})


@pytest.fixture(scope="session")
def seated():
    return Estimator({"model": "human_squat", "initial_positions": SEATED})


@pytest.fixture(scope="session")
def moves():
    def trajectory(first, steps):
        """Half cosines at 100 Hz from a pose (ankle, knee, hip) through steps of (seconds, pose)."""
        poses = [np.array(first, dtype=float)]
        for seconds, pose in steps:
            phase = np.linspace(0, np.pi, round(100 * seconds) + 1)[1:]
            poses += list(poses[-1] + np.outer(1 - np.cos(phase), pose - poses[-1]) / 2)
        return Trajectory(np.arange(len(poses)) / 100, tuple(SEATED), np.array(poses))

    return trajectory
