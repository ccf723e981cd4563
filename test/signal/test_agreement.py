"""The gyroscope against the turning of gravity, on a sensor at the end of a lever."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imu_kinematics import InputError, Recording
from imu_kinematics.signal.parameters import STREAM_PARAMETERS
from imu_kinematics.signal.stream import Stream
from imu_kinematics.tilt.estimator import TiltEstimator

TIME = np.arange(800) / 50
PITCH, YAW = (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


def lever(size=0.4, hertz=0.3, arm=(0.0, 0.0, 0.3), axis=PITCH, spin=0.0, shake=0.0):
    """Swings by `size` rad, from mid-swing on, and spins at `spin` rad/s."""
    rng, pace = np.random.default_rng(0), 2 * np.pi * hertz
    phase = pace * TIME + 1.0
    angle = np.outer(size * np.sin(phase) + spin * TIME, axis)
    gyro, spin_up = np.outer(size * pace * np.cos(phase) + spin, axis), np.outer(-size * pace**2 * np.sin(phase), axis)
    accel = Rotation.from_rotvec(angle).inv().apply([0, 0, 9.81])
    accel += np.cross(spin_up, arm) + np.cross(gyro, np.cross(gyro, arm))
    return accel + rng.normal(0, 0.03 + shake, accel.shape), gyro + rng.normal(0.005, 0.003, gyro.shape)


def stream(**settings):
    return Stream({parameter.name: parameter.default for parameter in STREAM_PARAMETERS} | settings)


def said(accel, gyro, **settings):
    checked = stream(**settings)
    checked.screened(Recording(TIME, accel, gyro))
    return " ".join(checked.warnings)


@pytest.mark.parametrize(
    "movement",
    [
        {},
        {"hertz": 0.56, "arm": (0, 0, -0.8)},  # a free pendulum, on which gravity seems not to turn
        {"hertz": 0.79, "arm": (0, 0, -0.8)},  # a faster leg, on which it seems to turn the other way
        {"size": 1.2, "hertz": 0.6, "arm": (0, 0, -0.9)},
        {"size": 1.0, "axis": YAW, "arm": (0.7, 0, 0)},
        {"size": 0.0, "spin": 5.0, "axis": YAW, "arm": (0.5, 0, 0)},
        {"size": 0.0, "spin": 6.0, "arm": (0.3, 0, 0)},
        {"size": 0.02, "shake": 2.0},
    ],
    ids=str,
)
def test_a_sound_sensor_gets_no_warning(movement):
    assert said(*lever(**movement)) == ""


@pytest.mark.parametrize("movement", [{"size": 0.05}, {"size": 1.2, "hertz": 0.8}, {"size": 1.0, "axis": YAW}], ids=str)
def test_degrees_stop_the_estimate_unless_the_unit_was_given(movement):
    accel, gyro = lever(**movement)
    with pytest.raises(InputError, match="gyro_unit=deg/s"):
        said(accel, np.degrees(gyro))
    assert "far more turning" in said(accel, np.degrees(gyro), gyro_unit="rad/s")
    assert said(accel, np.degrees(gyro), gyro_unit="deg/s") == ""


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda a, w: (a * (1, -1, 1), w * (1, -1, 1)), "left-handed"),
        (lambda a, w: (a[:, [1, 0, 2]], w[:, [1, 0, 2]]), "left-handed"),
        (lambda a, w: (a, 0 * w), "exactly zero"),
        (lambda a, w: (a, w * (1, 0, 1)), "dead"),
        (lambda a, w: (a, w * (TIME < 7)[:, None]), "dead"),
        (lambda a, w: (a, np.radians(w)), "taken for deg/s"),
        (lambda a, w: (a, w / 2), "reports 0.5 times"),
        (lambda a, w: (a, w[:, [1, 0, 2]]), "does not agree"),
    ],
)
def test_a_disagreement_is_named(change, cause):
    assert cause in said(*change(*lever(size=0.6, hertz=0.15, arm=(0, 0, 0.02))))


def test_a_wild_swing_does_not_hide_a_disagreement():
    accel, gyro = lever(size=1.3, hertz=0.7, arm=(0, 0, 0.05))
    assert said(accel, gyro) == ""
    assert "left-handed" in said(accel, -gyro)
    assert "does not agree" in said(accel, 2.5 * gyro)


def test_a_mirror_that_a_swing_could_imitate_gets_a_note():
    (accel, gyro), right, mirrored = lever(size=0.15, hertz=1.0, arm=(0, 0, 0)), stream(), stream()
    right.screened(Recording(TIME, accel, gyro))
    mirrored.screened(Recording(TIME, accel, -gyro))
    assert not right.notes and not mirrored.warnings and "left-handed" in mirrored.notes[0]


def test_a_recording_may_start_in_a_fall():
    accel, gyro = lever()
    assert said(accel * np.clip(TIME / 0.5, 0.1, 1)[:, None], gyro) == ""


def test_a_node_stops_within_three_seconds():
    (accel, gyro), live = lever(), TiltEstimator()
    samples = Recording(TIME, accel, np.degrees(gyro))
    with pytest.raises(InputError, match="deg/s"):
        for k in range(150):
            live._estimate(samples[k : k + 1])


@pytest.mark.parametrize("per_g", [2048, 8192, 16384])
def test_raw_counts_are_called_so(per_g):
    accel, gyro = lever(size=0.1)
    with pytest.raises(InputError, match=f"raw counts, perhaps {per_g} to a g"):
        said(np.round(accel * per_g / 9.81), np.round(np.degrees(gyro) * 131))


def test_the_opposite_sign_gets_a_note_and_a_setting():
    (accel, gyro), plain, told = lever(), stream(), stream(accel_sign=-1)
    plain.screened(Recording(TIME, -accel, gyro))
    assert not plain.warnings and "accel_sign=-1" in plain.notes[0]
    np.testing.assert_array_equal(told.screened(Recording(TIME, -accel, gyro, (True, True)))[0].accel, accel)
    assert not told.notes
