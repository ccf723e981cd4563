"""Progress bars for long work. The command line switches them on, for a terminal only."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

wanted = ContextVar("wanted", default=False)


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """A function to call with how much of `total` is done. Work within other work shows nothing."""
    if not total or not wanted.get():
        yield lambda done: None
        return
    import click

    outer = wanted.set(False)
    try:
        with click.progressbar(length=total, label=label, file=sys.stderr) as bar:
            yield lambda done: bar.update(min(done, total) - bar.pos)
            bar.update(total - bar.pos)
    finally:
        wanted.reset(outer)
