import pytest

from imu_kinematics import Estimator
from imu_kinematics.simulation.simulate import simulate


@pytest.fixture
def estimator():
    return Estimator()


@pytest.fixture(scope="session")
def squats():
    return simulate(Estimator().body, duration=20.0, seed=1)
