"""Converts a named tuple of arrays for kernels once, in place of at every call from Python.

It is written out as numba lays it out in memory, which also spares compiling the code that would convert it.
"""

import struct
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np
from numba.extending import NativeValue, unbox

from .references import Reference, as_argument

_NUMBERS = {bool: "?", int: "n", float: "d", np.bool_: "?", np.int64: "n", np.float64: "d"}
_types: dict[Any, Reference] = {}  # asking numba takes milliseconds


def _fields(given: Any) -> Iterator[tuple[Any, str, tuple[Any, ...]]]:
    """For each part: what decides its type, its format for `struct`, and its values."""
    if isinstance(given, tuple):
        alignment = "" if all(isinstance(field, (bool, np.bool_)) for field in given) else "0n"
        yield (type(given), len(given)), alignment, ()
        for field in given:
            yield from _fields(field)
        yield None, alignment, ()
    elif isinstance(given, np.ndarray):
        words = 0, 0, given.size, given.itemsize, given.ctypes.data, *given.shape, *given.strides  # no owner
        yield (given.dtype, given.ndim, given.flags.num), f"{len(words)}n", words
    elif isinstance(given, np.void):
        yield given.dtype, "n", (np.frombuffer(given, np.uint8).ctypes.data,)
    elif type(given) in _NUMBERS:
        yield type(given), _NUMBERS[type(given)], (given,)
    else:
        raise TypeError(f"A tuple that holds a {type(given).__name__} cannot be pinned.")


class Pinned:
    """Stands for the tuple, whose fields can still be read by name."""

    def __init__(self, given: Any) -> None:
        key, formats, values = zip(*_fields(given), strict=True)
        if key not in _types:
            _types[key] = as_argument(numba.typeof(given))
        self._given, self._numba_type_ = given, _types[key]
        self._memory = np.frombuffer(struct.pack("".join(formats), *sum(values, ())), np.intp).copy()
        self._address = self._memory.ctypes.data

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._given, name)

    def __reduce__(self) -> Any:
        """A copy must point at the copied arrays."""
        return Pinned, (self._given,)


@unbox(Reference)
def _unbox(reference: Reference, pinned: Any, unboxing: Any) -> Any:
    number = unboxing.pyapi.object_getattr_string(pinned, "_address")
    address = unboxing.pyapi.long_as_voidptr(number)
    unboxing.pyapi.decref(number)
    return NativeValue(unboxing.builder.bitcast(address, unboxing.context.get_value_type(reference)))
