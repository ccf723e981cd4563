"""Puts whole recordings on one clock, as `waiting.py` does with live samples.

A recording does not tell when its samples arrived. In its place stands that sensors are stopped together.
"""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from ..data import Array
from .screening import JUMP, NEW_CLOCK
from .source import RETIMED, STAMP, TIME, Source, no_shared_time, patience, reach

_FALSE_STARTS = 4  # clocks that a source may go through before it is set to the others'


def laps(sources: Sequence[Source], tables: Sequence[Array], max_wait: float) -> Iterator[Array]:
    """From each source's table, one of all in the order of time, and another each time that all clocks restart."""
    waiting = [deque(_on_one_clock(source, table)) for source, table in zip(sources, tables, strict=True)]
    for k, source in enumerate(sources):
        others = [piece for pieces in waiting if pieces is not waiting[k] for piece in pieces]
        shared = [any(_overlap(piece, other) for other in others) for piece in list(waiting[k])[:_FALSE_STARTS]]
        source.strays += sum(len(waiting[k].popleft()) for _ in range(int(np.argmax(shared))))
    _check_shared(sources, [pieces[0] for pieces in waiting])
    while any(waiting):
        lap = {k: pieces.popleft() for k, pieces in enumerate(waiting) if pieces}
        for source in sources:
            source.offset = 0.0
        while (one := _restarts_alone(lap, waiting, patience(max_wait))) is not None:
            lap[one] = _joined(sources[one], lap[one], waiting[one].popleft())
        for k in lap:
            if cut := _leap(lap[k], [table for other, table in lap.items() if other != k], max_wait):
                sources[k].offset = 0.0
                lap[k] = _joined(sources[k], lap[k][:cut], lap[k][cut:])
        end = max((table[-1, TIME] for k, table in lap.items() if sources[k].screened), default=-np.inf)
        for k, table in lap.items():
            table[:, TIME] -= sources[k].delay
            lap[k] = table if sources[k].screened else table[table[:, TIME] <= end + JUMP]
        merged = np.concatenate(list(lap.values()))
        yield merged.take(np.argsort(merged[:, TIME], kind="stable"), axis=0)


def _on_one_clock(source: Source, table: Array) -> list[Array]:
    """The stretches between restarts. A single stamp that jumps away and back is left out."""
    steps = np.diff(table[:, TIME])
    if not source.screened:
        far, across = np.abs(steps) > JUMP, np.abs(steps[:-1] + steps[1:])
        strays = np.flatnonzero(far[:-1] & far[1:] & (across < np.minimum(abs(steps[:-1]), abs(steps[1:])))) + 1
        table, source.strays = np.delete(table, strays, axis=0), source.strays + len(strays)
        steps = np.diff(table[:, TIME])
    return np.split(table, np.flatnonzero((steps <= -source.slack) | (steps > NEW_CLOCK)) + 1)


def _overlap(one: Array, other: Array) -> bool:
    return bool(one[0, TIME] <= other[-1, TIME] and other[0, TIME] <= one[-1, TIME])


def _check_shared(sources: Sequence[Source], tables: Sequence[Array]) -> None:
    """Each must overlap the others, directly or through a third."""
    ranges = {source.name: (table[0, TIME], table[-1, TIME]) for source, table in zip(sources, tables, strict=True)}
    firsts, lasts = np.transpose(sorted(ranges.values()))
    if np.any(firsts[1:] > np.maximum.accumulate(lasts)[:-1] + reach(0.0)):
        raise no_shared_time(ranges)


def _restarts_alone(lap: dict[int, Array], waiting: Sequence[deque[Array]], wait: float) -> int | None:
    """The next source whose clock restarts while another goes on; not one that falls silent in each lap of a loop."""

    def end(k: int) -> float:
        return lap[k][-1, TIME] + sum(piece[-1, TIME] - piece[0, TIME] for piece in waiting[k])

    for k in sorted((k for k in lap if waiting[k]), key=lambda k: lap[k][-1, TIME]):
        going_on = [other for other in lap if lap[other][-1, TIME] > lap[k][-1, TIME] + wait]
        if any(len(waiting[other]) < len(waiting[k]) or abs(end(other) - end(k)) < wait for other in going_on):
            return k
    return None


def _leap(table: Array, others: Sequence[Array], max_wait: float) -> int:
    """The row after a gap that is none, since the source ends by just as much after the others. 0 if there is none."""
    time = table[:, TIME]
    end = max((other[-1, TIME] for other in others), default=np.inf)
    if time[-1] < end + reach(max_wait):
        return 0
    for k in np.flatnonzero(np.diff(time) > reach(max_wait)):
        gap, unseen = time[k + 1] - time[k], (time[k] + patience(max_wait), time[k + 1])
        went_on = any(np.diff(np.searchsorted(other[:, TIME], unseen))[0] > 0 for other in others)
        if went_on and (abs(time[-1] - gap - end) < min(JUMP, 0.5 * gap) or gap > 2.0 * (end - time[0])):
            return int(k) + 1
    return 0


def _joined(source: Source, before: Array, after: Array) -> Array:
    source.latest, source.step = before[-1, TIME], before[-1, TIME] - before[-2:][0, TIME]
    source.retime(after[0, TIME], source.follow_on(after[0, TIME]))
    after[:, [TIME, STAMP]] += source.offset
    after[0, RETIMED] = 1.0
    return np.concatenate([before, after])
