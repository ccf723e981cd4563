"""Where a cycle starts and ends, given how far the sensor has turned."""

from enum import Enum, auto

import numpy as np

from ...data import Array, Recording
from .lowpass import lowpass

WINDOW = 0.2  # s between decisions; also the static phase, the shortest cycle, and the wait that confirms a cycle's end
LONGEST = 20.0  # s; a movement that has not come back by then is cut
_KEPT = 1.0  # s of a rest that may yet turn out to be the start of a cycle
_CUTOFF = 2.0  # Hz
SMALLEST = 0.02  # rad; a sensor that has turned less is at rest
FIDGET = 0.25  # of the last cycle's furthest turn, or the next one's; a smaller one is no cycle
_LEFT, _BACK, _AWAY = 0.15, 0.5, 0.7  # shares of the furthest turn


class Kind(Enum):
    REST = auto()
    CYCLE = auto()
    OPEN = auto()  # a movement that has not come back


def first_segment(samples: Recording, turn: Array, quiet: float, least: float, final: bool) -> tuple[Kind, int, int]:
    """The first finished segment's kind and rows, which may be none. Rows before it are a rest."""
    time = samples.time
    if turn.max() < SMALLEST:
        return Kind.REST, 0, len(time) if final else int(np.searchsorted(time, time[-1] - _KEPT))
    energy = lowpass(time, np.square(samples.gyro).sum(axis=1), _CUTOFF, 2)
    trough = np.r_[False, (energy[1:-1] <= energy[:-2]) & (energy[1:-1] <= energy[2:]), final]
    pause = trough | (energy < quiet)
    least = max(least, FIDGET * turn.max())
    kind, end = Kind.CYCLE, _cycle_end(time, turn, pause, least, 0.0 if final else WINDOW)
    if not end and final:
        kind, end = Kind.OPEN, len(time)
    elif not end and time[-1] - time[0] > LONGEST:
        kind, end = Kind.OPEN, len(time) // 2 + int(np.argmin(energy[len(time) // 2 :]))
    if not end or turn[:end].max() < SMALLEST:
        return Kind.REST, 0, end
    left = int(np.argmax(turn > _LEFT * turn[:end].max()))
    start = int(np.flatnonzero(pause[:left]).max(initial=0))
    return (kind if end - start > 1 else Kind.REST), start, end


def _cycle_end(time: Array, turn: Array, pause: Array, least: float, wait: float) -> int:
    """The row after the first pause near the first orientation, or after the nearest pass without one; else 0."""
    furthest = np.maximum.accumulate(turn)
    back = (furthest > least) & (turn < _BACK * furthest) & (time > time[0] + WINDOW)
    if not back.any():
        return 0
    first = int(np.argmax(back))
    away = first + np.flatnonzero(turn[first:] > _AWAY * furthest[first])
    last = away[0] if len(away) else len(time)
    for k in first + np.flatnonzero((back & pause & (time <= time[-1] - wait))[first:last]):
        if turn[k : np.searchsorted(time, time[k] + WINDOW)].min() > turn[k] - 0.03 * furthest[k]:
            return int(k) + 1
    # Until the next swing has peaked, this one may be its run-up.
    known = len(away) and (not wait or turn[-1] < turn[last:].max())
    return first + int(np.argmin(turn[first:last])) + 1 if known else 0
