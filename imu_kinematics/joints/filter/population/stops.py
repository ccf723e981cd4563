"""The heights that the hips do not pass, and often stop at: standing upright, and a chair's seat.

The prior on the way left to a stop is a mixture: the hips are at it, which is likely when they are slow; or they are
anywhere short of it. Its product with the filter's belief is taken for a Gaussian with the same two moments. Nothing is
decided, so a person who does not quite stand up costs a little accuracy, and never the track.
"""

import math

from ....jit import kernel
from ....structs import Struct, structs

UPRIGHT = 0
_TOLERANCE = (0.007, 0.008)  # m from one visit to the next: upright, and on the seat
_ODDS = (4.0, 2.0)  # m: that still hips are at each, over the density of their being anywhere short of it
_SEAT_STDDEV = 0.005  # m by which the seat's height may differ from the start's
_SLOW, _UNSURE = 0.07, 3.2  # m/s that still hips may have, and so many times their velocity's variance besides
_BLIND = 0.33  # m/s; a velocity that is less well known, as at a start in motion, shows no stop
_BRAKING = 0.02  # s^2/m, from the hips' squared speed to the way that they still have to go
_RETREAT, _FORGIVING = 0.06, 3.0  # m away from a stop that make it unlikely; and a way back counts so many times
_LEARNING, _FIRMING = 16.0, 1.7  # 1/s at which a stop's own height is learnt; and how much faster its variance falls
_TAIL = 6.0  # standard deviations beyond a stop, from which the normal distribution's tail is taken by its series


def new_stops(seated: bool, top: float, stddev: float) -> Struct:
    """Upright, at about `top` m above the start; and the seat, for a person who starts on one."""
    stops = structs(
        2,
        side=0.0,  # 1 if the hips stay below it, -1 if above
        height=0.0,  # above the hips' start, m
        variance=0.0,  # of that
        tolerance=0.0,
        odds=0.0,
        retreat=0.0,  # m by which the hips have lately moved away from it
        fit=1.0,  # the likelihood of the pelvis's lean there
        chance=0.0,  # that they are at it now
    )
    stops["side"], stops["height"], stops["variance"] = (1.0, -1.0), (top, 0.0), (stddev**2, _SEAT_STDDEV**2)
    stops["tolerance"], stops["odds"] = _TOLERANCE, _ODDS
    return stops[: 1 + seated].copy()


@kernel
def _hazard(z: float) -> float:
    """The normal density over the normal distribution."""
    if z < -_TAIL:
        return -z - 1.0 / z
    return math.exp(-0.5 * z * z) / (math.sqrt(0.5 * math.pi) * math.erfc(-z / math.sqrt(2.0)))


@kernel
def _prior_odds(stop: Struct, speed: float, variance: float) -> float:
    stillness = math.exp(-0.5 * speed * speed / (_SLOW**2 + _UNSURE * variance))
    return (
        stop.odds
        * stop.fit
        * stillness
        / ((1.0 + (variance / _BLIND**2) ** 2) * (1.0 + (stop.retreat / _RETREAT) ** 4))
    )


@kernel
def _mix(stop: Struct, gap: float, variance: float, left: float, odds: float) -> tuple[float, float]:
    """For a way of N(gap, variance) to the stop: its mean's shift over `variance`, and its fall over the square."""
    total = variance + stop.tolerance**2
    scale = math.sqrt(total)
    z = gap / scale
    hazard, near = _hazard(z), max(z, -_TAIL)
    odds *= math.exp(-0.5 * (near - left / scale) ** 2) / (scale * math.sqrt(0.5 * math.pi))
    stop.chance = chance = odds / (odds + math.erfc(-near / math.sqrt(2.0)))
    at, short = (left - gap) / total, hazard / scale
    fall = (chance + (1.0 - chance) * hazard * (hazard + z)) / total - chance * (1.0 - chance) * (at - short) ** 2
    return chance * at + (1.0 - chance) * short, fall


@kernel
def weigh_stop(stop: Struct, height: float, variance: float, pelvis: Struct, dt: float) -> tuple[float, float]:
    """The hips' height and its variance, given this stop. What is not known of the stop's own height is learnt."""
    away = -stop.side * pelvis.rising * dt
    stop.retreat = max(stop.retreat + (away if away > 0.0 else _FORGIVING * away), 0.0)
    odds, gap = _prior_odds(stop, pelvis.rising, pelvis.rising_variance), stop.side * (stop.height - height)
    shift, fall = _mix(stop, gap, variance + stop.variance, _BRAKING * pelvis.rising**2, odds)
    share = min(_LEARNING * dt, 1.0)
    stop.height += share * stop.side * shift * stop.variance
    stop.variance /= 1.0 + share * _FIRMING * max(fall, 0.0) * stop.variance
    return height - stop.side * shift * variance, variance - fall * variance * variance
