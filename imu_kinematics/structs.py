"""Mutable named numbers that Python and compiled kernels share."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np

Struct: TypeAlias = Any


class _Fields(np.void):  # type: ignore[misc]  # final in the stubs, though np.record does the same
    """Like `np.record`, whose own attribute lookup would make every call of a kernel several times slower."""

    def __getattr__(self, name: str) -> Any:
        if name not in (self.dtype.names or ()):
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def layout(**fields: Any) -> np.dtype:
    """The type of structures whose fields, numbers or arrays like these, are read and written as attributes."""
    arrays = map(np.asarray, fields.values())
    return _layout(*((name, array.dtype, array.shape) for name, array in zip(fields, arrays, strict=True)))


@cache
def _layout(*fields: Any) -> np.dtype:
    """Made once: numba knows a type by its address, and takes milliseconds over each new one."""
    return np.dtype((_Fields, np.dtype(list(fields), align=True)))


def structs(count: int, /, **fields: Any) -> Struct:
    """An array of such structures, each with these values."""
    array = np.zeros(count, layout(**fields))
    for name, value in fields.items():
        if isinstance(value, np.ndarray) or value:
            array[name] = value
    return array


def struct(**fields: Any) -> Struct:
    """One such structure."""
    return structs(1, **fields)[0]
