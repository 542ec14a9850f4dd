"""The engine of `replay`, for a program to drive itself."""

import logging
import os
from collections.abc import Callable, Container
from dataclasses import replace
from datetime import datetime, tzinfo
from itertools import chain, count
from typing import Any

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney._process import refuse_forked_polars
from jitney.api.roster import Roster, shifts_of
from jitney.checker.log import Log
from jitney.dispatch.engine import Engine
from jitney.dispatch.named_places import place_names
from jitney.dispatch.parties import split_parties
from jitney.dispatch.round_trips import TIED, TOO_SOON
from jitney.dispatch.rounds import Round, moment
from jitney.dispatch.service_area import hold_to_area
from jitney.dispatch.vetting import vet_drivers, vet_riders
from jitney.dispatch.views import DriverView, RiderView, view_driver, view_rider
from jitney.files.config import load_settings
from jitney.files.datetimes.zone_rules import named_zone
from jitney.files.hubs import read_hubs
from jitney.files.records import driver_row, rider_row, whole_seconds
from jitney.files.service_area import read_service_area
from jitney.model.events import AUCTION_SCHEMA, Event, EventKind
from jitney.model.people import Driver, Rider, Time
from jitney.model.tables import DRIVER_SCHEMA, RIDER_SCHEMA, frame_of
from jitney.routing.records import NEVER
from jitney.simulation.clock import Simulation
from jitney.simulation.loading import load_conditions, load_roads, refuse_keep

log = logging.getLogger("jitney")

