"""Compile numerical kernels with numba where it is available, and run them as plain Python where not."""

import hashlib
import logging
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger(__name__)
_REORDERING = {"reassoc", "contract", "arcp", "nsz"}  # lets sums vectorise, and keeps NaN and infinity meaningful


@cache
def _numba() -> Any:
    try:
        import numba
    except Exception as error:  # a numba built for another numpy raises more than ImportError
        _log.warning("numba does not import (%s); running without it, about 100 times slower.", error)
        return None
    return numba


@cache
def _cache_root() -> Path | None:
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home) / "imu_kinematics"
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError:
        pass
    if os.access(root, os.W_OK):
        return root
    _log.warning("Cannot write to %s, so kernels are compiled at every start. Set NUMBA_CACHE_DIR to keep them.", root)
    return None


@cache
def _source_digest(module_name: str) -> str:
    """A digest of a module's source and of the sources of the kernels and types that it imported.

    numba checks only a kernel's own file, so after an upgrade it would go on running old copies of kernels that were
    called from other files.
    """
    module = sys.modules[module_name]
    origins = {getattr(value, "__module__", None) for value in vars(module).values() if callable(value)}
    imported = sorted(o for o in origins if o and o.startswith(f"{__package__}.") and o != module_name)
    source = Path(module.__file__ or "").read_bytes() + "".join(map(_source_digest, imported)).encode()
    return hashlib.sha256(source).hexdigest()[:16]


def _compile(function: Function, **options: Any) -> Function:
    numba = _numba()
    if numba is None:
        return function
    root, users_folder = _cache_root(), numba.config.CACHE_DIR
    if root:
        numba.config.CACHE_DIR = str(root / _source_digest(function.__module__))
    try:
        decorate = numba.njit(cache=bool(root), nogil=True, error_model="numpy", fastmath=_REORDERING, **options)
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def kernel(function: Function) -> Function:
    """Compile a function that creates no arrays (views are fine) and returns none.

    Such a function needs no reference counts, which otherwise cost more than the arithmetic on small arrays.
    Import other kernels by name (`from module import name`), so that a change to them renews the cache.
    """
    return _compile(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that creates or returns arrays. A `kernel` cannot call it."""
    return _compile(function, _nrt=True)
