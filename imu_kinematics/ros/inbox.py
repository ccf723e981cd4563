"""Keeps the order in which queued messages are served from deciding which samples are late. Imports nothing of ROS."""

import heapq
import math
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any


def by_time(*streams: Iterable[Any]) -> Iterable[Any]:
    """The streams' items by their `time`, each stream in its own order."""
    return heapq.merge(*streams, key=attrgetter("time"))


class Inbox:
    """After a stall, an executor reads out one queue whole, or one message of each whatever their rates. Either way
    some inputs would seem to be behind. So before one may lead by more than `lead` s, the others' queues are read.

    Args:
        poll: Serves a topic's next message, which leads to `add`, and tells whether there was one.
    """

    def __init__(self, topics: Iterable[str], poll: Callable[[str], bool], lead: float) -> None:
        self._reached, self._poll, self._lead = dict.fromkeys(topics, -math.inf), poll, lead
        self._polled: list[list[Any]] = []

    def add(self, topic: str, item: Any) -> Iterable[Any]:
        """The items to take now."""
        self._reached[topic] = item.time
        if self._polled:
            self._polled[-1].append(item)
            return ()
        if min(self._reached.values()) >= item.time - self._lead:
            return (item,)
        for other in self._reached:
            self._polled.append([])
            while self._reached[other] < item.time and self._poll(other):
                pass
        polled, self._polled = self._polled, []
        return by_time(*polled, [item])
