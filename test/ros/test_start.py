"""Which encoder values make the start pose, and when an IMU is taken for dead."""

import math

from imu_kinematics.ros.encoders import Encoders
from imu_kinematics.ros.status import Pulse


def heard(*messages):
    encoders = Encoders()
    for t, positions in messages:
        encoders.add(t, list(positions), list(positions.values()))
    return encoders


def test_the_pose_is_the_last_up_to_the_first_sample_from_messages_in_parts():
    encoders = heard((9.8, {"a": 1.0}), (9.9, {"a": 2.0, "b": math.nan}), (10.1, {"a": 3.0}), (10.2, {"b": 4.0}))
    assert encoders.pose(10.0, "ab") == {"a": 2.0, "b": 4.0}
    assert encoders.reach(10.1, "ab") and not encoders.reach(10.2, "ab")
    assert encoders.missing("abc") == ["c"]


def test_encoders_on_another_clock_give_their_latest_pose_and_a_warning(caplog):
    encoders = heard((500.0, {"a": 1.0}), (500.1, {"a": 2.0}))
    assert encoders.first_covered([10.0, 11.0], "a") == 0
    assert encoders.pose(10.0, "a") == {"a": 2.0} and "has not moved since" in caplog.text


def test_samples_from_before_the_encoders_began_are_passed_over():
    assert heard((12.5, {"a": 1.0})).first_covered([10.0, 11.0, 12.0, 13.0, 14.0], "a") == 3


def test_an_imu_is_dead_while_its_messages_hold_nothing_new():
    def dead(accepted, left_out, repeats):
        pulse = Pulse()
        seconds = [(t, {"accepted": accepted * t, "restarts": 0, "nan": left_out * t}, repeats * t) for t in range(8)]
        return bool([pulse.errors(*second) for second in seconds][-1])

    assert dead(0, 100, 0) and dead(100, 0, 100)
    assert not dead(50, 50, 25) and not dead(0, 0, 0)  # silence is STALE instead
