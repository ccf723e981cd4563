"""The filter for several sensors: its time against VQF's and against their number, and a simulated hour of walking.

`several_sensors.py speed` or `several_sensors.py hour` runs only that part.
"""

import gc
import math
import sys
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import vqf
from core_speed import least_times

from imu_kinematics import Estimator, Recording
from imu_kinematics.model.resources import share_folder
from imu_kinematics.simulation.simulate import simulate

WALK = share_folder("config") / "hoap3_walk.yaml"
LIMBS = ("shank", "foot", "thigh", "upper_arm", "forearm", "hip_yaw_link", "shoulder_pitch_link")
LINKS = ("torso", *(f"{side}_{limb}" for limb in LIMBS for side in ("left", "right")), "neck", "head")
COUNTS = (2, 7, 17)  # of sensors, on the first of those links
RATE = 100  # Hz


def run_vqf(recordings: dict[str, Recording]) -> None:
    for each in recordings.values():
        vqf.VQF(1 / RATE).updateBatch(each.gyro, each.accel)


def against_vqf() -> None:
    estimator = Estimator.from_config(WALK)
    recordings, truth = simulate(estimator.body, movement="walk", duration=300.0, rate=RATE)
    baseline, own = least_times(partial(run_vqf, recordings), partial(estimator.run, recordings))
    print(f"VQF takes {1e6 * baseline / len(truth):.2f} us for a sample of all five sensors")
    print(f"five sensors and twelve joints / VQF on the same five: {own / baseline:.1f} (target 40)")


def against_count() -> None:
    estimators = [Estimator({"imus": {link: {"link": link} for link in LINKS[:count]}}) for count in COUNTS]
    works = [partial(each.run, simulate(each.body, movement="dance", duration=60.0)[0]) for each in estimators]
    print("joints:", ", ".join(f"{len(each.names)} with {len(each.body.sensors)} sensors" for each in estimators))
    for (few, less), (many, more) in pairwise(zip(COUNTS, least_times(*works, rounds=3), strict=True)):
        power = math.log(more / less, many / few)
        print(f"{many} sensors / {few}: {more / less:.1f}, which is their number to the power {power:.1f} (target 3)")


def memory() -> tuple[int, int]:
    """The process's resident pages; and Python's blocks, which show a leak that pages freed earlier would hide."""
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]), sys.getallocatedblocks()


def an_hour() -> None:
    """Sample by sample, as a node feeds them, from sensors whose biases wander."""
    estimator = Estimator.from_config(WALK)
    recordings, truth = simulate(estimator.body, movement="walk", duration=3600.0, rate=RATE, sensor="mems")
    errors, held = [], []
    for part in np.split(np.arange(len(truth)), 6):
        squares, rows = 0.0, 0
        for k in part:
            for name, each in recordings.items():
                for state in estimator.feed(each.time[k], each.accel[k], each.gyro[k], name):
                    error = state.position - truth.position[round(state.time * RATE)]
                    squares, rows = squares + error @ error / len(error), rows + 1
        errors.append(math.degrees(math.sqrt(squares / rows)))
        held.append(memory())
    pages, blocks = np.divide(held[-1], held[0])
    print("RMSD in each ten minutes, deg:", " ".join(f"{value:.2f}" for value in errors))
    print(f"last ten minutes / first: error {errors[-1] / errors[0]:.2f} (target 1)")
    print(f"after an hour / after ten minutes: resident memory {pages:.3f}, Python's blocks {blocks:.3f} (target flat)")


def main(part: str = "") -> None:
    if part != "hour":
        against_vqf()
        against_count()
    if part != "speed":
        an_hour()


if __name__ == "__main__":
    main(*sys.argv[1:])
