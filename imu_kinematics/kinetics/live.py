"""Torques and the ground's reaction from live estimates, without waiting for later ones."""

import math

import numpy as np

from ..data import State
from ..model.body import Body
from ..model.dynamics import Loads, inverse_dynamics
from ..model.inertial_tree import inertial_tree

_SMOOTHING = 0.04  # s, of each of two low-pass stages; the accelerations lag by twice this


class LiveKinetics:
    def __init__(self, body: Body) -> None:
        self._tree, self._time = inertial_tree(body), math.nan
        self._stages = np.zeros((2, len(body.names)))

    def loads(self, state: State) -> Loads:
        """For one further state, as arrays with one row."""
        dt, self._time = state.time - self._time, state.time
        first, second = self._stages
        share = -math.expm1(-dt / _SMOOTHING) if dt > 0.0 else 1.0  # a new clock starts afresh
        first += share * (state.velocity - first)
        change = share * (first - second)
        second += change
        acceleration = change / dt if dt > 0.0 else np.zeros_like(change)
        return inverse_dynamics(self._tree, state.position[None], state.velocity[None], acceleration[None])
