"""Runs a late method on a thread of its own, so that fitting a cycle holds up no subscription."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from builtin_interfaces.msg import Time

from ..data import State
from ..joints.estimator import Estimator
from .wire import Sample

_BACKLOG = 20_000  # samples; with more waiting, the subscription waits too


class Background:
    """Only `_feed` runs on the other thread. `publish` is called on the caller's, with each sample's stamp."""

    def __init__(self, estimator: Estimator, publish: Callable[[Time, State], None]) -> None:
        self._estimator, self._publish = estimator, publish
        self._thread = ThreadPoolExecutor(max_workers=1)
        self._jobs: deque[Future[list[State]]] = deque()
        self._stamps: deque[Time] = deque()

    def submit(self, sample: Sample) -> None:
        self._jobs.append(self._thread.submit(self._feed, sample))
        if len(self._jobs) > _BACKLOG:
            self._hand_over(self._jobs.popleft().result())

    def deliver(self) -> None:
        """Publish what is ready."""
        while self._jobs and self._jobs[0].done():
            self._hand_over(self._jobs.popleft().result())

    def flush(self) -> None:
        """Wait for every sample so far, and publish them all."""
        while self._jobs:
            self._hand_over(self._jobs.popleft().result())
        self._hand_over(self._estimator.flush())

    def _feed(self, sample: Sample) -> list[State]:
        before = self._used()
        states = self._estimator.feed(sample.time, sample.accel, sample.gyro)
        if self._used() > before:
            self._stamps.append(sample.stamp)
        return states

    def _used(self) -> int:
        counts = self._estimator.counts
        return counts["accepted"] + counts["restarts"]

    def _hand_over(self, states: list[State]) -> None:
        for state in states:
            self._publish(self._stamps.popleft(), state)
