"""Tells from the encoders whether planted feet have moved against each other."""

from collections.abc import Mapping

import numpy as np

from ..data import Array
from .body import Body

_GIVE = 0.015  # of the way from a foot to the sensor: how far feet seem to move that only flex and roll
_NUDGE = 1e-4  # rad or m, for a derivative
_ITERATIONS = 3


class Feet:
    """An encoder that fails seems to move a foot too, and must not pass for a step. So a step takes several joints."""

    def __init__(self, body: Body) -> None:
        self._body, self._suspects = body, list(body.names)
        self._give = _GIVE * float(np.linalg.norm(body.chain.translation[1:], axis=1).sum())

    def have_moved(self, positions: Mapping[str, float]) -> bool:
        """Since the body's start pose, where a joint without a position still is."""
        pose = {**self._body.start, **positions}
        if len(self._body.planted) < 2 or self._fits(self._body.footing.strain(pose)):
            return False
        for name in self._suspects:
            if self._fits(self._least_strain(pose, name)):
                self._suspects.sort(key=name.__ne__)
                return False
        return True

    def _fits(self, strain: Array) -> bool:
        return bool(np.linalg.norm(strain, axis=1).max() < self._give)

    def _least_strain(self, pose: dict[str, float], name: str) -> Array:
        """Whatever this joint's encoder reads."""
        strain, position = self._body.footing.strain, self._body.start[name]
        for _ in range(_ITERATIONS):
            now = strain(pose | {name: position})
            slope = (strain(pose | {name: position + _NUDGE}) - now) / _NUDGE
            position -= float(np.vdot(slope, now) / (np.vdot(slope, slope) + self._give**2))
        return strain(pose | {name: position})
