"""Mutable named numbers that Python and compiled kernels share."""

from typing import Any, TypeAlias

import numpy as np

Record: TypeAlias = Any


def record(**fields: float) -> Record:
    """A structure with the given fields, read and written as attributes. Each keeps the type of its first value."""
    dtype = np.dtype([(name, type(value)) for name, value in fields.items()], align=True)
    return np.array([tuple(fields.values())], dtype).view(np.recarray)[0]
