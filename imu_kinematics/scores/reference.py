"""Makes a reference from other equipment comparable: its names, signs and clock."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real

import numpy as np

from ..data import Trajectory
from ..errors import InputError, unknown_name


def name_map_entries(name_map: Mapping[str, str] | Sequence[str]) -> list[str]:
    """The entries for `parse_name_map`, from a mapping, a single entry or several."""
    if isinstance(name_map, Mapping):
        return [f"{ours}={theirs}" for ours, theirs in name_map.items()]
    return [name_map] if isinstance(name_map, str) else list(name_map)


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
    if not (isinstance(offset, Real) and np.isfinite(offset)):
        raise InputError(f"The offset must be a number of seconds, or auto, not {offset!r}.")
    return replace(reference, time=reference.time + offset)


def within(trajectory: Trajectory, start: float, end: float) -> Trajectory:
    rows = (trajectory.time >= start) & (trajectory.time <= end)
    if not rows.any():
        span = f"{np.nanmin(trajectory.time):.3f} to {np.nanmax(trajectory.time):.3f} s"
        raise InputError(f"The window from {start:g} to {end:g} s holds none of the estimate, which covers {span}.")
    stddev = None if trajectory.stddev is None else trajectory.stddev[rows]
    return Trajectory(trajectory.time[rows], trajectory.names, trajectory.position[rows], stddev=stddev)
