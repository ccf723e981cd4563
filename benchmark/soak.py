"""A simulated day of squats at 100 Hz through one estimator: its error and the process's memory, hour by hour."""

import resource
import sys

import numpy as np

from imu_kinematics import Estimator, Recording
from imu_kinematics.simulation.simulate import simulate

SET = 62.0  # s: a rest of 2 s, then 30 squats that end in the start pose
DRIFT = np.repeat([1e-4, 1e-5], 3)  # of the biases, per root second


def main(hours: int = 24) -> None:
    estimator, rng = Estimator(), np.random.default_rng(0)
    exact, truth = simulate(estimator.body, duration=SET, sensor="ideal")
    bias, gain = rng.normal(0.0, np.repeat([0.03, 0.005], 3)), rng.normal(1.0, 0.002, 6)
    sets, rows = round(3600 / SET), []
    for hour in range(hours):
        squares = 0.0
        for number in range(hour * sets, (hour + 1) * sets):
            biases = bias + np.cumsum(rng.normal(0.0, 0.1 * DRIFT, (len(exact), 6)), axis=0)
            noise, bias = rng.normal(0.0, np.repeat([0.02, 0.008], 3), biases.shape), biases[-1]
            signals = np.hstack([exact.accel, exact.gyro]) * gain + biases + noise
            (piece,) = estimator._estimate(Recording(exact.time + number * SET, *np.hsplit(signals, 2)), smooth=False)
            squares += np.mean((piece.position - truth.position) ** 2) / sets
        rows.append((np.degrees(np.sqrt(squares)), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024))
    error, memory = np.transpose(rows)
    print("RMSD in each hour, deg:", " ".join(f"{value:.2f}" for value in error))
    print(f"last hour over first: error {error[-1] / error[0]:.2f}, peak memory {memory[-1] / memory[0]:.3f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
