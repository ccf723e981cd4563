"""Work that may be put down between its stages, so that no single sample has to wait for all of it."""

from collections.abc import Generator
from typing import TypeAlias, TypeVar

Result = TypeVar("Result")
Stages: TypeAlias = Generator[None, None, Result]


def at_once(stages: Stages[Result]) -> Result:
    """Do all that are left."""
    try:
        while True:
            next(stages)
    except StopIteration as end:
        return end.value
