import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imu_kinematics import Recording


@pytest.fixture(scope="session")
def moved():
    """A recording of moves, each (m upwards, s) or (m, s, rad turned), with a smooth start and end."""

    def build(moves, rate=50.0):
        time = np.arange(0.0, sum(move[1] for move in moves), 1.0 / rate)
        rising, angle, turning, start = 0.0, 0.0, 0.0, 0.0
        for travel, duration, *turn in moves:
            phase = 2 * np.pi * np.clip((time - start) / duration, 0.0, 1.0)
            rising += 2 * np.pi * travel / duration**2 * np.sin(phase)
            angle += sum(turn) * (phase - np.sin(phase)) / (2 * np.pi)
            turning += sum(turn) * (1.0 - np.cos(phase)) / duration
            start += duration
        accel = Rotation.from_rotvec(np.outer(-angle, (1, 0, 0))).apply(np.outer(9.81 + rising, (0.0, 0.6, 0.8)))
        noise = np.random.default_rng(0).normal(size=(2, len(time), 3))
        return Recording(time, accel + 0.03 * noise[0], np.outer(turning, (1, 0, 0)) + 0.003 * noise[1])

    return build
