"""Finds coefficients that meet a squat's constraints, or come nearest, and then the least effort among those."""

import numpy as np
from scipy.optimize import least_squares, minimize

from ...data import Array
from .problem import Problem

MARGIN = 0.02  # of a tolerance: a constraint exceeded by less counts as met
_AIM = 0.5  # of a tolerance: the first stage aims this near, so that the second has room to move
_LIMIT_WEIGHT = 100.0  # per rad


def solve(problem: Problem) -> Array:
    """The 19 coefficients. Where the first stage exceeds a tolerance, the second may exceed it as far."""
    nearest = _nearest(problem)
    bound = np.maximum(abs(problem.error(nearest)[:, 0]), 1.0)
    unit = np.sum(problem.effort(nearest)[:, 0] ** 2)

    def cost(x: Array) -> tuple[float, Array]:
        effort = problem.effort(x)
        return float(effort[:, 0] @ effort[:, 0] / unit), 2 * effort[:, 0] @ effort[:, 1:] / unit

    def slack(x: Array) -> Array:
        error = problem.error(x)
        sides = np.vstack([error, -error])
        sides[:, 0] += np.tile(bound, 2)
        return np.vstack([sides, problem.room(x)])

    inside = {"type": "ineq", "fun": lambda x: slack(x)[:, 0], "jac": lambda x: slack(x)[:, 1:]}
    best = minimize(cost, nearest, jac=True, method="SLSQP", constraints=inside, options={"ftol": 1e-5}).x
    return best if slack(best)[:, 0].min() > -MARGIN else nearest


def _nearest(problem: Problem) -> Array:
    """Least squares on how far the errors exceed _AIM, and the joints their limits."""

    def violation(x: Array) -> Array:
        error, room = problem.error(x), problem.room(x)
        over = error * (abs(error[:, :1]) > _AIM)
        over[:, 0] -= _AIM * np.sign(over[:, 0])
        return np.vstack([over * problem.emphasis[:, None], _LIMIT_WEIGHT * room * (room[:, :1] < 0)])

    guess = problem.first_guess()
    return least_squares(lambda x: violation(x)[:, 0], guess, lambda x: violation(x)[:, 1:], ftol=1e-3, max_nfev=60).x
