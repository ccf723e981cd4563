"""Configs that `tune` wrote in release 0.1.0, each from 30 s of that release's simulated irregular squats."""

from pathlib import Path

import numpy as np
import pytest

from imu_kinematics import Estimator
from imu_kinematics.simulation.simulate import simulate


@pytest.mark.parametrize(("name", "degrees"), [("hoap3", 2.5), ("human_squat", 3.0)])
def test_a_config_tuned_by_the_first_release_still_gives_a_good_estimate(name, degrees):
    estimator = Estimator.from_config(Path(__file__).parents[1] / "stored" / f"{name}_tuned_0.1.0.yaml")
    truthful = Estimator({key: estimator.settings.get(key) for key in ("model", "subject.height", "filter.population")})
    recording, truth = simulate(truthful.body, movement="irregular", seed=8)
    error = estimator.run(recording).position - truth.position
    assert np.degrees(np.sqrt(np.mean(error**2, axis=0))).mean() < degrees
