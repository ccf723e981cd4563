"""The filter's error on the project's simulator, over seeds that no default was chosen on.

Exits with 1 if a seed is over 6 degrees off while its stated deviation does not cover that.
"""

import sys

import numpy as np

from imu_kinematics import Estimator, Trajectory
from imu_kinematics.model.resources import share_folder
from imu_kinematics.simulation.simulate import simulate

SEEDS = range(1000, 1020)
WORST, COVERED, SNUG = 6.0, 3.0, 2.0  # degrees; and stated deviations, beyond which an error fails, or is counted


def score(estimate: Trajectory, truth: Trajectory) -> tuple[float, float]:
    """The mean RMSD over the joints, and the same of the stated deviation, in degrees."""
    error, stated = (
        np.sqrt(np.mean(v**2, axis=0)).mean() for v in (estimate.position - truth.position, estimate.stddev)
    )
    return np.degrees(error), np.degrees(stated)


def main() -> int:
    print("HOAP-3, mean RMSD over the joints in degrees: median (worst) of", len(SEEDS), "seeds")
    one_leg, both = Estimator(), Estimator.from_config(share_folder("config") / "hoap3_legs.yaml")
    excess = []
    for sensor in ("mtx", "mems"):
        for estimator, movement in ((one_leg, "squat"), (one_leg, "irregular"), (one_leg, "sway"), (both, "dance")):
            trials = [simulate(estimator.body, movement=movement, sensor=sensor, seed=seed) for seed in SEEDS]
            line = f"{movement:10}{sensor:5}"
            for label, smooth in (("live", False), ("smoothed", True)):
                error, stated = np.transpose([score(estimator.run(r, smooth=smooth), truth) for r, truth in trials])
                excess += (error / stated)[error > WORST].tolist()
                line += f"  {label} {np.median(error):.2f} ({error.max():.2f}, stated {stated[error.argmax()]:.2f})"
            print(line)
    loose, uncovered = (sum(ratio > bound for ratio in excess) for bound in (SNUG, COVERED))
    print(
        f"over {WORST:g} degrees: {len(excess)}; and {SNUG:g} stated deviations: {loose}; and {COVERED:g}: {uncovered}"
    )
    return int(uncovered > 0)


if __name__ == "__main__":
    sys.exit(main())
