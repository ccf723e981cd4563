"""A small program that uses each thing this folder changes. Compiled, it must do what it does in Python."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..structs import struct
from .linking import linked
from .pinning import Pinned, pack


class _Inside(NamedTuple):
    record: Any
    table: Any


class _Outside(NamedTuple):
    last: int
    inside: _Inside


def _result(compiled: Callable[..., Any], pin: Callable[[Any], Any]) -> list[float]:
    def add(target: Any, source: Any, factor: float) -> None:
        for j in range(len(target)):
            target[j] += factor * source[j]

    vector_add = compiled(add, True)

    def walk(given: _Outside) -> float:
        (record, table), total = given.inside, 0.0
        for i in range(given.last, -2, -2):
            vector_add(table[i], table[0], record.grid[1, i] ** 2)
            total += table[i, table.shape[1] - 1]
        return total

    inside = _Inside(struct(grid=np.arange(8.0).reshape(2, 4)), np.arange(76.0).reshape(4, 19))
    return [compiled(walk, False)(pin(_Outside(3, inside))), *inside.table.flat]


def _linked(function: Any, vectorised: bool) -> Any:
    return linked(function, vectorised, cache=False, inline="never")


def try_out() -> None:
    """Raises an exception of any kind if this numba works otherwise than we expect."""
    expected = _result(lambda function, vectorised: function, lambda given: given)
    if _result(_linked, lambda given: Pinned(given, _linked(pack, False))) != expected:
        raise RuntimeError("a trial gave a wrong result")
