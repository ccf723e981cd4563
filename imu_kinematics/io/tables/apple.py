"""Tells exports that have Apple's sign: an iPhone or a watch at rest reads -1 g upwards."""

import csv
from collections.abc import Sequence
from dataclasses import replace

from ...data import Recording
from ...units import G
from .containers import Member
from .triples import Triple


def has_opposite_sign(members: Sequence[Member], accel: Triple) -> bool:
    """Only where the export says so. The samples cannot: they are those of a sensor that is upside down."""
    if any("timestamp_sincereboot" in name.lower() for name in accel.table.names):  # SensorLog, which is for iOS only
        return True
    folder = accel.table.source.rpartition("/")[0]
    for member in members:
        if member.title == "Metadata" and member.source.rpartition("/")[0] == folder:  # Sensor Logger
            lines = member.text().lower().replace("\t", ",").split("\n")[:2]
            stated = next(csv.DictReader(line[:10_000] for line in lines), {})
            return stated.get("platform") == "ios" and stated.get("standardisation") != "true"
    return False


def from_apple(recording: Recording, accel: Triple) -> Recording:
    """Sensor Logger leaves the uncalibrated acceleration in g, and has the others in m/s^2."""
    factor = G if "uncalibrated" in accel.words and not any(accel.units) else 1.0
    return replace(
        recording, accel=-factor * recording.accel, stated_si=(True, recording.stated_si[1]), stated_sign=True
    )
