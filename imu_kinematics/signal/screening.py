"""Decides, sample by sample, what a method may see. Nodes and the command line share this path."""

import logging
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..data import Array, Recording
from ..geometry import norm, row
from ..jit import kernel
from ..record import Record, record

_log = logging.getLogger(__name__)

VERDICTS = ("accepted", "restarts", "non_finite", "out_of_order", "stamp_jumps")
ACCEPTED, RESTART, NON_FINITE, OUT_OF_ORDER, STAMP_JUMP = range(len(VERDICTS))

JUMP = 0.5  # s; a stamp further than this from the last is believed only when the next one follows on from it
NEW_CLOCK = 3600.0  # s; a longer gap is taken for another clock
_ACCEL_CEILING, _GYRO_CEILING = 1e4, 1e4  # beyond any sensor; such values would overflow a filter like infinity


@kernel
def _judge(clock: Record, time: float, accel: float, gyro: float) -> int:
    if not (math.isfinite(time) and accel < _ACCEL_CEILING and gyro < _GYRO_CEILING):
        return NON_FINITE
    step = time - clock.last
    if -JUMP <= step <= 0.0:
        return OUT_OF_ORDER
    if abs(step) > JUMP and not 0.0 < time - clock.suspect <= JUMP:
        clock.suspect = time
        return STAMP_JUMP
    clock.last, clock.suspect = time, math.nan
    return RESTART if step < 0.0 or step > NEW_CLOCK else ACCEPTED


@kernel
def _judge_all(
    clock: Record, time: Array, accel: Array, gyro: Array, verdicts: NDArray[np.int8], counts: NDArray[np.int64]
) -> bool:
    """Fill in the verdicts; true if every sample is accepted."""
    before = counts[ACCEPTED]
    for k in range(len(time)):
        verdicts[k] = _judge(clock, time[k], norm(row(accel, k)), norm(row(gyro, k)))
        counts[verdicts[k]] += 1
    return counts[ACCEPTED] - before == len(time)


class Screen:
    """Leaves out unusable samples, counts them, and finds where the clock starts again."""

    def __init__(self) -> None:
        self._clock = record(last=math.nan, suspect=math.nan)
        self._counts = np.zeros(len(VERDICTS), np.int64)

    @property
    def counts(self) -> dict[str, int]:
        """How many samples got each verdict. The first sample after a restart is used, and counted under `restarts`."""
        return dict(zip(VERDICTS, self._counts.tolist(), strict=True))

    @property
    def warnings(self) -> list[str]:
        texts = {
            "restarts": "The clock started again {} time(s); each time the estimate restarted from the start pose.",
            "non_finite": "Left out {} sample(s) with a value that is not finite.",
            "out_of_order": "Left out {} sample(s) whose stamp repeats or goes backwards.",
            "stamp_jumps": f"Left out {{}} sample(s) whose stamp is more than {JUMP} s from the one before.",
        }
        return [text.format(self.counts[name]) for name, text in texts.items() if self.counts[name]]

    def stretches(self, samples: Recording) -> Iterator[tuple[bool, Recording]]:
        """The usable samples, in stretches of rising stamps, each with whether it starts a new clock."""
        verdicts = np.empty(len(samples), np.int8)
        if _judge_all(self._clock, samples.time, samples.accel, samples.gyro, verdicts, self._counts):
            yield False, samples
            return
        usable = np.flatnonzero(verdicts <= RESTART)
        for rows in np.split(usable, np.flatnonzero(verdicts[usable] == RESTART)):
            if len(rows):
                restart = bool(verdicts[rows[0]] == RESTART)
                if restart and self._counts[RESTART] == 1:
                    _log.info("The clock jumped to %.3f s; starting again.", samples.time[rows[0]])
                yield restart, Recording(samples.time[rows], samples.accel[rows], samples.gyro[rows])
