import json
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner

from imu_kinematics import Estimator, Recording, Trajectory
from imu_kinematics.cli.main import main
from imu_kinematics.io.recording import write_recording
from imu_kinematics.io.trajectory import write_trajectory
from imu_kinematics.simulation.simulate import simulate


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)))


@pytest.fixture(scope="module")
def squats():
    return simulate(Estimator().body, movement="irregular", sensor="ideal")


def test_inspect_finds_rate_gap_bias_noise_and_gravity(tmp_path, squats):
    rng, rows = np.random.default_rng(0), np.r_[:1000, 1030:3000]
    accel, gyro = squats[0].accel + rng.normal(0, 0.03, (3000, 3)), squats[0].gyro + rng.normal(0.02, 0.005, (3000, 3))
    write_recording(tmp_path / "imu.csv", Recording(squats[0].time[rows], -accel[rows], gyro[rows]))
    found = json.loads(run("inspect", tmp_path / "imu.csv", "--json").stdout)
    assert (found["samples"], found["gaps"], found["up_at_start"], len(found["warnings"])) == (2970, 1, "-z", 1)
    figures = [found[name] for name in ("rate_hz", "accel_norm", "accel_noise", "gyro_noise")] + found["gyro_bias"]
    assert figures == pytest.approx([100, 9.81, 0.03, 0.005, 0.02, 0.02, 0.02], rel=0.1)


def test_inspect_names_the_setting_for_what_would_stop_an_estimate(tmp_path, squats):
    write_recording(tmp_path / "g.csv", Recording(squats[0].time, squats[0].accel / 9.81, squats[0].gyro))
    assert "accel_unit=g" in run("inspect", tmp_path / "g.csv").stdout
    assert "Nothing is wrong" in run("inspect", tmp_path / "g.csv", "--set", "accel_unit=g").stdout


@pytest.fixture
def files(tmp_path, squats):
    """An estimate; and the same knee in degrees, with the other sign and name, on a clock that is 101.234 s ahead."""
    truth = squats[1]
    write_trajectory(tmp_path / "ours.csv", truth)
    theirs = Trajectory(truth.time[300::3] + 101.234, ("knee_angle_l",), -np.degrees(truth.position[300::3, 1:2]))
    write_trajectory(tmp_path / "theirs.csv", theirs)
    return "compare", tmp_path / "ours.csv", tmp_path / "theirs.csv"


@pytest.mark.parametrize("offset", ["-101.234", "auto"])
def test_a_reference_from_other_equipment_is_matched(files, offset):
    words = ["--map", "left_knee=-knee_angle_l", "--degrees", f"--offset={offset}", "--window", 5, 15, "--json"]
    command = [sys.executable, "-m", "imu_kinematics", *map(str, (*files, *words))]  # an old CliRunner mixes in stderr
    score = json.loads(subprocess.check_output(command))["joints"]["left_knee"]
    assert np.degrees(score["rmsd"]) < 0.1 and score["samples"] == 1001


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "--map"),
        (["--map", "left_knee=knee_angle_l"], "--offset"),
        (["--map", "left_knee=knee_angle"], "Did you mean 'knee_angle_l'"),
        (["--map", "left_knee"], "estimated=reference"),
        (["--map", "left_knee=knee_angle_l", "--offset", "auto"], "signs"),
        (["--map", "left_knee=knee_angle_l", "--window", 50, 60], "holds none"),
    ],
)
def test_what_does_not_match_names_the_option(files, words, message):
    done = run(*files, *words)
    assert done.exit_code == 2 and message in done.output
