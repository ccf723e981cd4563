"""Legs on the ground as a closed linkage: its coordinates, and the constraint that keeps every foot in place."""

import numpy as np

from ..data import Array
from ..geometry import compose, rotation_log, transpose
from ..model.body import Body
from ..model.chain import Chain
from ..model.kinematics import pose_and_jacobian
from .rig import behind

PLAY = 0.01
"""A movement that opens the linkage by less than this per radian counts as free, as in a real one with some play."""

_CLOSED = 1e-11
_ITERATIONS = 10


class Linkage:
    """The coordinates are the body's joints, and then three angles for each point foot, by which it turns freely.

    Attributes:
        legs: Chains over all coordinates. The linkage is closed when they agree on the sensor's pose.
        length: Of a leg, up to the sensor, m.
    """

    def __init__(self, body: Body) -> None:
        self.legs = body.legs
        if body.contact == "point":
            feet = body.footing.poses[:, :3, 3]
            self.legs = tuple(on_a_ball(leg, feet, k) for k, leg in enumerate(body.legs))
        sensor = self.sensor(self.legs[0].start)[0]
        self.length = max(float(np.linalg.norm(sensor - body.footing.poses[:, :3, 3], axis=1).mean()), 0.01)

    def sensor(self, pose: Array) -> tuple[Array, Array, Array]:
        """The sensor's position, m, its turn from the start, rad, and their Jacobian, as the first leg has them."""
        leg, jacobian = self.legs[0], np.empty((6, len(pose)))
        back = transpose(pose_and_jacobian(leg, leg.start, jacobian)[0])
        rotation, position = pose_and_jacobian(leg, pose, jacobian)
        return np.array(position), np.array(rotation_log(compose(rotation, back))), jacobian

    def gap(self, pose: Array) -> tuple[Array, Array]:
        """Each further leg's sensor pose minus the first's, in leg lengths and rad, and the Jacobian of that."""
        jacobians = np.empty((len(self.legs), 6, len(pose)))
        (rotation, position), *others = (
            pose_and_jacobian(leg, pose, jacobian) for leg, jacobian in zip(self.legs, jacobians, strict=True)
        )
        back, units = transpose(rotation), np.repeat([self.length, 1.0], 3)
        gaps = np.reshape([(*np.subtract(p, position), *rotation_log(compose(r, back))) for r, p in others], (-1, 6))
        return (gaps / units).ravel(), ((jacobians[1:] - jacobians[0]) / units[:, None]).reshape(-1, len(pose))

    def closed(self, pose: Array) -> Array:
        """A closed pose near an almost closed one, by Gauss-Newton. It varies smoothly with `pose`."""
        for _ in range(_ITERATIONS):
            gap, jacobian = self.gap(pose)
            if np.linalg.norm(gap) < _CLOSED:
                break
            left, gains, right = np.linalg.svd(jacobian, full_matrices=False)
            pose = pose - (gap @ left * gains**3 / (gains**4 + PLAY**4)) @ right
        return pose


def on_a_ball(leg: Chain, feet: Array, index: int) -> Chain:
    """The leg behind three turns about the world's axes through its foot, which is row `index` of `feet`."""
    axes = np.eye(3)[[2, 0, 1]]  # pitch last: it alone may come near a quarter turn
    return behind(leg, feet[index], axes, [False] * 3, 3 * index, feet.size)
