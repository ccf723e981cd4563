"""Between steps: live, a finished stretch is learnt from; offline, the whole path is smoothed and solved."""

import numpy as np

from ...data import Array, Trajectory
from ...inertial.hypotheses import HISTORY
from ...structs import Struct
from .joint_layer.solver import new_solver
from .log import AT_HOME, LOST, POSE
from .memory import EVERY, LONGEST, REMEMBERED, Memory
from .replay import Replay, solve_path
from .step import Filter

_WINDOW, _OVERLAP = HISTORY - 8, 400  # steps that are smoothed at once; and that every one of them looks ahead
_SHARED = 0.3  # of the variance without lessons, the share that recurs in every stretch, and so is learnt with them


class Learner:
    def __init__(self, f: Filter) -> None:
        self._replay, self._memory = Replay(f.navigator, LONGEST, EVERY), Memory(f.solver, f.stance)
        f.status.due, f.status.learns, self._lost_for = LONGEST, True, 0.0

    def review(self, f: Filter) -> Filter:
        step = f.status.navigated
        if self._memory.wants_next(f.watch.lost_for > self._lost_for):
            self._memory.learn(self._replay.smooth(step, step))
        self._replay.skip(step)
        self._lost_for = f.watch.lost_for
        f.status.due = step + LONGEST
        return f._replace(lessons=self._memory.lessons)


class Smoother:
    """Each stretch is solved with the lessons of those around it."""

    def __init__(self, f: Filter) -> None:
        self._replay, self._poses = Replay(f.navigator, _WINDOW, 1), [np.zeros(0, POSE)]
        f.status.due, f.status.learns = _WINDOW, False

    def review(self, f: Filter, overlap: int = _OVERLAP) -> Filter:
        if f.status.navigated > self._replay.first:
            self._poses.append(self._replay.smooth(f.status.navigated, f.status.navigated - overlap).copy())
        f.status.due = self._replay.first + _WINDOW
        return f

    def finish(self, f: Filter, live: Trajectory) -> Trajectory:
        """The smoothed joints at the live estimate's stamps; after the last step, carried on by its velocity."""
        from scipy.interpolate import CubicSpline

        self.review(f, overlap=0)
        time, chain = np.concatenate([poses["time"] for poses in self._poses]), f.stance.legs
        if len(time) < 2 or live.velocity is None or live.stddev is None:
            return live
        position, variance = _solve(f, [stretch for poses in self._poses for stretch in _stretches(poses)])
        first, last = np.searchsorted(live.time, time[0]), np.searchsorted(live.time, time[-1], "right")
        spline, dt = CubicSpline(time, position), np.diff(live.time[last - 1 :])[:, None]
        live.position[first:last], live.velocity[first:last] = (spline(live.time[first:last], nu) for nu in (0, 1))
        live.position[last:] = live.position[last - 1] + np.cumsum(dt * live.velocity[last:], axis=0)
        np.clip(live.position, chain.lower, chain.upper, out=live.position)
        variance += (f.status.model_error * (position - chain.start)) ** 2
        for joint, values in enumerate(np.sqrt(variance.T)):
            live.stddev[first:last, joint] = np.interp(live.time[first:last], time, values)
        return live


def _solve(f: Filter, stretches: list[Struct]) -> tuple[Array, Array]:
    memory, lessons, parts = Memory(f.solver, f.stance), [], []
    for poses in stretches:
        if memory.wants_next(bool(np.any(poses["decision"] & LOST))):
            memory.learn(poses[::EVERY].copy())
        lessons.append(memory.lessons)
    solver = new_solver(f.stance, f.solver.knees, f.solver.spread)
    for k, poses in enumerate(stretches):
        latest = min(max(k + REMEMBERED // 2, REMEMBERED - 1), len(lessons) - 1)
        joints = solve_path(solver, f.stance, lessons[latest], poses)
        parts.append((joints.position, joints.variance + _SHARED * np.einsum("kii->ki", joints.error)))
    position, variance = map(np.concatenate, zip(*parts, strict=True))
    return position, variance


def _stretches(poses: Struct) -> list[Struct]:
    """Cut after each return, as the live filter does."""
    at_home = poses["decision"] & AT_HOME != 0
    parts = np.split(poses, np.flatnonzero(at_home[1:] & ~at_home[:-1]) + 2)
    return [part[first : first + LONGEST] for part in parts for first in range(0, len(part), LONGEST)]
