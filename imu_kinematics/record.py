"""Mutable named numbers that Python and compiled kernels share."""

from typing import Any, TypeAlias

import numpy as np

Record: TypeAlias = Any


class _Fields(np.void):  # type: ignore[misc]  # final in the stubs, though np.record does the same
    """Like `np.record`, whose own attribute lookup would make every call of a kernel several times slower."""

    def __getattr__(self, name: str) -> Any:
        if name not in (self.dtype.names or ()):
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def record(**fields: float) -> Record:
    """A structure with the given fields, read and written as attributes. Each keeps the type of its first value."""
    dtype = np.dtype([(name, type(value)) for name, value in fields.items()], align=True)
    return np.array([tuple(fields.values())], np.dtype((_Fields, np.dtype(dtype))))[0]
