"""`batch` on a real Dask scheduler with two worker processes, on the loopback interface."""

import numpy as np
from click.testing import CliRunner
from distributed import Client, LocalCluster

from imu_kinematics import Estimator
from imu_kinematics.cli.main import main
from imu_kinematics.io.recording import write_recording
from imu_kinematics.io.trajectory import read_trajectory
from imu_kinematics.simulation.simulate import simulate


def test_the_cluster_gives_the_local_numbers(tmp_path):
    (tmp_path / "in").mkdir()
    for seed in range(4):
        recording = simulate(Estimator().body, duration=6.0, seed=seed)[0]
        write_recording(tmp_path / "in" / f"{seed}.csv", recording)
    expected = Estimator().run(recording).position
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        words = ["batch", tmp_path / "in", "--scheduler", cluster.scheduler_address, "-o", tmp_path / "out"]
        done = CliRunner().invoke(main, list(map(str, words)))
        assert done.exit_code == 0 and "4 estimated" in done.stdout, done.output
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == 4
    np.testing.assert_allclose(read_trajectory(tmp_path / "out" / "3.csv").position, expected, atol=1e-5)
