"""A board and a planner on a straight road, where 1 km takes 100 s."""

from collections import Counter

import numpy as np

from jitney.dispatch.reported import cars, rides
from jitney.dispatch.reported.board import Board
from jitney.dispatch.reported.planner import Planner
from jitney.dispatch.reported.plans import merge
from jitney.dispatch.reported.records import Shift, Trip, Wishes
from jitney.dispatch.reported.seating import aboard, fits
from jitney.model.settings import Settings
from jitney.roads.lines import Lines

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
        self.board = Board(self.settings)
        self.planner = Planner(self.settings, self.roads, self.hubs)
        self.now = START

    def driver(self, name, km, to=None, seats=4, start=0, by=None, wishes=None, **more):
        home = {} if to is None else {"destination_lat": lat(to), "destination_lon": 10.0}
        shift = Shift(
            id=f"{name}@{self.now}",
            origin_lat=lat(km),
            origin_lon=10.0,
            seats=seats,
            earliest=self.now + start,
            latest=None if by is None else self.now + by,
            wishes=Wishes(**wishes or {}),
            **home,
            **more,
        )
        cars.join(self.board, name, shift, self.now)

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
            wishes=Wishes(**wishes or {}),
            **more,
        )
        rides.book(self.board, name, trip, quote, self.now)

    def move(self, name, km):
        cars.move(self.board, self.board.cars[name], lat(km), 10.0, self.now)

    def leave(self, name):
        cars.leave(self.board, self.board.cars[name], self.now)

    def report(self, action, name, driver=None):
        return getattr(rides, action)(self.board, self.board.rides[name], driver, self.now)

    def cancel(self, name):
        return rides.cancel(self.board, self.board.rides[name], self.now)

    def plan(self, after=0):
        self.now += after
        cars.call_roll(self.board, self.now, SILENCE, START)
        return self.planner.plan(self.board.snapshot(self.now))

    def merge(self, plan):
        for part in plan.parts(2):
            merge(self.board, part, self.now)
            self.check()

    def round(self, after=0):
        self.merge(self.plan(after))

    def ride(self, name):
        return self.board.rides[name]

    def drivers_of(self, name):
        return [leg.driver for leg in self.ride(name).legs]

    def route(self, name):
        return [(stop.action, stop.rider) for stop in self.board.cars[name].stops]

    def times(self, name):
        return [stop.time - START for stop in self.board.cars[name].stops]

    def story(self, name):
        return [notice.kind for notice in self.board.changes.notices if notice.rider == name]

    def check(self):
        """What must hold at every moment: legs and stops agree, and no car is overfilled."""
        wanted = Counter()
        for ride in self.board.rides.values():
            assert (ride.status == "waiting") == (ride.ended is None and not ride.legs)
            assert sum(leg.fare for leg in ride.legs) <= ride.quote
            for number, leg in enumerate(ride.legs, 1):
                for action, done in (("pickup", leg.picked_up), ("dropoff", leg.dropped_off)):
                    wanted[leg.driver, ride.id, number, action] += done is None
        planned = Counter()
        for car in self.board.cars.values():
            planned.update((car.id, s.rider, s.leg, s.action) for s in car.stops if s.rider)
            inside = [self.ride(rider).trip.party for rider in aboard(car.stops)]
            assert sum(inside) <= car.shift.seats
            assert fits(car.stops, self.board.rides, car.shift.seats, self.settings.pooling)
            assert car.status != "off_duty" or all(s.action == "dropoff" for s in car.stops)
        assert planned == +wanted
