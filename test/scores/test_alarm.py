"""The encoder alarm, offline and live."""

from dataclasses import replace

import numpy as np
import pytest

from imu_kinematics.data import Trajectory
from imu_kinematics.scores.matching import Matcher
from imu_kinematics.scores.measures import compare
from imu_kinematics.scores.tables import scores_json

NAMES = ("ankle", "knee", "hip", "waist")
TIME = np.arange(800) / 40
LATER = (TIME >= 8.0)[:, None]
KNEE = np.array([0, 1, 0, 0])
TRUTH = 0.3 + 0.4 * np.sin(np.outer(TIME, [1.5, 2.0, 2.5, 1.0]))
STDDEV = np.full_like(TRUTH, 0.01)
ESTIMATE = Trajectory(TIME, NAMES, TRUTH + 0.015 * np.sin(np.outer(TIME, [0.7, 0.9, 1.1, 1.3])), stddev=STDDEV)
FAULTS = {"slipped": TRUTH + 0.15, "frozen": np.tile(TRUTH[320], (800, 1)), "reversed": 2 * TRUTH[320] - TRUTH}


def encoders(fault, joints=KNEE):
    return Trajectory(TIME, NAMES, np.where(LATER * joints, FAULTS[fault], TRUTH))


def live(estimate, reference):
    matcher, rows = Matcher(), dict(zip(reference.time, reference.position, strict=True))
    for t, position, stddev in zip(estimate.time, estimate.position, estimate.stddev, strict=True):
        matcher.add_estimate(t, NAMES, position)
        matcher.add_reference(t, NAMES, rows.get(t, ()))
        matcher.add_stddev(t, NAMES, stddev)
    return matcher


@pytest.mark.parametrize("fault", FAULTS)
def test_the_failed_encoder_is_named_with_its_fault_and_time(fault):
    found = compare(ESTIMATE, encoders(fault))
    since = {name: score["disagrees_from"] for name, score in scores_json(found)["joints"].items()}
    assert since == {"ankle": None, "knee": pytest.approx(8.15, abs=0.15), "hip": None, "waist": None}
    assert found.alarms["knee"].kind == fault and fault in found.warnings[-1]
    assert live(ESTIMATE, encoders(fault)).alarms() == {"knee": pytest.approx(found.alarms["knee"])}


def test_sound_encoders_and_a_short_excursion_raise_nothing():
    blip = TRUTH + 0.5 * (abs(TIME - 8) < 0.3)[:, None] * KNEE
    assert compare(ESTIMATE, Trajectory(TIME, NAMES, blip)).warnings == []


def test_there_is_no_alarm_while_the_estimator_is_lost():
    lost = replace(ESTIMATE, position=ESTIMATE.position + LATER * KNEE, stddev=STDDEV + 0.2 * LATER)
    assert not compare(lost, Trajectory(TIME, NAMES, TRUTH)).alarms
    assert not live(lost, Trajectory(TIME, NAMES, TRUTH)).alarms()


@pytest.mark.parametrize(
    ("fault", "joints", "count"), [("slipped", [1, 1, 0, 0], 2), ("slipped", 1, 0), ("frozen", 1, 4)]
)
def test_an_error_at_every_joint_is_the_estimators_unless_the_encoders_stand(fault, joints, count):
    found = compare(ESTIMATE, encoders(fault, np.array(joints)))
    assert len(found.alarms) == count and ("disagree at once" in found.warnings[0]) == (count == 0)


@pytest.mark.parametrize(("degrees", "count"), [(1.5, 0), (2.5, 1)])
def test_a_comparison_that_begins_apart_doubts_the_start_pose(degrees, count):
    reference = Trajectory(TIME, NAMES, TRUTH + np.radians(degrees) * KNEE)
    for warnings in (compare(ESTIMATE, reference).warnings, live(ESTIMATE, reference).warnings()):
        assert sum("knee (2.5 deg), so the start pose is probably wrong" in said for said in warnings) == count


def test_slow_encoders_add_no_error_and_still_raise_the_alarm():
    exact, slow = replace(ESTIMATE, position=TRUTH), TIME[3::20] + 0.01
    between = Trajectory(slow, NAMES, 0.3 + 0.4 * np.sin(np.outer(slow, [1.5, 2.0, 2.5, 1.0])))
    found = compare(exact, between)
    assert found["hip"].max_error < 1e-3 and "only 2 Hz" in found.warnings[0]
    matcher = live(exact, Trajectory(TIME[::20], NAMES, encoders("slipped").position[::20]))
    assert list(matcher.alarms()) == ["knee"] and "only 2 Hz" in matcher.warnings()[0]
