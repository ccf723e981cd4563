import numpy as np
import pytest

from imu_kinematics import Estimator, Trajectory
from imu_kinematics.repetitions.counter import find_repetitions

TIME = np.arange(0, 12, 0.02)
PHASE = 2 * np.pi * TIME / 1.2


def bump(share, sharpness):
    return np.exp(sharpness * (np.cos(PHASE - 2 * np.pi * share) - 1))


def leg(hip, knee, **settings):
    body = Estimator({"model": "human_leg", **settings}).body
    return find_repetitions(Trajectory(TIME, body.names, np.c_[hip + 0 * TIME, 0 * TIME, 0 * TIME, knee]), body)


GAIT = 0.17 + 0.35 * np.cos(PHASE + 0.4), 0.3 * bump(0.15, 5) + 1.05 * bump(0.72, 3)


def test_strides_are_no_repetitions():
    found = leg(*GAIT)
    assert not found and "walks" in found.warnings[0]


def test_someone_who_lies_down_does_not_walk():
    assert len(leg(*GAIT, base_rpy=[-np.pi / 2, 0, 0])) >= 9


@pytest.mark.parametrize(
    ("hip", "knee"),
    [
        pytest.param(1.4 * bump(0.5, 3), 0.7 * bump(0.2, 20), id="raises with a wind-up"),
        pytest.param(0.0, 1.5 * bump(0.5, 2), id="curls"),
        pytest.param(1.2 * bump(0.5, 2), 1.5 * bump(0.5, 2), id="marching"),
        pytest.param(-0.1 + 0.5 * np.sin(PHASE), 0 * TIME, id="straight swings"),
    ],
)
def test_standing_exercises_at_a_walking_pace_count(hip, knee):
    found = leg(hip, knee)
    assert len(found) >= 9 and not found.warnings
