"""One recording of a batch: estimated, scored, and remembered as finished."""

import hashlib
import json
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import __version__
from ..errors import InputError
from ..io.output import whole
from ..io.recording import read_recording
from ..io.robot_state import completed
from ..io.trajectory import write_trajectory
from ..joints.estimator import Estimator
from ..joints.parameters import ESTIMATOR_PARAMETERS, estimator_settings
from ..logs import collected_warnings
from ..parameters.config_file import read_config
from ..parameters.settings import Settings
from ..repetitions.counter import find_repetitions
from ..scores.measures import compare
from ..scores.reading import AS_IT_IS, Reading


class Job(NamedTuple):
    name: str
    source: Path
    reference: Path | None
    config: Path | None
    overrides: Settings
    smooth: bool
    folder: Path  # of the results
    reading: Reading = AS_IT_IS

    def settings(self) -> Settings:
        return (read_config(self.config, ESTIMATOR_PARAMETERS) if self.config else {}) | self.overrides

    def fingerprint(self) -> str:
        """Changes with the settings, the program's version, or the size or date of an input."""
        settings = self.settings()
        paths = [path for path in (self.source, self.reference, Path(settings.get("model") or "\n")) if path]
        files = [
            file for path in paths for file in (sorted(path.iterdir()) if path.is_dir() else [path]) if file.exists()
        ]
        marks = [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files]
        read_as = [tuple(self.reading)] if self.reference and self.reading != AS_IT_IS else []
        basis = (__version__, sorted(settings.items()), self.smooth, marks, *read_as)
        return hashlib.sha256(repr(basis).encode()).hexdigest()


def finished_row(job: Job) -> dict[str, Any] | None:
    """The row of an earlier run, if its inputs were the same and its estimate is still there."""
    try:
        saved = json.loads((job.folder / f"{job.name}.json").read_text(encoding="utf-8"))
        same = saved["fingerprint"] == job.fingerprint() and (job.folder / f"{job.name}.csv").is_file()
        return saved["row"] if same else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def failed_row(job: Job, error: BaseException) -> dict[str, Any]:
    return {"name": job.name, "status": "failed", "message": str(error) or type(error).__name__}


def run_job(job: Job) -> dict[str, Any]:
    """The job's row of the summary."""
    try:
        with collected_warnings(quiet=True) as warnings:
            fingerprint, row = job.fingerprint(), _estimate(job, warnings)
        row["message"] = " ".join(warnings)
        with whole(job.folder / f"{job.name}.json") as scratch:
            scratch.write_text(json.dumps({"format_version": 1, "fingerprint": fingerprint, "row": row}), "utf-8")
    except (InputError, OSError) as error:
        return failed_row(job, error)
    return row


def _estimate(job: Job, warnings: list[str]) -> dict[str, Any]:
    settings = estimator_settings(job.settings())
    recording = read_recording(job.source, rate=settings["rate"])
    estimator = Estimator(completed(settings, job.source, None, recording))
    estimate = estimator.run(recording, smooth=job.smooth)
    found = find_repetitions(estimate, estimator.body, hindsight=job.smooth)
    warnings += estimator.warnings + found.warnings
    write_trajectory(job.folder / f"{job.name}.csv", estimate)
    row = {"name": job.name, "status": "ok", "message": "", "samples": len(estimate)}
    row |= {
        "duration": float(np.ptp(estimate.time)),
        "repetitions": len(found),
        **found.figures,
    }
    row |= {
        f"{name}_range": float(span)
        for name, span in zip(estimate.names, np.ptp(estimate.position, axis=0), strict=True)
    }
    if job.reference:
        reading, prismatic = job.reading, estimator.body.robot.prismatic
        reference = reading.read(job.reference, estimate.time)
        scores = compare(estimate, reference, name_map=reading.name_map, offset=reading.offset, prismatic=prismatic)
        row |= {f"{name}_rmsd": score.rmsd for name, score in scores.items() if math.isfinite(score.rmsd)}
    return row
