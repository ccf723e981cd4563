"""Trains the two zero-velocity trees on simulated lifts, and scores them on other simulated lifts.

python tools/train_lift_trees.py config/lift_trees.json
"""

import json
import sys
from pathlib import Path

import numpy as np
from sklearn.tree import DecisionTreeClassifier

from imu_kinematics.lift.trees import FEATURES, decide
from imu_kinematics.lift.vertical import ACCELERATION_FEATURES, JERK_FEATURES, Vertical
from imu_kinematics.simulation.lifts import simulate_set

STILL = 0.02  # m/s


def examples(seeds):
    features, still = [], []
    for seed in seeds:
        lifts = simulate_set(seed % 2 == 0, 5, (0.0, 1.0, 3.0)[seed % 3], (50, 100, 200, 200, 100)[seed % 5], seed)
        steps = Vertical().process(lifts.recording)
        features.append(steps.features)
        still.append(np.abs(np.interp(steps.time, lifts.recording.time, lifts.velocity)) < STILL)
    return np.concatenate(features), np.concatenate(still)


def as_data(tree, names, node=0):
    if tree.children_left[node] < 0:
        return bool(tree.value[node, 0].argmax())
    below, above = (as_data(tree, names, side[node]) for side in (tree.children_left, tree.children_right))
    if below == above:
        return below
    threshold = round(float(tree.threshold[node]), 4)
    return {"feature": names[tree.feature[node]], "threshold": threshold, "below": below, "above": above}


def main(output):
    features, still = examples(range(90))
    trees = []
    for names in (ACCELERATION_FEATURES, JERK_FEATURES):
        # Taking a moving bar for a still one does more harm than the reverse.
        classifier = DecisionTreeClassifier(max_depth=3, class_weight={False: 3, True: 1}, random_state=0)
        trees.append(as_data(classifier.fit(features[:, [FEATURES.index(n) for n in names]], still).tree_, names))
    Path(output).write_text(json.dumps({"format_version": 1, "trees": trees}, indent=1) + "\n")
    features, still = examples(range(1000, 1030))
    found = decide(trees[0], features) & decide(trees[1], features)
    print(
        f"On other lifts: {found[still].mean():.1%} of rest found, {found[~still].mean():.2%} of movement taken for it"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
