"""The filter's error on the project's simulator, over seeds that no default was chosen on.

Exits with 1 if a seed is over 6 degrees off while its stated deviation does not cover that.
"""

import sys

import numpy as np

from imu_kinematics import Estimator, Trajectory
from imu_kinematics.model.resources import share_folder
from imu_kinematics.simulation.simulate import simulate

SEEDS = range(1000, 1020)
WORST, COVERED = 6.0, 2.0  # degrees; and the most by which the error may then exceed the stated deviation


def score(estimate: Trajectory, truth: Trajectory) -> tuple[float, float]:
    """The mean RMSD over the joints, and the same of the stated deviation, in degrees."""
    error, stated = (
        np.sqrt(np.mean(v**2, axis=0)).mean() for v in (estimate.position - truth.position, estimate.stddev)
    )
    return np.degrees(error), np.degrees(stated)


def main() -> int:
    print("HOAP-3, mean RMSD over the joints in degrees: median (worst) of", len(SEEDS), "seeds")
    one_leg, both = Estimator(), Estimator.from_config(share_folder("config") / "hoap3_legs.yaml")
    uncovered = 0
    for sensor in ("mtx", "mems"):
        for estimator, movement in ((one_leg, "squat"), (one_leg, "irregular"), (one_leg, "sway"), (both, "dance")):
            trials = [simulate(estimator.body, movement=movement, sensor=sensor, seed=seed) for seed in SEEDS]
            line = f"{movement:10}{sensor:5}"
            for label, smooth in (("live", False), ("smoothed", True)):
                error, stated = np.transpose([score(estimator.run(r, smooth=smooth), truth) for r, truth in trials])
                uncovered += np.count_nonzero((error > WORST) & (error > COVERED * stated))
                line += f"  {label} {np.median(error):.2f} ({error.max():.2f}, stated {stated[error.argmax()]:.2f})"
            print(line)
    print(f"over {WORST:g} degrees and not covered: {uncovered} (target 0)")
    return int(uncovered > 0)


if __name__ == "__main__":
    sys.exit(main())
