"""Finds sets among movements: a set's repetitions follow each other, and resemble each other."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Protocol, TypeVar

NEIGHBOURS = 4  # earlier movements that one is compared with, so that a few strays do not split a set


class Timed(Protocol):
    @property
    def start(self) -> float: ...

    @property
    def end(self) -> float: ...


Movement = TypeVar("Movement", bound=Timed)


def evidence(difference: float, alike: float, unlike: float, tails: float = 2.0) -> float:
    """The log odds that two movements are of one set, from how much one of their figures differs.

    It typically differs by `alike` within a set and by `unlike` otherwise. Both follow Student's t with `tails` degrees
    of freedom, so that no one figure decides.
    """
    within, between = (
        math.log(scale) + 0.5 * (tails + 1.0) * math.log1p((difference / scale) ** 2 / tails)
        for scale in (alike, unlike)
    )
    return between - within


def group(
    movements: Sequence[Movement], resemblance: Callable[[Movement, Movement], float], pause: float
) -> list[list[Movement]]:
    """Split movements, which are in order of time, into runs; one that resembles no other is a run of its own.

    Two are of one run if the log odds of their `resemblance` are positive and less than `pause` s lie between them.
    A run is a chain of such pairs, so it may change as a lifter tires.
    """
    labels = list(range(len(movements)))
    for k, later in enumerate(movements):
        for j in range(max(k - NEIGHBOURS, 0), k):
            linked = labels[j] != labels[k] and later.start - movements[j].end < pause
            if linked and resemblance(movements[j], later) > 0.0:
                kept, dropped = sorted((labels[j], labels[k]))
                labels[dropped : k + 1] = [kept if label == dropped else label for label in labels[dropped : k + 1]]
    runs: dict[int, list[Movement]] = {}
    for label, movement in zip(labels, movements, strict=True):
        runs.setdefault(label, []).append(movement)
    return [part for run in runs.values() for part in _without_strays(run, resemblance)]


def _without_strays(run: list[Movement], resemblance: Callable[[Movement, Movement], float]) -> list[list[Movement]]:
    """Take off the ends of a run what resembles one of its neighbours by chance, but not the others."""
    strays = []
    while len(run) > 2:
        first = fmean(resemblance(run[0], other) for other in run[1 : 1 + NEIGHBOURS])
        last = fmean(resemblance(other, run[-1]) for other in run[-1 - NEIGHBOURS : -1])
        if min(first, last) > 0.0:
            break
        strays.append([run.pop(0 if first < last else -1)])
    return [run, *strays]
