"""Whole processes: an hour's recording, start-up, and the first run's compiling."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = [sys.executable, "-m", "imu_kinematics"]
PEER = """
import numpy as np, vqf
rows = np.loadtxt("hour.csv", delimiter=",", skiprows=1)
quaternions = vqf.VQF(0.01).updateBatch(rows[:, 4:7].copy(), rows[:, 1:4].copy())["quat6D"]
np.savetxt("peer.csv", np.column_stack([rows[:, 0], quaternions]), delimiter=",")
"""
RECORDINGS = """
from imu_kinematics import Estimator
from imu_kinematics.io.recording import write_recording
from imu_kinematics.simulation.simulate import simulate
hour = simulate(Estimator().body, duration=3600.0)[0]
write_recording("hour.csv", hour)
write_recording("short.csv", hour[:3000])
"""


def measure(folder: str, words: list[str], rounds: int = 3, **environment: str) -> tuple[float, float]:
    """The least wall time, s, and the peak memory, MB."""
    results = []
    for _ in range(rounds):
        start, quiet = time.perf_counter(), subprocess.DEVNULL
        process = subprocess.Popen(words, cwd=folder, stdout=quiet, stderr=quiet, env=os.environ | environment)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{words} failed")
        results.append((time.perf_counter() - start, usage.ru_maxrss / 1024))
    return min(results)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        measure(folder, [sys.executable, "-c", RECORDINGS], 1)
        short, hour = ([*COMMAND, "estimate", name, "-o", "out.csv"] for name in ("short.csv", "hour.csv"))
        numpy, _ = measure(folder, [sys.executable, "-c", "import numpy"], 5)
        print(f"--help / importing numpy: {measure(folder, [*COMMAND, '--help'], 5)[0] / numpy:.1f} (target 3)")
        print(f"30 s recording / importing numpy: {measure(folder, short, 4)[0] / numpy:.1f} (target 15)")
        peer, _ = measure(folder, [sys.executable, "-c", PEER], 2)
        seconds, memory = measure(folder, hour, 2)
        print(f"an hour / numpy and VQF: {seconds / peer:.1f} (target 3), in {memory:.0f} MB (target 500)")
        seconds, memory = measure(folder, [*hour, "--smooth"], 1)
        print(f"an hour, smoothed / the same: {seconds / peer:.1f}, in {memory:.0f} MB (target 500 MB)")
        print(f"first run, compiling: {measure(folder, short, 1, NUMBA_CACHE_DIR=str(Path(folder, 'cache')))[0]:.0f} s")


if __name__ == "__main__":
    main()
