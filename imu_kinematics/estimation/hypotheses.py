"""Runs of the filter from different poses, side by side until the movement has told them apart.

Gravity leaves a joint open whose axis is vertical, and often two ways to bend a wrist. One linearised filter would
settle on whichever is nearest (multiple-model estimation: Bar-Shalom, Li and Kirubarajan, 2001, section 11.6).
"""

import copy
from dataclasses import dataclass

import numpy as np

from ..data import Array
from ..jit import pinned
from ..signal.merged import Merged
from .alignment import Aligner, Pose, apart, wrapped
from .step import EVIDENCE, Run, advance

_MOST = 10
_BUDGET = 1e8  # multiplications in a step of all hypotheses together, about a third of a core


@dataclass
class Hypothesis:
    """
    Attributes:
        prior: The logarithm of its prior odds.
        seeds: The joints from which each of its alignments was fitted, if those are kept.
    """

    run: Run
    prior: float = 0.0
    seeds: tuple[Array, ...] = ()

    @property
    def odds(self) -> float:
        return self.prior + float(self.run.progress[EVIDENCE])


class Hypotheses:
    """The first of `all` gives the estimate, and the others widen its variance."""

    def __init__(self, run: Run, keep_seeds: bool = False) -> None:
        self.all, self._keep_seeds = [Hypothesis(pinned(run))], keep_seeds
        self.most = int(np.clip(_BUDGET // (3 * run.layout.sensors * run.layout.size**2), 2, _MOST))
        self._spread = np.zeros(run.layout.joints)

    @property
    def run(self) -> Run:
        return self.all[0].run

    def advance(self, samples: Merged, k: int, rows: Array, row: int, aligned: bool, pause: bool) -> tuple[int, int, int]:
        """As `step.advance`. It pauses after each step while there are rivals."""
        rivals, estimated = len(self.all) > 1, self.run.layout.estimated
        for hypothesis in reversed(self.all):
            stands = advance(hypothesis.run, samples, k, rows, row, aligned, pause or rivals)
        if rivals:
            rows[row : stands[1], 2 * estimated : 3 * estimated] += self._spread[:estimated]
        return stands

    def branch(self, aligner: Aligner, poses: list[Pose]) -> None:
        """Replace all by one for each pose, from the likeliest so far."""
        parent = self.all[0]
        runs = [parent.run, *(copy.deepcopy(parent.run) for _ in poses[1:])]
        self.all = []
        for run, pose in zip(runs, poses, strict=True):
            aligner.apply(run, pose)
            seeds = (*parent.seeds, pose.joints) if self._keep_seeds else ()
            self.all.append(Hypothesis(run, 0.5 * min(poses[0].distance - pose.distance, 0.0), seeds))
        self.judge()

    def judge(self) -> None:
        """After a step: change to a rival that has clearly done better, and drop those that are refuted or agree."""
        constants, best = self.run.constants, max(self.all, key=lambda hypothesis: hypothesis.odds)
        if best.odds > self.all[0].odds + constants.clear_lead:
            self.all.sort(key=lambda hypothesis: hypothesis is not best)
        kept = self.all[:1]
        for rival in self.all[1:]:
            gap = min(apart(self.run, rival.run.joints.position, other.run.joints.position) for other in kept)
            if rival.odds > best.odds - constants.refuted and gap > constants.open_start:
                kept.append(rival)
        self.all = kept
        weights = np.exp([(hypothesis.odds - best.odds) / constants.clear_lead for hypothesis in kept])
        differences = wrapped(self.run, np.array([each.run.joints.position for each in kept]) - self.run.joints.position)
        self._spread = weights @ differences**2 / weights.sum()
