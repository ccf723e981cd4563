"""ROS stamps and seconds. Bags and nodes both convert here, so that they give the same numbers."""

import math

NANOSECONDS = 1_000_000_000


def seconds(sec: int, nanosec: int) -> float:
    """The float nearest to a stamp: exact to 0.24 us at today's dates."""
    return (sec * NANOSECONDS + nanosec) / NANOSECONDS


def stamp(seconds: float) -> tuple[int, int]:
    """The nearest stamp, as (sec, nanosec) with 0 <= nanosec < 1e9."""
    whole = math.floor(seconds)
    return divmod(whole * NANOSECONDS + round((float(seconds) - whole) * NANOSECONDS), NANOSECONDS)
