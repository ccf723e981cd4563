"""The person who squats: the sensor's height in any pose, and the usual pose at any height."""

import numpy as np

from ...data import Array
from ...joints.wflc.plane import find_plane
from ...model.body import Body
from ...model.dynamics import inverse_dynamics
from ...model.inertial_tree import inertial_tree
from ...model.kinematics import pose_and_jacobian
from ...model.squat_posture import LEAD_IN, LEAN, RISE, lead_in, squat_posture

_HALVINGS = 14  # of the knee's range, to a hundredth of a degree


class Person:
    """`moved` is the displacement of ankle, knee and hip from the start pose, shape (..., 3)."""

    def __init__(self, body: Body) -> None:
        assert body.subject is not None
        self.chain, self.tree, self.posture = body.chain, inertial_tree(body), squat_posture(body)
        self.stature = body.subject.height
        still, jacobian = np.zeros((1, 3)), np.zeros((6, 3))
        self.weight = float(inverse_dynamics(self.tree, still, still, still).force[0, 2])
        pose_and_jacobian(body.chain, body.chain.start, jacobian)
        # Up + i forward, from each joint to the sensor; their differences are shank, thigh and lower back.
        arms = LEAN * (find_plane(body.chain).forward @ jacobian[:3] - 1j * jacobian[2])
        self._links = -np.diff(arms, append=0.0)
        self._lead_in = lead_in(body.chain, self.posture)

    def height(self, moved: Array) -> Array:
        """The sensor's, from the start pose, m."""
        rigid = ((np.exp(1j * np.cumsum(LEAN * moved, axis=-1)) - 1.0) @ self._links).real
        bend = moved[..., 1]
        return rigid + self.posture.usual(moved)[..., RISE] - self._lead_in * bend * np.exp(-bend.clip(0.0) / LEAD_IN)

    def usual(self, height: Array, pitch: Array) -> Array:
        """`moved` in the population's posture with the sensor at a height and a pitch, by bisection."""
        bend, step = np.zeros(len(height)), self.chain.upper[1] - self.chain.start[1]
        for _ in range(_HALVINGS):
            step /= 2
            bend += step * (self.height(self.posture.displacements(bend + step, pitch)) > height)
        moved = self.posture.displacements(bend, pitch)
        return moved.clip(self.chain.lower - self.chain.start, self.chain.upper - self.chain.start)
