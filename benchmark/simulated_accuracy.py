"""The filter's error on the project's simulator, over seeds that no default was chosen on."""

import numpy as np

from imu_kinematics import Estimator
from imu_kinematics.simulation.simulate import simulate

SEEDS = range(1000, 1020)


def rmsd(estimator: Estimator, movement: str, sensor: str, seed: int) -> list[float]:
    recording, truth = simulate(estimator.body, movement=movement, sensor=sensor, seed=seed)
    errors = (estimator.run(recording, smooth=smooth).position - truth.position for smooth in (False, True))
    return [float(np.degrees(np.sqrt(np.mean(error**2, axis=0))).mean()) for error in errors]


def main() -> None:
    print("HOAP-3, mean RMSD over the joints in degrees: median (worst) of", len(SEEDS), "seeds")
    estimator = Estimator()
    for sensor in ("mtx", "mems"):
        for movement in ("squat", "irregular", "sway"):
            live, smooth = np.transpose([rmsd(estimator, movement, sensor, seed) for seed in SEEDS])
            print(
                f"{movement:10}{sensor:5} live {np.median(live):.2f} ({live.max():.2f})"
                f"   smoothed {np.median(smooth):.2f} ({smooth.max():.2f})"
            )


if __name__ == "__main__":
    main()
