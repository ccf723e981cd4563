import numpy as np
import pytest
from click.testing import CliRunner

from imu_kinematics import Estimator
from imu_kinematics.cli.main import main
from imu_kinematics.io.recording import write_recording
from imu_kinematics.model.dynamics import inverse_dynamics
from imu_kinematics.model.inertial_tree import inertial_tree
from imu_kinematics.simulation.simulate import simulate


def test_torques_and_force_follow_those_of_the_true_movement(tmp_path):
    body = Estimator().body
    recording, truth = simulate(body, duration=16.0)
    write_recording(tmp_path / "imu.csv", recording)
    assert (
        CliRunner().invoke(main, ["kinetics", str(tmp_path / "imu.csv"), "-o", str(tmp_path / "out.csv")]).exit_code
        == 0
    )
    table = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    acceleration = np.gradient(truth.velocity, truth.time, axis=0)
    loads = inverse_dynamics(inertial_tree(body), truth.position, truth.velocity, acceleration)
    assert table.dtype.names[-4:] == ("left_hip_pitch_torque", "grf_x", "grf_z", "cop_x")
    assert np.std(table["grf_z"] - loads.force[:, 2]) < 0.2 * np.std(loads.force[:, 2])
    assert table["left_knee_torque"] == pytest.approx(loads.torque[:, 1], abs=0.1 * np.ptp(loads.torque[:, 1]))
