"""Time the `optimal_control` method on simulated squats, as a share of each squat's own duration."""

import time

import numpy as np

from imu_kinematics import Estimator
from imu_kinematics.kinetics.optimal_control.method import find_squats
from imu_kinematics.kinetics.optimal_control.problem import Problem
from imu_kinematics.kinetics.optimal_control.solver import solve
from imu_kinematics.simulation.simulate import simulate


def main() -> None:
    estimator = Estimator({"model": "human_squat"})
    for movement in ("squat", "irregular"):
        recording, _ = simulate(estimator.body, movement=movement, duration=20.0)
        squats = find_squats(estimator.body, recording, estimator.run(recording, smooth=True))
        solve(Problem(estimator.body, squats[0][1]))  # compiles the kernels
        ratios = []
        for _, squat in squats:
            began = time.perf_counter()
            solve(Problem(estimator.body, squat))
            ratios.append((time.perf_counter() - began) / squat.duration)
        print(f"{movement}: {len(ratios)} squats, time / duration: mean {np.mean(ratios):.3f}, worst {max(ratios):.3f}")


if __name__ == "__main__":
    main()
