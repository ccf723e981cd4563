"""ROS's conventions for rotations: fixed-axis roll, pitch and yaw, and quaternions ordered x, y, z, w.

`tf_transformations` comes only with ROS. `transforms3d`, which it wraps, stands in elsewhere.
"""

from collections.abc import Sequence

import numpy as np
from transforms3d.euler import euler2mat, mat2euler
from transforms3d.quaternions import mat2quat

from ..data import Array

try:
    import tf_transformations
except ImportError:
    tf_transformations = None


def pose_matrix(xyz: Sequence[float], rpy: Sequence[float]) -> Array:
    """The homogeneous transform, shape (4, 4), with rotation Rz(yaw) Ry(pitch) Rx(roll)."""
    pose = np.eye(4)
    pose[:3, :3] = tf_transformations.euler_matrix(*rpy)[:3, :3] if tf_transformations else euler2mat(*rpy)
    pose[:3, 3] = xyz
    return pose


def roll_pitch_yaw(rotation: Array) -> tuple[float, float, float]:
    """Of a matrix of shape (3, 3), as `pose_matrix` takes them."""
    return mat2euler(rotation)


def quaternion(pose: Array) -> Array:
    """The rotation of a homogeneous transform as x, y, z, w."""
    if tf_transformations:
        return np.array(tf_transformations.quaternion_from_matrix(pose))
    return mat2quat(pose[:3, :3])[[1, 2, 3, 0]]
