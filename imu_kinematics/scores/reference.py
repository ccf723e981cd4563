"""Makes a reference from other equipment comparable: its names, signs and clock."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..data import Array, Trajectory
from ..errors import InputError, unknown_name
from .alignment import no_shared_joint, samples_of

DOUBTFUL_OFFSET = "Another offset, whole repetitions away, fits nearly as well. Check it, or give it."

_GRID = 0.01  # s
_LEAST_OVERLAP = 0.5  # of the shorter signal
_CONVINCING = 0.7  # correlation
_LONGEST = 2_000_000  # points on the grid


def parse_name_map(entries: Sequence[str]) -> dict[str, tuple[str, float]]:
    """From `estimated=reference` or `estimated=-reference`, the estimated name and the sign, by reference name."""
    mapping = {}
    for entry in entries:
        ours, _, theirs = (part.strip() for part in entry.partition("="))
        if not ours or not theirs.lstrip("-"):
            raise InputError(f"Cannot read the name map {entry!r}. Write estimated=reference, or estimated=-reference.")
        mapping[theirs.removeprefix("-")] = ours, -1.0 if theirs.startswith("-") else 1.0
    return mapping


def renamed(reference: Trajectory, names: Sequence[str], entries: Sequence[str]) -> Trajectory:
    """The reference under the estimate's `names`: by the map, or else by a name that differs only in letter case."""
    mapping, folded = parse_name_map(entries), {name.lower(): name for name in names if name not in reference.names}
    for theirs, (ours, _) in mapping.items():
        if theirs not in reference.names or ours not in names:
            side, name, known = (
                ("estimate", ours, names) if ours not in names else ("reference", theirs, reference.names)
            )
            raise unknown_name(f"joint of the {side}", name, known)
    columns = {folded.get(n.lower(), n): (k, 1.0) for k, n in enumerate(reference.names) if n not in mapping}
    columns |= {ours: (reference.names.index(theirs), sign) for theirs, (ours, sign) in mapping.items()}
    indices, signs = zip(*columns.values(), strict=True)
    return Trajectory(reference.time, tuple(columns), reference.position[:, list(indices)] * signs)


def shifted(reference: Trajectory, offset: float) -> Trajectory:
    return replace(reference, time=reference.time + offset)


def within(trajectory: Trajectory, start: float, end: float) -> Trajectory:
    rows = (trajectory.time >= start) & (trajectory.time <= end)
    if not rows.any():
        span = f"{np.nanmin(trajectory.time):.3f} to {np.nanmax(trajectory.time):.3f} s"
        raise InputError(f"The window from {start:g} to {end:g} s holds none of the estimate, which covers {span}.")
    stddev = None if trajectory.stddev is None else trajectory.stddev[rows]
    return Trajectory(trajectory.time[rows], trajectory.names, trajectory.position[rows], stddev=stddev)


def find_offset(estimate: Trajectory, reference: Trajectory) -> tuple[float, bool]:
    """What to add to the reference's stamps for the best correlation, and whether another peak is nearly as good."""
    from scipy.signal import correlate, find_peaks

    names = [name for name in estimate.names if name in reference.names]
    if not names:
        raise InputError(no_shared_joint(estimate.names, reference.names))
    (first, a), (second, b) = (_on_grid(side, names) for side in (estimate, reference))
    ones_a, ones_b = np.ones(len(a)), np.ones(len(b))
    count = np.maximum(correlate(ones_a, ones_b), 1.0)
    product, power_a, power_b = np.zeros((3, len(count)))
    for x, y in zip(a.T, b.T, strict=True):  # Pearson's sums over each overlap
        sum_x, sum_y = correlate(x, ones_b), correlate(ones_a, y)
        product += correlate(x, y) - sum_x * sum_y / count
        power_a += correlate(x * x, ones_b) - sum_x**2 / count
        power_b += correlate(ones_a, y * y) - sum_y**2 / count
    r = np.where(count >= _LEAST_OVERLAP * min(len(a), len(b)), product / np.sqrt(np.abs(power_a * power_b) + 1e-12), 0)
    score = r * (0.99 + 0.01 * count / count.max())  # of equally good matches, the one that shares most
    best = int(np.clip(score.argmax(), 1, len(r) - 2))
    if not r[best] > _CONVINCING:
        raise InputError(f"No offset makes the signals alike (r is {r[best]:.2f} at best). Check --map and its signs.")
    fraction = 0.5 * (r[best - 1] - r[best + 1]) / min(r[best - 1] - 2 * r[best] + r[best + 1], -1e-12)
    rivals = find_peaks(r, height=r[best] - 0.005, distance=int(0.3 / _GRID))[0]
    return float(first - second + (best + np.clip(fraction, -1, 1) - len(b) + 1) * _GRID), len(rivals) > 1


def _on_grid(trajectory: Trajectory, names: Sequence[str]) -> tuple[float, Array]:
    joints = [samples_of(trajectory, name) for name in names]
    if any(not 0.1 < np.ptp(time if len(time) else 0.0) < _LONGEST * _GRID for time, _ in joints):
        raise InputError(
            "Finding the offset needs from 0.1 s to 5 hours of every joint on both sides. Give it instead."
        )
    grid = np.arange(joints[0][0][0], joints[0][0][-1], _GRID)
    return grid[0], np.column_stack([np.interp(grid, time, values - values.mean()) for time, values in joints])
