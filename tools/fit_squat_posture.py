"""Fits the population model of the squat, and reports its error with each subject left out in turn.

    python tools/fit_squat_posture.py FOLDER... -o config/human_squat.defaults.yaml

Each folder is one subject, with imu.csv, reference.csv (t, ankle, knee, hip) and config.yaml (model: human_squat).
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from imu_kinematics import Estimator, read_recording
from imu_kinematics.io.config_writer import write_config
from imu_kinematics.io.trajectory import read_trajectory
from imu_kinematics.joints.filter.knobs import filter_knobs
from imu_kinematics.joints.parameters import ESTIMATOR_PARAMETERS, estimator_settings
from imu_kinematics.parameters.config_file import read_config
from imu_kinematics.parameters.settings import Settings, flatten
from imu_kinematics.scores.measures import compare
from imu_kinematics.tuning.joints import Trial, tune

# Every fit starts from these round numbers, never from the shipped model, which has seen all subjects.
FIRST_GUESS = dict(
    flatten(
        {
            "level_mounting": True,
            "filter": {
                "return_tolerance": 0.08,
                "accel_noise": 0.01,
                "gyro_noise": 0.001,
                "accel_bias": 0.08,
                "gyro_bias": 0.02,
                "accel_gain": 0.01,
                "gyro_gain": 0.01,
                "model_error": 0.05,
                "joint_spread": 0.7,
                "joint_rate": 1.5,
                "position_slack": 0.01,
                "rotation_slack": 0.012,
                "slack_growth": 1.0,
            },
            "posture": {
                "sensor_x": {"stddev": 0.03, "knee": 0.0, "knee_squared": 0.0, "hip": 0.0},
                "sensor_y": {"stddev": 0.012},
                "sensor_z": {"stddev": 0.003, "knee": -0.025, "knee_squared": 0.0, "hip": 0.0},
                "sensor_pitch": {"stddev": 0.002},
                "ankle": {
                    "offset": 0.0,
                    "return_offset": 0.0,
                    "stddev": 0.045,
                    "knee": 0.3,
                    "knee_squared": -0.03,
                    "hip": 0.0,
                    "return_stddev": 0.05,
                },
                "knee": {"return_offset": 0.0, "return_stddev": 0.06},
                "hip": {
                    "offset": 0.0,
                    "return_offset": 0.0,
                    "stddev": 0.2,
                    "knee": 1.2,
                    "knee_squared": -0.1,
                    "return_stddev": 0.2,
                },
            },
        }
    )
)


def read_trial(folder: Path) -> Trial:
    settings = estimator_settings(FIRST_GUESS | read_config(folder / "config.yaml", ESTIMATOR_PARAMETERS))
    return Trial(settings, read_recording(folder / "imu.csv"), read_trajectory(folder / "reference.csv"))


def fit(trials: list[Trial]) -> Settings:
    """Only the coefficients are fitted, and held close: a few people, however many samples, are a few examples."""
    knobs = [k._replace(spread=0.3 * k.spread) for k in filter_knobs(FIRST_GUESS) if not k.logarithmic]
    return FIRST_GUESS | tune(trials, knobs)


def rmsd(trial: Trial, model: Settings) -> list[float]:
    scores = compare(Estimator(trial.settings | model).run(trial.recording), trial.reference)
    return [float(np.degrees(score.rmsd)) for score in scores.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    arguments = parser.parse_args()
    if len(arguments.folders) < 2:
        parser.error("leaving one subject out needs at least two")
    trials = [read_trial(folder) for folder in arguments.folders]
    groups = [trials, *(trials[:k] + trials[k + 1 :] for k in range(len(trials)))]
    with ProcessPoolExecutor() as pool:
        model, *without = pool.map(fit, groups)
    write_config(arguments.output, model)
    print(f"{'RMSD of ankle, knee and hip, and their mean (deg)':52}{'fitted to':28}left out")
    for folder, trial, strangers in zip(arguments.folders, trials, without, strict=True):
        rows = (rmsd(trial, model), rmsd(trial, strangers))
        print(f"{folder.name:48}" + "    ".join("".join(f"{v:6.2f}" for v in (*r, np.mean(r))) for r in rows))


if __name__ == "__main__":
    main()
