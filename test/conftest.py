"""Robots that stand on several feet."""

from pathlib import Path

import pytest

from imu_kinematics.joints.parameters import ESTIMATOR_PARAMETERS
from imu_kinematics.model.resources import share_folder
from imu_kinematics.parameters.config_file import read_config


@pytest.fixture(scope="session")
def planted_configs():
    return {"biped": share_folder("config") / "hoap3_legs.yaml", "dog": Path(__file__).parent / "robots/quadruped.yaml"}


@pytest.fixture(scope="session", params=["biped", "dog"])
def planted_config(request, planted_configs):
    return planted_configs[request.param]


@pytest.fixture(scope="session")
def planted_settings(planted_configs):
    return {name: read_config(path, ESTIMATOR_PARAMETERS) for name, path in planted_configs.items()}
