"""Tables in the styles of sensor vendors, and joint tables from other equipment."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from imu_kinematics import Estimator, InputError, Trajectory, read_recording
from imu_kinematics.io.recording import write_recording
from imu_kinematics.io.trajectory import read_trajectory, write_trajectory
from imu_kinematics.simulation.simulate import simulate

G, DEGREE = 9.80665, np.pi / 180


def rows(times, separator=","):
    return "".join(
        separator.join([*([str(t)] if t is not None else []), "1", "2", "3", "4", "5", "6"]) + "\n" for t in times
    )


def names(accel, gyro, separator=","):
    return separator.join(pattern.format(axis) for pattern in (accel, gyro) for axis in "XYZ") + "\n"


EXPORTS = {
    "units in brackets": (
        "Time (s)," + names("Accelerometer {} (g)", "Gyroscope {} (deg/s)") + rows([0, 0.02]),
        G,
        DEGREE,
    ),
    "units in a row": (
        "Unit_Timestamp;"
        + names("Unit_Accel_{}", "Unit_Gyro_{}", ";")
        + "ms"
        + ";m/(s^2)" * 3
        + ";deg/s" * 3
        + "\n"
        + rows([1000, 1020], ";"),
        1,
        DEGREE,
    ),
    "units as suffixes": ("time_us," + names("acc{}_mg", "gyro{}_dps") + rows([0, 20000]), G / 1000, DEGREE),
    "a rate in a comment": (
        "// Update Rate: 50.0Hz\n" + names("Acc_{}", "Gyr_{}", "\t") + rows([None] * 2, "\t"),
        1,
        1,
    ),
    "ticks that wrap": (
        "OutputRate:,50Hz\n\nSampleTimeFine," + names("Acc_{}", "Gyr_{}") + rows([2**32 - 30000, 2**32 - 10000, 10000]),
        1,
        1,
    ),
    "a ROS message": (
        "%time,field.header.stamp,"
        + names("field.linear_acceleration.{}", "field.angular_velocity.{}")
        + rows(["5,1700000000000000000", "6,1700000000020000000"]),
        1,
        1,
    ),
    "dates": ("timestamp," + names("a{}", "w{}") + rows(["2024-12-31T23:59:59.99Z", "2025-01-01 00:00:00.01"]), 1, 1),
}


@pytest.mark.parametrize(("text", "accel", "gyro"), EXPORTS.values(), ids=EXPORTS)
def test_columns_units_and_time_are_recognised(tmp_path, text, accel, gyro):
    (tmp_path / "export.txt").write_text(text)
    recording = read_recording(tmp_path / "export.txt")
    assert_allclose(np.diff(recording.time), 0.02, atol=1e-6)
    assert_allclose([recording.accel[0], recording.gyro[0]], np.array([[1, 2, 3], [4, 5, 6]]) * [[accel], [gyro]])


def test_columns_can_be_named_or_numbered(tmp_path):
    (tmp_path / "odd.csv").write_text("clock,c1,c2,c3,c4,c5,c6\n" + rows([0, 20]))
    columns = {"t": "clock[ms]", "ax": "c3", "ay": "c2", "az": "c1", "gx": "5[dps]", "gy": "6[dps]", "gz": "7[dps]"}
    recording = read_recording(tmp_path / "odd.csv", columns=columns)
    assert_allclose([recording.time[1], *recording.accel[0], *recording.gyro[0] / DEGREE], [0.02, 3, 2, 1, 4, 5, 6])


def test_sensors_in_separate_files_are_joined_on_the_gyroscopes_stamps(tmp_path):
    for name, unit, step in (
        ("Accelerometer", "m/s^2", 0.004),
        ("Gyroscope", "rad/s", 0.01),
        ("Gravity", "m/s^2", 0.1),
    ):
        header = '"Time (s)",' + ",".join(f'"{axis} ({unit})"' for axis in "XYZ")
        table = np.outer(np.arange(0.0, 1.0, step), [1, 1, 2, 3])
        np.savetxt(tmp_path / f"{name}.csv", table, delimiter=",", header=header, comments="")
    recording = read_recording(tmp_path)
    assert len(recording) == 100
    assert_allclose(recording.accel, recording.gyro, atol=1e-12)


def test_a_stated_unit_is_not_applied_twice(tmp_path):
    estimator, path = Estimator({"accel_unit": "g", "gyro_unit": "deg/s"}), tmp_path / "imu.csv"
    recording = simulate(estimator.body, duration=4.0)[0]
    write_recording(path, recording)
    path.write_text(path.read_text().replace("ax,ay,az,gx,gy,gz\n", names("a{} (m/s^2)", "g{} (rad/s)")))
    assert_allclose(estimator.run(read_recording(path)).position, Estimator().run(recording).position, atol=1e-4)


def test_a_motion_file_is_in_degrees_and_comes_back(tmp_path):
    written = Trajectory(np.array([0.0, 0.1]), ("knee", "hip"), np.array([[0.5, 0.25], [1.0, np.pi]]))
    write_trajectory(tmp_path / "out.mot", written)
    assert (tmp_path / "out.mot").read_text().endswith("\t180\n")
    assert_allclose(read_trajectory(tmp_path / "out.mot").position, written.position, rtol=5e-7)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("x\nnRows=2\ninDegrees=yes\nendheader\ntime\tknee\tpelvis_tx\n0\t90\t0.5\n1\t90\t0.5\n", False),
        ("Time,knee (deg),pelvis_tx,note\n0,90,0.5,up\n1,90,0.5,down\n", False),
        ("t;knee;pelvis_tx\n0;90;0,5\n1;90;0,5\n", True),
    ],
)
def test_angles_are_converted_and_translations_are_not(tmp_path, text, degrees):
    (tmp_path / "reference.sto").write_text(text)
    assert_allclose(read_trajectory(tmp_path / "reference.sto", degrees=degrees).position, [[np.pi / 2, 0.5]] * 2)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([text for text, *_ in EXPORTS.values()]), st.data())
def test_a_damaged_table_is_read_or_refused_but_never_crashes(tmp_path_factory, text, data):
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    for _ in range(3):
        at, length = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 6))
        text = text[:at] + data.draw(st.text(',;\t\n"()[]-.09exyzt ', max_size=4)) + text[at + length :]
    path.write_text(text)
    try:
        recording = read_recording(path)
    except InputError as error:
        assert "damaged.csv" in str(error)
    else:
        assert recording.accel.shape == recording.gyro.shape == (len(recording.time), 3)
