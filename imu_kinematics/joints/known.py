"""The joints that are read from their encoders, beside those that are estimated."""

from collections.abc import Sequence

import numpy as np

from ..data import Trajectory


def with_known(estimate: Trajectory, known: Sequence[str], encoders: Trajectory | None) -> Trajectory:
    """The estimate with further columns, for those known joints that the encoders have. Their deviation is 0."""
    if encoders is None:
        return estimate
    columns = {}
    for name in (name for name in known if name in encoders.names and name not in estimate.names):
        read = encoders.position[:, encoders.names.index(name)]
        if (given := np.isfinite(encoders.time) & np.isfinite(read)).any():
            time, first = np.unique(encoders.time[given], return_index=True)
            columns[name] = np.interp(estimate.time, time, read[given][first])
    names, position = list(columns), np.column_stack([estimate.position, *columns.values()])
    stddev = None if estimate.stddev is None else np.pad(estimate.stddev, ((0, 0), (0, len(names))))
    return Trajectory(estimate.time, (*estimate.names, *names), position, None, stddev, estimate.base_orientation)
