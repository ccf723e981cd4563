"""Finds the samples of each sensor under `imus`: on a bag's topics, in a folder's files, or among a table's devices."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.sensors import sensor_names
from .channels import Source
from .formats import RECORDING_SUFFIXES, TEXT_SUFFIXES, reads_as_bag
from .recording import read_source
from .tables.imu import read_table_devices
from .topics import IMU_TYPE, sensor_topic


def read_sensors(
    path: Path, settings: Mapping[str, Any], topic: str | None, columns: Mapping[str, str]
) -> dict[str, Source]:
    """`columns` holds for the table of every sensor."""
    names, rate = sensor_names(settings), settings.get("rate")
    if not names:
        raise InputError("The settings have no `imus`. Name the sensors there, or read the one with read_recording.")
    if topic:
        raise InputError(f"With `imus`, each sensor has its own topic. Set imus.{names[0]}.topic in place of --topic.")
    if files := sensor_files(path, names):
        if missing := [name for name in names if name not in files]:
            listed = ", ".join(sorted(file.name for file in path.iterdir()))[:400]
            raise InputError(
                f"{path} has no file for {', '.join(missing)}. Add one such as {missing[0]}.csv, or take that sensor "
                f"out of `imus`. It holds: {listed}."
            )
        return {name: read_source(file, None, columns, rate) for name, file in files.items()}
    if reads_as_bag(path, None):
        sources = {name: read_source(path, on, columns, rate) for name, on in sensor_topics(path, settings).items()}
    else:
        sources = read_table_devices(path, columns, rate, names)
    for (first, one), (second, other) in combinations(sources.items(), 2):
        if one.description == other.description and np.array_equal(one.recording.gyro, other.recording.gyro, True):
            raise InputError(f"In {path}, {first} and {second} would be the same samples. Give each sensor its own.")
    return sources


def sensor_files(folder: Path, names: Sequence[str]) -> dict[str, Path]:
    """The file or folder of each sensor that has one. Of several, a table of text counts before other formats."""
    files, held = {}, sorted(folder.iterdir()) if folder.is_dir() else []
    for name in names:
        own = [file for file in held if file.name.partition(".")[0].lower() == name.lower()]
        own = [file for file in own if file.name.partition(".")[0] == name] or own
        for suffixes in (TEXT_SUFFIXES, RECORDING_SUFFIXES):
            own = [file for file in own if file.suffix.lower() in suffixes] or own
        if len(own) > 1:
            raise InputError(f"{folder} has several files for {name}: {', '.join(f.name for f in own)}. Keep one.")
        if own and not (own[0].suffix in (".mcap", ".db3") and (folder / "metadata.yaml").exists()):
            files[name] = own[0]
    return files


def sensor_topics(path: Path, settings: Mapping[str, Any]) -> dict[str, str]:
    """Each sensor's topic in a bag. One that is relative may be in a namespace."""
    from .bag import open_bag

    with open_bag(path) as bag:
        topics, listing = bag.topics(IMU_TYPE), bag.listing()

    def find(name: str, wanted: str) -> str:
        found = [topic for topic in topics if topic.lstrip("/") == wanted.lstrip("/")]
        found = found or [topic for topic in topics if topic.endswith(f"/{wanted}")]
        if len(found) == 1:
            return found[0]
        fault = f"several topics {wanted}" if found else f"no {IMU_TYPE} messages on {wanted}"
        raise InputError(f"{path} has {fault}, for the sensor {name}. Set imus.{name}.topic to one of: {listing}.")

    stated = {name: sensor_topic(settings, name) for name in sensor_names(settings)}
    return {name: ",".join(find(name, part.strip()) for part in on.split(",")) for name, on in stated.items()}
