"""The engine of `replay`, for a program to drive itself."""

import os
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, tzinfo
from itertools import count
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney._process import refuse_forked_polars
from jitney.checker.log import Log
from jitney.dispatch.engine import Engine
from jitney.dispatch.named_places import place_names
from jitney.dispatch.rounds import Round, moment
from jitney.dispatch.vetting import vet_drivers, vet_riders
from jitney.dispatch.views import DriverView, RiderView, view_driver, view_rider
from jitney.files.config import load_settings
from jitney.files.datetimes.zone_rules import named_zone
from jitney.files.hubs import read_hubs
from jitney.files.records import driver_row, rider_row, whole_seconds
from jitney.model.events import Event, EventKind
from jitney.model.people import Driver, Rider, Time
from jitney.model.tables import DRIVER_SCHEMA, RIDER_SCHEMA
from jitney.routing.records import NEVER
from jitney.simulation.clock import Simulation
from jitney.simulation.loading import load_roads


class Dispatcher:
    """Matches riders with drivers in rounds, on a clock that you advance.

    Cars drive their routes as the clock runs. It takes the options of `replay`, but for
    ``fleet``. Use it from one thread at a time.
    """

    __module__ = "jitney"

    def __init__(
        self,
        *,
        config: str | os.PathLike[str] | None = None,
        on_round: Callable[[Round], object] | None = None,
        **options: Any,
    ) -> None:
        refuse_forked_polars()
        self._settings = settings = load_settings(config, options)
        if settings.fleet is not None:
            raise InputError("a Dispatcher takes no fleet; add a Driver for each car")
        hubs = None if settings.hubs is None else read_hubs(settings.hubs, settings)
        self._zone = named_zone(settings.timezone) if settings.timezone else None
        self._engine = Engine(settings, load_roads(settings), hubs, on_round, self._zone)
        self._roads, self._clock = self._engine.state.roads, Simulation(self._engine)
        self._names = place_names(settings, lambda: self._roads)
        self._log = Log(settings, self._roads, hubs)
        self._untold: list[Event] = []
        self._ids: dict[type, set[str]] = {Rider: set(), Driver: set()}
        self._numbers = count(1)
        self._finished = self._behind = False

    @property
    def now(self) -> datetime | None:
        """The time on the clock, or None before the first `advance` and after `finish`."""
        running = self._clock.now > -NEVER and not self._finished
        return moment(self._clock.now, self._engine.zone) if running else None

    def add(self, *people: Rider | Driver) -> list[str]:
        """Add riders and drivers, and return their ids. If one cannot be used, none is added.

        Each becomes known at their ``requested`` or ``announced`` time. A rider with no times
        asks now. Adding many in one call is much quicker than one by one.
        """
        self._require_running()
        people = tuple(self._complete(person) for person in people)
        seats, now = self._settings.seats, None if self.now is None else self._clock.now
        zone, names = self._zone, self._names
        riders = [rider_row(p, zone, names) for p in people if isinstance(p, Rider)]
        drivers = [driver_row(p, zone, seats, names) for p in people if isinstance(p, Driver)]
        vetted: dict[type, pl.DataFrame] = {}
        if riders:
            frame = pl.DataFrame(riders, RIDER_SCHEMA)
            vetted[Rider] = vet_riders(frame, self._roads, self._settings)
        if drivers:
            frame = pl.DataFrame(drivers, DRIVER_SCHEMA)
            vetted[Driver] = vet_drivers(frame, self._roads, self._settings, True, now)
        for kind, frame in vetted.items():
            self._refuse_unusable(kind, frame)
        for kind, frame in vetted.items():
            self._ids[kind].update(frame["id"])
            for taker in (self._clock, self._log):
                (taker.add_riders if kind is Rider else taker.add_drivers)(frame)
        self._behind = True
        return [str(person.id) for person in people]

    def cancel(self, rider: str) -> bool:
        """Call a ride off. Returns False if the rider has boarded, or it is over for them."""
        self._catch_up(Rider, rider)
        row = self._engine.rider_rows[rider]
        if cancelled := self._clock.cancel(row):
            self._log.cancel(rider, max(self._clock.now, int(self._engine.state.legs.known[row])))
        return cancelled

    def advance(self, to: Time) -> list[Event]:
        """Run the clock up to a time. Returns what has happened since the last call, in order."""
        self._require_running()
        seconds = whole_seconds(to, self._zone)
        if seconds < self._clock.now:
            raise InputError(f"the clock is at {self.now}, and cannot go back to {to}")
        self._adopt_zone(to)
        self._clock.advance(seconds)
        return self._events()

    def finish(self) -> list[Event]:
        """Run the clock until every rider has arrived or been refused. Nothing can follow."""
        self._require_running()
        self._clock.replay()
        self._finished = True
        events = self._events()
        self._log.check(ongoing=False)
        return events

    def forget(self) -> list[str]:
        """Check the events so far, then drop the riders whose ride has ended and the drivers who
        have finished. Returns those riders' ids. Every id that is dropped may be used again."""
        self._untold = self._events()
        self._log.check(ongoing=not self._finished)
        riders, drivers = self._clock.forget()
        self._log.forget(riders, drivers)
        self._ids[Rider].difference_update(riders)
        self._ids[Driver].difference_update(drivers)
        return riders

    def rider(self, id: str) -> RiderView:
        """A rider's status, and their present and later drivers."""
        self._catch_up(Rider, id)
        return view_rider(self._engine.state, self._engine.rider_rows[id])

    def driver(self, id: str) -> DriverView:
        """A driver's matched and possible riders."""
        self._catch_up(Driver, id)
        engine = self._engine
        if id not in engine.driver_rows:  # The clock has not started.
            return DriverView(matched_riders=(), possible_riders=(), aboard=())
        return view_driver(engine.state, engine.driver_rows[id], engine.bookings.open())

    def _complete(self, person: Rider | Driver) -> Rider | Driver:
        if not isinstance(person, Rider | Driver):
            raise InputError(f"cannot add {person!r:.60}; give Rider and Driver objects, unpacked")
        name = "" if person.id is None else str(person.id).strip()
        if not name:
            kind = Rider if isinstance(person, Rider) else Driver
            names = (f"{kind.__name__.lower()}{number}" for number in self._numbers)
            name = next(name for name in names if name not in self._ids[kind])
        if isinstance(person, Rider):
            if person.requested is None and self.now is not None:
                person = replace(person, requested=self._clock.now)
            self._adopt_zone(person.requested or person.earliest)
        return replace(person, id=name)

    def _adopt_zone(self, time: Time | None) -> None:
        """With no timezone set, answer in the first zone that a time comes with."""
        if self._engine.zone is None:
            self._engine.zone = _zone_of(time)

    def _refuse_unusable(self, kind: type, frame: pl.DataFrame) -> None:
        seen: set[str] = set()
        for name, problem in frame.select("id", "problem").iter_rows():
            if name in seen or name in self._ids[kind]:
                problem = "that id is taken; give another, or none"
            if problem:
                raise InputError(f"{kind.__name__.lower()} {name!r}: {problem}")
            seen.add(name)

    def _catch_up(self, kind: type, name: str) -> None:
        if name not in self._ids[kind]:
            raise InputError(f"there is no {kind.__name__.lower()} {name!r}; add them first")
        if self.now is not None and self._behind:
            self._clock.catch_up(self._clock.now)
        self._behind = False

    def _require_running(self) -> None:
        refuse_forked_polars()
        if self._finished:
            raise InputError("this dispatcher has finished; make a new one")

    def _events(self) -> list[Event]:
        zone, frame = self._engine.zone, self._engine.journal.take(self._clock.now)
        events, self._untold = self._untold, []
        self._log.add_events(frame)
        for row in frame.rename({"reason": "reason_code", "detail": "reason"}).iter_rows(
            named=True
        ):
            row["kind"], row["time"] = EventKind(row["kind"]), moment(row["time"], zone)
            row["due"] = None if row["due"] is None else moment(row["due"], zone)
            row["quote"] = None if row["quote"] is None else row["quote"] / 100
            events.append(Event(**row))
        return events


def _zone_of(time: Time | None) -> tzinfo | None:
    try:
        time = datetime.fromisoformat(time) if isinstance(time, str) else time
    except ValueError:
        return None
    return getattr(time, "tzinfo", None)
