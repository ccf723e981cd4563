"""Time the `fourier` method's fit of a 1 s cycle at 100 Hz against scipy's least_squares with finite differences.

Both solvers get the same residual function and the same cold start, in turns, in one process.
"""

import time

import numpy as np
from scipy.optimize import least_squares

from imu_kinematics import Estimator, Recording
from imu_kinematics.joints.fourier.problem import Options, Problem, predict
from imu_kinematics.joints.fourier.solver import solve

ROUNDS = 5
TOLERANCE = 1e-4  # the relative change of the cost at which `solve` stops


def leg_cycle() -> Problem:
    """A leg that flexes hip and knee, with a little abduction and rotation, seen by a noisy sensor."""
    estimator = Estimator({"model": "human_leg", "method": "fourier"})
    chain, settings, t = estimator.body.chain, estimator.settings, np.arange(101) / 100
    w = 2 * np.pi
    shape = np.stack([1 - np.cos(w * t), w * np.sin(w * t), w**2 * np.cos(w * t)], axis=1) / 2
    motion = shape[:, None] * np.array([0.8, 0.15, -0.1, 1.1])[:, None]
    motion[..., 0] += chain.start
    signals = predict(chain, motion)[0] + np.random.default_rng(0).normal(0, [0.02] * 3 + [0.01] * 3, (len(t), 6))
    samples = Recording(t, signals[:, :3], signals[:, 3:])
    return Problem(chain, samples, chain.start, True, Options(False, None, settings["fourier.start_weight"]))


def main() -> None:
    problem = leg_cycle()
    x = problem.cold_start()
    solvers = {
        "fourier": lambda: solve(problem, x).cost,
        "scipy": lambda: 2 * least_squares(problem.residual, x).cost,
        "scipy, same tolerance": lambda: 2 * least_squares(problem.residual, x, ftol=TOLERANCE).cost,
        "scipy lm, same tolerance": lambda: 2 * least_squares(problem.residual, x, method="lm", ftol=TOLERANCE).cost,
    }
    seconds, costs = dict.fromkeys(solvers, np.inf), {}
    for _ in range(ROUNDS):
        for name, solver in solvers.items():
            began = time.process_time()
            costs[name] = solver()
            seconds[name] = min(seconds[name], time.process_time() - began)
    print(f"{'solver':26}{'CPU ms':>8}{'cost':>10}{'fourier / this':>16}")
    for name in solvers:
        print(f"{name:26}{1e3 * seconds[name]:8.1f}{costs[name]:10.5f}{seconds['fourier'] / seconds[name]:16.3f}")


if __name__ == "__main__":
    main()