_PROGRESS = ("waiting", "matched", "riding", "unserved", "served", "cancelled")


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
        refuse_keep(settings)
        if settings.fleet is not None:
            raise InputError("a Dispatcher takes no fleet; add a Driver for each car")
        roads = load_roads(settings)
        self._names = place_names(settings, lambda: roads)
        hubs = None if settings.hubs is None else read_hubs(settings.hubs, settings, self._names)
        self._zone = named_zone(settings.timezone) if settings.timezone else None
        self._engine = Engine(settings, roads, hubs, on_round, self._zone)
        self._roads, self._clock = self._engine.state.roads, Simulation(self._engine)
        self._log = Log(settings, self._roads, hubs)
        self._notes: set[str] = set()
        self._load_traffic(self._zone)
        self._clocks_known = self._zone is not None
        """Whether it is settled on which clocks the traffic table is read."""
        self._untold: list[Event] = []
        self._riders: dict[str, list[str]] = {}
        """The rides under each id: its own, or the parts of a party that was split."""
        self._drivers = Roster()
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
        asks now. Adding many in one call is much quicker than one by one. A driver's id may come
        again, for a shift at other times. A party that is split rides as ``ID/1``, ``ID/2``, ...
        """
        self._require_running()
        people = tuple(self._complete(person) for person in people)
        seats, now = self._settings.seats, None if self.now is None else self._clock.now
        zone, names, traffic = self._zone, self._names, self._engine.state.traffic
        riders = [rider_row(p, zone, names) for p in people if isinstance(p, Rider)]
        drivers = [driver_row(p, zone, seats, names) for p in people if isinstance(p, Driver)]
        shifts = []
        if drivers:
            cars = frame_of(drivers, DRIVER_SCHEMA)
            cars = vet_drivers(cars, self._roads, self._settings, True, now, traffic)
            _refuse_problems("driver", cars)
            if name := self._drivers.overlapping(shifts := shifts_of(cars, now)):
                raise InputError(
                    f"driver {name!r}: that id is taken by a shift at the same time; give another "
                    "id, or an earliest and a latest that do not overlap"
                )
        if riders:
            rides = vet_riders(frame_of(riders, RIDER_SCHEMA), self._roads, self._settings, traffic)
            rides = hold_to_area(rides, self._area, self._settings)
            self._refuse_ids(rides)
            _refuse_problems("rider", rides)
            known = chain(self._drivers, shifts)
            self._add_rides(split_parties(rides, known, self._settings, self._riders))
        if drivers:
            self._drivers.add(shifts)
            self._clock.add_drivers(cars)
            self._log.add_drivers(cars)
        self._behind = True
        return [str(person.id) for person in people]

    def cancel(self, rider: str) -> bool:
        """Call a ride off. Returns False if the rider has boarded, or it is over for them.

        The id of a party that was split calls off each part that has not boarded.
        """
        self._catch_up("rider", rider, self._riders)
        return any([self._cancel(ride) for ride in self._riders[rider]])  # noqa: C419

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
        riders, shifts = self._clock.forget()
        self._log.forget(riders, self._drivers.close(shifts))
        for name in riders:
            del self._riders[name]
        for name in [name for name, rides in self._riders.items() if name not in rides]:
            self._riders[name] = [ride for ride in self._riders[name] if ride in self._riders]
            if not self._riders[name]:
                del self._riders[name]
        return riders

    def rider(self, id: str) -> RiderView:
        """A rider's status, and their present and later drivers.

        For a party that was split it is that of the part which is furthest behind, but with the
        quote for all.
        """
        self._catch_up("rider", id, self._riders)
        engine = self._engine
        views = [view_rider(engine.state, engine.rider_rows[ride]) for ride in self._riders[id]]
        view = min(views, key=lambda view: _PROGRESS.index(view.status))
        total = round(sum(part.quote or 0 for part in views), 2)
        return view if view.quote is None else replace(view, quote=total)

    def driver(self, id: str) -> DriverView:
        """A driver's matched and possible riders, in their present shift or else their next."""
        self._catch_up("driver", id, self._drivers)
        engine, row = self._engine, self._engine.driver_rows.get(id)
        if self._drivers.count(id) > 1:
            row = self._present_shift(id)
        if row is None:  # The clock has not started.
            return DriverView(matched_riders=(), possible_riders=(), aboard=())
        return view_driver(engine.state, row, engine.bookings.open())

    def _present_shift(self, name: str) -> int | None:
        state, cars = self._engine.state, self._engine.state.cars
        rows = np.flatnonzero(
            np.isin(cars.person, [p for p, n in state.names.items() if n == name])
        )
        rows = rows[cars.starts[rows].argsort()].tolist()
        ahead = [row for row in rows if cars.latest[row] > self._clock.now and not cars.done[row]]
        return next(iter(ahead or rows[-1:]), None)

    def _add_rides(self, rides: pl.DataFrame) -> None:
        self._riders |= {name: [name] for name in rides["id"]}
        if "part_of" in rides:
            for party, name in rides.select("part_of", "id").drop_nulls().iter_rows():
                self._riders.setdefault(party, []).append(name)
        self._clock.add_riders(rides)
        self._log.add_riders(rides)

    def _cancel(self, ride: str) -> bool:
        row = self._engine.rider_rows[ride]
        if cancelled := self._clock.cancel(row):
            self._log.cancel(ride, max(self._clock.now, int(self._engine.state.legs.known[row])))
        return cancelled

    def _complete(self, person: Rider | Driver) -> Rider | Driver:
        if not isinstance(person, Rider | Driver):
            raise InputError(f"cannot add {person!r:.60}; give Rider and Driver objects, unpacked")
        name = "" if person.id is None else str(person.id).strip()
        if not name:
            rides = isinstance(person, Rider)
            taken: Container[str] = self._riders if rides else self._drivers
            names = (f"{'rider' if rides else 'driver'}{number}" for number in self._numbers)
            name = next(name for name in names if name not in taken)
        if isinstance(person, Rider):
            if person.requested is None and self.now is not None:
                person = replace(person, requested=self._clock.now)
            times = person.requested or person.earliest or person.latest
            self._adopt_zone(times or person.latest_pickup or person.earliest_arrival)
        else:
            self._adopt_clocks(person.announced or person.earliest or person.latest)
        return replace(person, id=name)

    def _adopt_zone(self, time: Time | None) -> None:
        """With no timezone set, answer in the first zone that a time comes with."""
        if self._engine.zone is None:
            self._engine.zone = _zone_of(time)
        self._adopt_clocks(time)

    def _adopt_clocks(self, time: Time | None) -> None:
        """With no timezone set, traffic and hours follow the clocks of the very first time."""
        if time is not None and not self._clocks_known:
            self._clocks_known = True
            if (zone := _zone_of(time)) is not None:
                self._load_traffic(zone)

    def _load_traffic(self, zone: tzinfo | None) -> None:
        traffic, spread, notes = load_conditions(self._settings, zone)
        self._engine.state.set_traffic(traffic, spread)
        self._log.set_traffic(traffic, spread)
        self._area = read_service_area(self._settings.service_area, zone)
        self._log.set_area(self._area)
        for note in notes:
            if note not in self._notes:
                self._notes.add(note)
                log.warning("%s", note)

    def _refuse_ids(self, riders: pl.DataFrame) -> None:
        new: set[str] = set()
        for name in riders["id"]:
            if name in new or name in self._riders:
                raise InputError(f"rider {name!r}: that id is taken; give another, or none")
            new.add(name)
        for name, outward, start in riders.select("id", "return_of", "earliest").iter_rows():
            if not outward or outward in new:
                continue
            if outward not in self._riders:
                raise InputError(
                    f"rider {name!r}: return_of is {outward!r}, which is no rider's id; add the "
                    "outward ride first or with it, or leave return_of out if that ride is over"
                )
            row = self._engine.rider_rows[self._riders[outward][0]]
            if (
                start is not None
                and max(start, self._clock.now) < self._engine.state.legs.ready[row]
            ):
                raise InputError(f"rider {name!r}: {TOO_SOON}")

    def _catch_up(self, role: str, name: str, known: Container[str]) -> None:
        if name not in known:
            raise InputError(f"there is no {role} {name!r}; add them first")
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
            row |= {k: moment(row[k], zone) for k in ("due", "due_from") if row[k] is not None}
            for private in "place", *AUCTION_SCHEMA:
                row.pop(private, None)
            row["quote"] = None if row["quote"] is None else row["quote"] / 100
            events.append(Event(**row))
        return events


def _refuse_problems(role: str, people: pl.DataFrame) -> None:
    """A ride that fails only through its outward ride or its ride home is named last."""
    if people["problem"].count():
        bad = people.select("id", "problem").drop_nulls()
        name, problem = bad.sort(pl.col("problem").str.starts_with(TIED), maintain_order=True).row(
            0
        )
        raise InputError(f"{role} {name!r}: {problem}")


def _zone_of(time: Time | None) -> tzinfo | None:
    try:
        time = datetime.fromisoformat(time) if isinstance(time, str) else time
    except ValueError:
        return None
    return getattr(time, "tzinfo", None)
