"""Handing stored events to those who listen for them."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from jitney.service.records import EventRecord
from jitney.service.store.reader import Topic

_MOST_HELD = 5000


class Listener:
    """One client's events. It starts `behind`, and falls behind again if it reads too slowly."""

    def __init__(self) -> None:
        self.held: list[EventRecord] = []
        self.behind = True
        """Whether `held` lacks events, which must then be read from the database."""
        self.news = asyncio.Event()

    def add(self, event: EventRecord) -> None:
        """Hold an event, if there is room."""
        if len(self.held) < _MOST_HELD:
            self.held.append(event)
        else:
            self.behind = True
        self.news.set()


class Feed:
    """An area's listeners, by topic."""

    def __init__(self, last_event: int) -> None:
        self.last_event = last_event
        self.closed = False
        self._listeners: dict[Topic, set[Listener]] = defaultdict(set)

    @contextmanager
    def listen(self, topic: Topic) -> Iterator[Listener]:
        """Gather a topic's events from now on."""
        self._listeners[topic].add(listener := Listener())
        try:
            yield listener
        finally:
            self._listeners[topic].remove(listener)
            if not self._listeners[topic]:
                del self._listeners[topic]

    def publish(self, events: Iterable[EventRecord]) -> None:
        """Pass on events that are on disk."""
        for event in events:
            self.last_event = event.id
            for topic in {(None, None), (event.rider, None), (None, event.driver)}:
                for listener in self._listeners.get(topic, ()):  # type: ignore[call-overload]
                    listener.add(event)

    def close(self) -> None:
        """End every stream. Clients come back with the number of their last event."""
        self.closed = True
        self.wake()

    def wake(self) -> None:
        """Have every stream look again at whether it may go on."""
        for listeners in self._listeners.values():
            for listener in listeners:
                listener.news.set()
