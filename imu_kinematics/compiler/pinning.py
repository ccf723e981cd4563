"""Converts a named tuple of arrays for kernels once, in place of at every call from Python."""

from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import NativeValue, intrinsic, unbox

from .references import Reference, as_argument

_ROOM = 16384  # bytes; an array takes about 80


@intrinsic
def _copy(typing: Any, given: Any, address: Any) -> Any:
    def translate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        size = context.get_abi_sizeof(arguments[0].type.pointee)
        if size > _ROOM:
            raise TypeError(f"{given.instance_class.__name__} holds too many arrays to be pinned.")
        target = builder.inttoptr(arguments[1], cgutils.voidptr_t)
        cgutils.raw_memcpy(builder, target, arguments[0], cgutils.intp_t(size), 1)
        return context.get_dummy_value()

    return numba.void(given, address), translate


def pack(given: Any, address: int) -> None:
    """To be compiled as a kernel."""
    _copy(given, address)  # type: ignore[call-arg]  # numba gives the first argument


class Pinned:
    """What `packer`, a compiled `pack`, makes of a tuple. It keeps the tuple's arrays alive."""

    def __init__(self, given: Any, packer: Any) -> None:
        self._given, self._memory = given, np.empty(_ROOM // 8, np.int64)
        self.address = self._memory.ctypes.data
        packer(given, self.address)
        known = packer.signatures  # asking numba for the type takes milliseconds
        self._numba_type_ = as_argument(known[0][0] if len(known) == 1 else numba.typeof(given))

    def __reduce__(self) -> Any:
        """A copy must point at the copied arrays."""
        from ..jit import pinned

        return pinned, (self._given,)


@unbox(Reference)
def _unbox(reference: Reference, pinned: Any, unboxing: Any) -> Any:
    number = unboxing.pyapi.object_getattr_string(pinned, "address")
    address = unboxing.pyapi.long_as_voidptr(number)
    unboxing.pyapi.decref(number)
    return NativeValue(unboxing.builder.bitcast(address, unboxing.context.get_value_type(reference)))
