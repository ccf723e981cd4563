"""Runs a late method on a thread of its own, so that fitting a cycle holds up no subscription."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from ..data import State

_BACKLOG = 20_000  # samples; with more waiting, the subscription waits too


class Background:
    """Jobs run on the other thread, in their order. `publish` is called on the caller's, with each job's states."""

    def __init__(self, publish: Callable[[list[State]], None]) -> None:
        self._publish = publish
        self._thread = ThreadPoolExecutor(max_workers=1)
        self._jobs: deque[Future[list[State]]] = deque()

    def submit(self, job: Callable[[], list[State]]) -> None:
        self._jobs.append(self._thread.submit(job))
        if len(self._jobs) > _BACKLOG:
            self._publish(self._jobs.popleft().result())

    def deliver(self) -> None:
        """Publish what is ready."""
        while self._jobs and self._jobs[0].done():
            self._publish(self._jobs.popleft().result())

    def wait(self) -> None:
        """Publish the states of every job so far."""
        while self._jobs:
            self._publish(self._jobs.popleft().result())
