"""Gathers the package's warnings, for reports and summaries."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class _Collector(logging.Handler):
    def __init__(self, quiet: bool) -> None:
        super().__init__(logging.WARNING)
        self.warnings: list[str] = []
        self._thread, self._quiet = threading.get_ident(), quiet

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread and not getattr(record, "collected", False):
            self.warnings.append(record.getMessage())
            record.collected = self._quiet


@contextmanager
def collected_warnings(quiet: bool = False) -> Iterator[list[str]]:
    """This thread's warnings during the block. If `quiet`, they reach neither an outer block nor the command line."""
    logger, collector = logging.getLogger(__package__), _Collector(quiet)
    logger.handlers = [collector, *logger.handlers]  # first, so that it marks a record before another prints it
    try:
        yield collector.warnings
    finally:
        logger.removeHandler(collector)
