"""The path from the still link to the sensor, as arrays that kernels can read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import Array


class Chain(NamedTuple):
    """A serial chain of `m` moving steps driven by `n` estimated joints `q`.

    The sensor's pose in the world (z up) is

        O[0] M[0] O[1] M[1] ... M[m-1] O[m],

    where O[i] is the fixed transform (`rotation[i]`, `translation[i]`), and M[i] turns about or slides along `axis[i]`
    by `gain[i] * q[source[i]] + offset[i]`. A joint crossed from child to parent has its axis negated, so `q` keeps the
    URDF's sign. Joints that are held still are folded into O. All arrays are C-contiguous.
    """

    rotation: Array  # (m + 1, 3, 3)
    translation: Array  # (m + 1, 3), m
    axis: Array  # (m, 3), unit length
    prismatic: NDArray[np.bool_]  # (m,)
    source: NDArray[np.int64]  # (m,)
    gain: Array  # (m,), not 1 for a mimic joint
    offset: Array  # (m,), not 0 for a mimic joint
    lower: Array  # (n,), -inf for a continuous joint
    upper: Array  # (n,), inf for a continuous joint
    start: Array  # (n,), the pose at the start of a recording
