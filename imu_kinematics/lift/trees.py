"""Zero-velocity detection by two decision trees, on acceleration and on jerk. tools/train_lift_trees.py makes them."""

import json
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..data import Array
from ..model.resources import share_folder
from .vertical import ACCELERATION_FEATURES, JERK_FEATURES

FEATURES = (*ACCELERATION_FEATURES, *JERK_FEATURES)


@cache
def _trees() -> list[Any]:
    """A tree is true, false, or {"feature", "threshold", "below": a tree, "above": a tree}."""
    return json.loads((share_folder("config") / "lift_trees.json").read_text())["trees"]


def decide(tree: Any, features: Array) -> NDArray[np.bool_]:
    """One tree's answer for each row of features."""
    if isinstance(tree, bool):
        return np.full(len(features), tree)
    below = features[:, FEATURES.index(tree["feature"])] <= tree["threshold"]
    return np.where(below, decide(tree["below"], features), decide(tree["above"], features))


def is_still(features: Array) -> NDArray[np.bool_]:
    """Where both trees find the bar at rest."""
    acceleration, jerk = _trees()
    return decide(acceleration, features) & decide(jerk, features)
