"""One squat's cost and constraints as functions of the Fourier coefficients of ankle, knee and hip."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ...data import GRAVITY, Array
from ...model.body import Body
from ...model.dynamics import centre_of_pressure, inverse_dynamics
from ...model.inertial_tree import inertial_tree

HARMONICS = (2, 4, 2)
INSTANTS = 41  # at which cost and constraints are evaluated
_AMPLITUDES = np.radians([40.0, 65.9, 45.2])  # the paper's mean squat
_HEEL, _TOE = -0.06 / 1.741, 0.1981 / 1.741  # from the ankle, as shares of the subject's height
_STEP = 1e-6


class Squat(NamedTuple):
    """What was measured. Times count from the squat's start."""

    duration: float  # s
    depth: float  # m
    bottom: float  # s
    pose: Array  # (3,) at start and end
    acceleration: Array  # (INSTANTS,) upwards, without gravity, m/s^2


class Constraint(NamedTuple):
    """|value - target| <= tolerance. A tolerance is in `unit`."""

    name: str
    unit: str
    target: Array
    tolerance: float


def basis(time: Array, duration: float) -> Array:
    """B, shape (3, samples, 3, 19): B @ x holds the joints' positions, velocities and accelerations."""
    result = np.empty((3, len(time), 3, sum(2 * n + 1 for n in HARMONICS)))
    for order in range(3):
        blocks = []
        for n in HARMONICS:
            rate = 2j * np.pi / duration * np.arange(n + 1)
            wave = rate**order * np.exp(np.outer(time, rate))
            blocks.append(np.hstack([wave.real, wave.imag[:, 1:]]))
        result[order] = block_diag(*blocks).reshape(3, len(time), -1).swapaxes(0, 1)
    return result


class Problem:
    """The cost is |effort|^2. `error` has a row for each constrained value, in tolerances: it must lie in [-1, 1]."""

    def __init__(self, body: Body, squat: Squat) -> None:
        assert body.subject is not None
        self._tree, self._squat = inertial_tree(body), squat
        self._basis = basis(np.append(np.linspace(0, squat.duration, INSTANTS), squat.bottom), squat.duration)
        still = np.zeros((1, 3))
        self._weight = float(inverse_dynamics(self._tree, still, still, still).force[0, 2])
        heel, toe = _HEEL * body.subject.height, _TOE * body.subject.height
        self.constraints = (
            Constraint("centre of pressure", "m", np.full(INSTANTS, (heel + toe) / 2), (toe - heel) / 2),
            Constraint("depth at its time", "m", np.array([squat.depth]), 0.025),
            Constraint("start and end pose", "rad", squat.pose, np.radians(2.0)),
            Constraint("vertical acceleration", "m/s^2", squat.acceleration, 0.45),
        )
        self._target = np.concatenate([each.target for each in self.constraints])
        self._tolerance = np.concatenate([np.full(len(each.target), each.tolerance) for each in self.constraints])
        self._lower, self._upper = body.chain.lower, body.chain.upper
        sizes = [len(each.target) for each in self.constraints]
        self.emphasis = np.repeat(np.sqrt(INSTANTS / np.array(sizes)), sizes)  # gives each constraint an equal say
        self._at: bytes | None = None

    def first_guess(self) -> Array:
        """A raised cosine from the start pose with the paper's mean amplitudes."""
        curves = zip(self._squat.pose, _AMPLITUDES / 2, HARMONICS, strict=True)
        return np.concatenate([[start + half, -half, *np.zeros(2 * n - 1)] for start, half, n in curves])

    def effort(self, x: Array) -> Array:
        """Shape (rows, 20): the values in column 0, then their derivatives by `x`. So too for the next two."""
        return self._evaluate(x)[0]

    def error(self, x: Array) -> Array:
        return self._evaluate(x)[1]

    def room(self, x: Array) -> Array:
        """How far the joints are inside their limits, rad."""
        rows = self._basis[0, : INSTANTS - 1]
        q, rows = rows @ x, rows.reshape(-1, len(x))
        return np.vstack([np.c_[(q - self._lower).ravel(), rows], np.c_[(self._upper - q).ravel(), -rows]])

    def excess(self, x: Array) -> list[float]:
        """For each constraint, the most by which it is exceeded, in tolerances; negative if it is met."""
        ends = np.cumsum([len(each.target) for each in self.constraints])[:-1]
        return [float(abs(part).max() - 1) for part in np.split(self.error(x)[:, 0], ends)]

    def _evaluate(self, x: Array) -> tuple[Array, Array]:
        if self._at != x.tobytes():
            outputs = self._outputs(x)
            grid, step = outputs[:INSTANTS], self._squat.duration / (INSTANTS - 1)
            torque = grid[:, :3]
            effort = np.sqrt(step) * np.concatenate([torque[:-1], np.diff(torque, axis=0) / step])
            pose = np.c_[self._basis[0, 0] @ x, self._basis[0, 0]]
            error = np.vstack([grid[:, 3], outputs[0, 4] - outputs[-1, 4], pose, grid[:, 5]])
            error[:, 0] -= self._target
            self._at, self._values = x.tobytes(), (effort.reshape(-1, 1 + len(x)), error / self._tolerance[:, None])
        return self._values

    def _outputs(self, x: Array) -> Array:
        """Three torques, centre of pressure, and the centre of mass's height and acceleration: (instants, 6, 20).

        An instant depends on its own nine positions, velocities and accelerations alone, so nine forward differences
        and the basis give the derivatives by all coefficients.
        """
        nudges = _STEP * np.eye(10, 9, -1).reshape(10, 3, 3).swapaxes(0, 1)
        motion = (self._basis @ x)[:, :, None] + nudges[:, None]
        loads = inverse_dynamics(self._tree, *np.ascontiguousarray(motion.reshape(3, -1, 3)))
        lift = GRAVITY * (loads.force[:, 2] / self._weight - 1)
        values = np.c_[loads.torque, centre_of_pressure(loads)[:, 0], loads.com[:, 2], lift].reshape(-1, 10, 6)
        slopes = (values[:, 1:] - values[:, :1]).swapaxes(1, 2) / _STEP
        return np.dstack([values[:, 0], slopes @ self._basis.swapaxes(0, 1).reshape(-1, 9, len(x))])
