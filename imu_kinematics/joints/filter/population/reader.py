"""The terms of the population model, and the joints that are their weighted sums."""

import math
from typing import NamedTuple

import numpy as np

from ....data import Array
from ....jit import kernel
from ....structs import Struct, struct
from .model import TERMS, Population
from .pelvis import new_pelvis
from .stops import UPRIGHT, new_stops, weigh_stop

_LEANS, _DEEPEST = (-0.7, 1.1), 0.9  # rad and leg lengths: what the population shows. A further lean is all the hip's
_ROUNDING = 0.003  # leg lengths below standing, within which the knee's angle is not told from the height
_SPLAY = 0.033  # m by which seated hips are lower than a rigid leg puts them
_TOP_STDDEV = (0.002, 0.025, 0.06)  # m: of the standing height, from there; from a stated seat; from any chair
_LEFT = 0.05  # m from their start, at which the hips have left it
_DRIFTED, _BEHIND = 0.03, -0.13  # leg lengths: a usual deviation of the height; the sensor's usual place
_RELEVELLED, _ASKEW = 0.7, 0.1  # after a start in motion, this share of a mean lean under so many rad is an error
_UPRIGHT_LEAN = 0.1  # rad by which a person's lean varies while upright
_FIRST_LEAN = (0.15, 0.4)  # rad by which the start leaves that mean open; and a start in motion on a seat
_FIRST_WORTH = 0.08  # s of standing upright that the start's own lean is worth


class Reader(NamedTuple):
    population: Population
    pelvis: Struct
    stops: Struct
    seen: Struct
    terms: Array  # (terms,)
    variance: Array  # (joints,)


def new_reader(population: Population, position: Array, rotation: Array, rested: bool) -> Reader:
    """From the sensor's pose at the start, and whether that was found at rest."""
    p, top, stddev = population, 0.0, _TOP_STDDEV[0]
    if p.seated:
        top, stddev = p.crouch + _SPLAY, _TOP_STDDEV[2 - p.stated]
    seen = struct(
        rested=rested,
        first_top=top,
        height=0.0,  # of the hips at the last step, given the stops
        variance=1e-9,  # of that
        free=0.0,  # and without them
        left=0.0,  # the term `offset`
        mean_lean=0.0,  # while upright
        upright=_FIRST_WORTH,  # s in that mean
    )
    pelvis, stops = new_pelvis(position, rotation, p.lever, p.lean), new_stops(p.seated, top, stddev)
    return Reader(p, pelvis, stops, seen, np.zeros(len(TERMS)), p.stddev[:, 0] ** 2)


@kernel
def _bend(depth: float) -> float:
    """The root of a depth in leg lengths, rounded off at the top."""
    depth = min(depth, _DEEPEST)
    return math.sqrt(0.5 * (math.sqrt(depth * depth + _ROUNDING**2) + depth))


@kernel
def _depth(r: Reader, ahead: float) -> float:
    """Between steps, a stop holds hips whose velocity is within its own error."""
    pelvis, seen = r.pelvis, r.seen
    moving = pelvis.rising**2 / (pelvis.rising**2 + 4.0 * pelvis.rising_variance + 1e-9)
    follows = min(seen.variance / pelvis.variance + moving, 1.0)
    risen = follows * (pelvis.height + ahead * pelvis.rising - seen.free)
    return (r.stops[UPRIGHT].height - seen.height - risen) / r.population.length


@kernel
def weigh_height(r: Reader, dt: float) -> None:
    """After the pelvis has been placed at a step: what the stops make of its height, and the joints' variances."""
    p, pelvis, seen = r.population, r.pelvis, r.seen
    height, variance = pelvis.height, pelvis.variance
    askew = pelvis.lean + (p.lean if p.seated else 0.0) - seen.mean_lean
    spread = _UPRIGHT_LEAN**2 + _FIRST_LEAN[1 if p.seated and not seen.rested else 0] ** 2 * _FIRST_WORTH / seen.upright
    r.stops[UPRIGHT].fit = math.exp(-0.5 * askew * askew / spread)
    for k in range(len(r.stops)):
        height, variance = weigh_stop(r.stops[k], height, variance, pelvis, dt)
    seen.height, seen.free, seen.variance = height, pelvis.height, max(variance, 1e-9)
    seen.left = max(seen.left, 1.0 - math.exp(-((height / _LEFT) ** 2)))
    upright = r.stops[UPRIGHT].chance * seen.left * dt
    seen.upright += upright
    seen.mean_lean += upright / seen.upright * askew

    depth, off = _depth(r, 0.0), math.sqrt(seen.variance) / p.length
    moved = abs(_bend(depth) - _bend(seen.first_top / p.length))
    sources = (1.0, seen.left, moved, 0.5 * (_bend(depth + off) - _bend(depth - off)), pelvis.roll)
    for i in range(len(r.variance)):
        r.variance[i] = 0.0
        for k in range(len(sources)):
            r.variance[i] += (p.stddev[i, k] * sources[k]) ** 2


@kernel
def _write_terms(r: Reader, root: float, first: float, lean: float) -> None:
    """In the order of TERMS, from the roots of the depth now and at the start."""
    p, pelvis, seen, top, terms = r.population, r.pelvis, r.seen, r.stops[UPRIGHT], r.terms
    bend, unsure = root - first, math.sqrt(seen.variance) / p.length
    terms[0], terms[1], terms[2], terms[3] = seen.left, bend, root**2 - first**2, lean
    terms[4], terms[5], terms[6] = root**4 - first**4, lean * lean, top.chance * lean
    terms[7], terms[8] = abs(pelvis.rising) * lean, pelvis.ahead / p.length
    terms[9] = 0.1 * seen.left * unsure / (unsure + _DRIFTED)
    terms[10], terms[11] = p.departure[0] * bend, p.departure[1] * bend
    terms[12] = (p.lever[0] / p.length - _BEHIND) * bend
    terms[13], terms[14] = seen.mean_lean - _levelling(seen), (top.height - seen.first_top) / p.length


@kernel
def _levelling(seen: Struct) -> float:
    """The error of a lean that was levelled in motion. A large mean forwards is a person who does not straighten up."""
    share = 1.0 if seen.mean_lean < 0.0 else _RELEVELLED / (1.0 + (seen.mean_lean / _ASKEW) ** 2)
    return 0.0 if seen.rested else share * seen.mean_lean


@kernel
def read_joints(r: Reader, ahead: float, joints: Array) -> None:
    """The joints, `ahead` seconds after the last sample."""
    p, pelvis = r.population, r.pelvis
    first, root = _bend(r.seen.first_top / p.length), _bend(_depth(r, ahead))
    lean = pelvis.lean + ahead * pelvis.leaning - _levelling(r.seen)
    _write_terms(r, root, first, min(max(lean, _LEANS[0]), _LEANS[1]))
    for i in range(len(joints)):
        joint = p.start[i] - p.fading[i] * (1.0 - root / first) + p.by_lean[i] * lean
        for k in range(len(r.terms)):
            joint += p.weights[i, k] * r.terms[k]
        joints[i] = joint
