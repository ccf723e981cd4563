"""Finds the coefficients of least cost within a squat's constraints, or nearest to them, by a penalty method."""

import numpy as np

from ...data import Array
from ...joints.fourier import solver
from .problem import Problem

_AIM = 0.9  # of a tolerance: the penalty starts here, so that what it leaves over is still within the bound
_PENALTIES = (10.0, 100.0)  # in turn, per tolerance, against an effort of 1
_LIMIT_WEIGHT = 3.0  # tolerances per rad
_AGREEMENT = 1.0  # weight of each constraint's RMS error in tolerances, unless printed


class _Penalised:
    """Least squares of the effort, in `unit`s, and of how far the errors exceed _AIM and the joints their limits."""

    def __init__(self, problem: Problem, unit: float, penalty: float) -> None:
        self._problem, self._unit, self._penalty = problem, unit, penalty

    def residual(self, x: Array) -> Array:
        return self._rows(x, 1)[:, 0]

    def jacobian(self, x: Array) -> Array:
        return self._rows(x, None)[:, 1:]

    def _rows(self, x: Array, columns: int | None) -> Array:
        problem = self._problem
        effort, error, room = (rows(x)[:, :columns] for rows in (problem.effort, problem.error, problem.room))
        over = error * (abs(error[:, :1]) > _AIM)
        over[:, 0] -= _AIM * np.sign(over[:, 0])
        emphasis, outside = problem.emphasis[:, None], room * (room[:, :1] < 0)
        rows = [effort / self._unit, self._penalty * emphasis * over, self._penalty * _LIMIT_WEIGHT * outside]
        return np.vstack(rows if problem.printed else [*rows, _AGREEMENT * emphasis * error])


def solve(problem: Problem) -> Array:
    x = problem.first_guess()
    unit = float(np.linalg.norm(problem.effort(x)[:, 0]))
    for penalty in _PENALTIES:
        x = solver.solve(_Penalised(problem, unit, penalty), x).x
        if max(problem.excess(x)) <= 0.0:
            break
    return x
