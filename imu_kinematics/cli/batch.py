"""`imu-kinematics batch`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..errors import InputError
from ..joints.parameters import ESTIMATOR_PARAMETERS
from ..parameters.settings import check, parse_assignments
from ..progress import progress
from ..scores.reading import Reading
from .options import PATH, config_option, set_option, warn
from .reference_options import reference_options

if TYPE_CHECKING:
    from concurrent.futures import Executor


@click.command("batch")
@click.argument("recordings", metavar="FOLDER|MANIFEST", type=PATH)
@config_option
@set_option
@click.option("--smooth", is_flag=True, help="Use later samples too.")
@reference_options
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, whose workers see the same files.")
@click.option("-o", "--output", type=PATH, required=True, metavar="FOLDER", help="For the estimates and summary.csv.")
def command(
    recordings: Path,
    config: Path | None,
    assignments: tuple[str, ...],
    smooth: bool,
    reading: Reading,
    scheduler: str | None,
    output: Path,
) -> None:
    """Estimate many recordings on all cores, into one summary table.

    FOLDER holds recordings, or a folder per trial with imu.csv and perhaps reference.csv and config.yaml. MANIFEST is a
    CSV file with the column input, and perhaps reference, config and name. A second run skips what is finished.
    """
    from concurrent.futures import as_completed

    from ..batch.job import Job, failed_row, finished_row, run_job
    from ..io.csv_table import write_rows
    from ..io.manifest import SUMMARY, find_entries

    overrides, folder = check(ESTIMATOR_PARAMETERS, parse_assignments(assignments)), output.resolve()
    if os.path.isfile(overrides.get("model", "")):
        overrides["model"] = os.path.abspath(overrides["model"])
    entries = [entry for entry in find_entries(recordings) if entry.source.resolve() != folder]
    inputs = [path.resolve() for entry in entries for path in (entry.source, entry.reference, recordings) if path]
    if any(path.parent == folder for path in inputs):
        raise InputError(f"The folder {output} holds inputs, which results could replace. Choose another output.")
    folder.mkdir(parents=True, exist_ok=True)
    config = config and config.absolute()
    jobs = [Job(e.name, e.source, e.reference, e.config or config, overrides, smooth, folder, reading) for e in entries]
    rows = {job.name: row for job in jobs if (row := finished_row(job))}
    skipped, waiting = len(rows), [job for job in jobs if job.name not in rows]
    with _workers(scheduler, len(waiting)) as workers, progress("Recordings", len(waiting)) as advance:
        futures = {workers.submit(run_job, job): job for job in waiting}
        for future in as_completed(futures):
            job, error = futures[future], future.exception()
            rows[job.name] = failed_row(job, error) if error else future.result()
            advance(len(rows) - skipped)
    names = list(dict.fromkeys(name for job in jobs for name in rows[job.name]))
    write_rows(folder / f"{SUMMARY}.csv", names, [[rows[job.name].get(name, "") for name in names] for job in jobs])
    failed = [rows[job.name] for job in jobs if rows[job.name]["status"] != "ok"]
    warn(f"{row['name']}: {row['message']}" for row in failed)
    click.echo(
        f"{len(waiting) - len(failed)} estimated, {skipped} skipped, {len(failed)} failed: {output / SUMMARY}.csv"
    )
    if failed:
        raise click.exceptions.Exit(2)


@contextmanager
def _workers(scheduler: str | None, jobs: int) -> Iterator["Executor"]:
    if not scheduler or not jobs:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        pool = ProcessPoolExecutor(max(min(jobs, os.cpu_count() or 1), 1), get_context("spawn"))
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client

        client = Client(scheduler, timeout=10)
    except ImportError:
        raise InputError("--scheduler needs Dask. In the source folder, run: pip install '.[cluster]'") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach the Dask scheduler at {scheduler}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
