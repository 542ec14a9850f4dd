"""The service's ledger and its dispatcher, on a straight road, where 1 km takes 100 s."""

from collections import Counter

import numpy as np

from jitney.dispatch.engine import Engine
from jitney.model.settings import Settings
from jitney.roads.lines import Lines
from jitney.service import reports
from jitney.service.ledger import Ledger
from jitney.service.records import Changes, Preferences, Shift, Trip

START = 1_800_000_000
SILENCE = 300


def lat(km):
    return 40 + km / 111.19508


class World:
    def __init__(self, hubs=(), **options):
        options = {"speed": 36, "circuity": 1, "objective": "riders", "threads": 1} | options
        self.settings = Settings(**options)
        self.roads = Lines(36, 1)
        self.hubs = (lat(np.array(hubs, float)), np.full(len(hubs), 10.0)) if hubs else None
        self.empty = Engine(self.settings, self.roads, self.hubs)
        self.ledger = Ledger(self.empty.copy())
        self.now = START

    def restart(self):
        """Start again from the records alone."""
        old = self.ledger
        self.ledger = Ledger(
            self.empty.copy(), Changes(old.rides, old.cars, old.positions), old.last_event
        )
        self.ledger.changes = old.changes

    def driver(self, name, km, to=None, seats=4, start=0, by=None, wishes=None, **more):
        home = {} if to is None else {"destination_lat": lat(to), "destination_lon": 10.0}
        shift = Shift(
            id=f"{name}@{self.now}",
            origin_lat=lat(km),
            origin_lon=10.0,
            seats=seats,
            earliest=self.now + start,
            latest=None if by is None else self.now + by,
            wishes=Preferences(**wishes or {}),
            **home,
            **more,
        )
        self.ledger.start_shift(name, shift, self.now)

    def rider(self, name, km, to, start=0, by=None, quote=1000, wishes=None, **more):
        trip = Trip(
            origin_lat=lat(km),
            origin_lon=10.0,
            destination_lat=lat(to),
            destination_lon=10.0,
            earliest=self.now + start,
            latest=None if by is None else self.now + by,
            direct_seconds=round(100 * abs(to - km)),
            direct_meters=round(1000 * abs(to - km)),
            wishes=Preferences(**wishes or {}),
            **more,
        )
        self.ledger.book(name, trip, quote, self.now)

    def move(self, name, km):
        self.ledger.move(self.ledger.cars[name], lat(km), 10.0, self.now)

    def leave(self, name):
        self.ledger.end_shift(self.ledger.cars[name], self.now)

    def report(self, action, name, driver=None):
        return getattr(reports, action)(self.ledger, self.ledger.rides[name], driver, self.now)

    def cancel(self, name):
        return self.ledger.cancel(self.ledger.rides[name], self.now)

    def plan(self, after=0):
        self.now += after
        return self.ledger.start_round(self.now, SILENCE, START)()

    def merge(self, plan):
        self.ledger.finish_round(plan, self.now)
        self.check()

    def round(self, after=0):
        self.merge(self.plan(after))

    def ride(self, name):
        return self.ledger.rides[name]

    def drivers_of(self, name):
        return [leg.driver for leg in self.ride(name).legs]

    def route(self, name):
        return [(stop.action, stop.rider) for stop in self.ledger.cars[name].stops]

    def times(self, name):
        return [stop.time - START for stop in self.ledger.cars[name].stops]

    def story(self, name):
        return [event.kind for event in self.ledger.changes.events if event.rider == name]

    def check(self):
        """What must hold at every moment: legs and stops agree, and no car is overfilled."""
        wanted = Counter()
        for ride in self.ledger.rides.values():
            assert (ride.status == "waiting") == (ride.ended is None and not ride.legs)
            assert sum(leg.fare for leg in ride.legs) <= ride.quote
            for number, leg in enumerate(ride.legs, 1):
                for action, done in (("pickup", leg.picked_up), ("dropoff", leg.dropped_off)):
                    wanted[leg.driver, ride.id, number, action] += done is None
        planned = Counter()
        for car in self.ledger.cars.values():
            planned.update((car.id, s.rider, s.leg, s.action) for s in car.stops if s.rider)
            inside = {
                r.id for r in self.ledger.rides.values() if r.aboard and r.aboard.driver == car.id
            }
            for stop in (stop for stop in car.stops if stop.rider):
                trips = [self.ride(name).trip for name in inside]
                assert sum(trip.party for trip in trips) <= car.shift.seats
                assert len(trips) < 2 or not any(trip.alone for trip in trips)
                inside ^= {stop.rider}
            assert not inside
            assert car.status != "off_duty" or all(s.action == "dropoff" for s in car.stops)
        assert planned == +wanted
