"""The shear-and-tape filter and its backward pass, against the textbook's dense matrices."""

import numpy as np
import pytest

from imu_kinematics.inertial import kalman
from imu_kinematics.inertial.backward import smooth_tape
from imu_kinematics.inertial.tape import keep_last, new_tape, shear, shear_block

SIZE, STEPS = 9, 12


@pytest.fixture
def run():
    """A random linear system through the filter; with the Rauch-Tung-Striebel means and covariances."""
    rng = np.random.default_rng(0)
    belief, tape = kalman.new_belief(SIZE), new_tape(SIZE, STEPS, 30, 20)
    belief.covariance[:] = p = np.eye(SIZE)
    x, steps = np.zeros(SIZE), []
    for step in range(STEPS):
        f = np.eye(SIZE)
        for target, source in rng.integers(SIZE, size=(5, 2)):
            factor = rng.normal(0, 0.3)
            f[target] += factor * f[source]
            belief.mean[target] += factor * belief.mean[source]
            shear(tape, target, source, factor)
        target, source = (slice(first, first + 3) for first in rng.permutation([0, 3, 6])[:2])
        block = rng.normal(0, 0.3, (3, 3))
        f[target] += block @ f[source]
        belief.mean[target] += block @ belief.mean[source]
        shear_block(tape, target.start, source.start, tuple(map(tuple, block.T)))
        kalman.propagate(belief.covariance, tape)
        belief.covariance[:] += 0.1 * np.eye(SIZE)
        count = step % 5  # measurements of three states, before one of all
        h, z = rng.normal(size=(count + 1, SIZE)), rng.normal(size=count + 1)
        h[:count, :3] = h[:count, 6:] = 0.0
        for k in range(count):
            belief.h[:] = h[k]
            kalman.observe_among(belief, tape, z[k], 0.2, 3, 6)
        kalman.settle(belief.covariance, tape, count, 3, 6)
        belief.h[:] = h[-1]
        kalman.observe(belief, tape, z[-1], 0.2)
        kalman.mark(belief, tape, 0, SIZE)
        predicted, spread = f @ x, f @ p @ f.T + 0.1 * np.eye(SIZE)
        gain = spread @ h.T @ np.linalg.inv(h @ spread @ h.T + 0.2 * np.eye(len(h)))
        x, p = predicted + gain @ (z - h @ predicted), spread - gain @ h @ spread
        steps.append((f, predicted, spread, x, p))
    means, covariances = [x], [p]
    for (*_, x, p), (f, predicted, spread, *_) in zip(steps[-2::-1], steps[:0:-1], strict=True):
        gain = p @ f.T @ np.linalg.inv(spread)
        means.insert(0, x + gain @ (means[0] - predicted))
        covariances.insert(0, p + gain @ (covariances[0] - spread) @ gain.T)
    return tape, np.array(means), np.array(covariances)


@pytest.mark.parametrize("kept", [STEPS, 5])
def test_backward_pass_equals_rauch_tung_striebel(run, kept):
    tape, means, covariances = run
    keep_last(tape, kept)
    smoothed = smooth_tape(tape, 0, SIZE, SIZE)
    np.testing.assert_allclose(smoothed[0], means[-kept:], atol=1e-9)
    np.testing.assert_allclose(smoothed[1], covariances[-kept:], atol=1e-9)
