"""The life of a rider's meeting points: they are looked up, chosen, told, and then fixed."""

from typing import NamedTuple

import numpy as np

from jitney.dispatch.journal import Journal
from jitney.model.events import EventKind
from jitney.roads.base import Floats, Ints, as_ints
from jitney.roads.walking import PointFinder, Points, walk_seconds
from jitney.routing.records import (
    FIXED,
    FREE,
    KEPT,
    NEVER,
    NO_STOP_AT_DESTINATION,
    NO_STOP_AT_ORIGIN,
    NOBODY,
    OPEN,
    SPLIT,
    UNSEEN,
    Leg,
    Spots,
)
from jitney.routing.state import State
from jitney.routing.typed import ranges
from jitney.search.meeting_points import PointChooser

_SAME_DEGREES = 1e-6
_CHOSEN = (
    *("origin", "origin_lat", "origin_lon", "destination", "destination_lat", "destination_lon"),
    *("walk_to", "walk_from", "seconds", "meters", "opens", "closes", "pickup_by", "deadline"),
)
"""The fields of a leg that follow from its points."""


class Point(NamedTuple):
    """Where a rider is met or left, and the seconds of their walk."""

    lat: float
    lon: float
    seconds: int


class Meeting(NamedTuple):
    """All that a rider is told of their walks. It names no places, so any copy can take it."""

    pickup: Point
    dropoff: Point
    sets_out: int


class Meetings:
    """Its methods cost nothing in a run with no walks."""

    def __init__(self, state: State, journal: Journal) -> None:
        self._state, self._journal = state, journal
        self._finder = PointFinder(state.roads, state.settings.walk_speed)

    def prepare(self, rows: Ints, now: int = -NEVER) -> None:
        """Before planning for these open legs: fix the points of those who are about to set out,
        and look up the spots of new ones."""
        if not self._state.has_walks:
            return
        state, legs = self._state, self._state.legs
        free = np.flatnonzero(legs.walks == FREE)
        soon = now + max(state.settings.lock_time, state.settings.round)
        due = (legs.opens[free] - legs.walk_to[free] <= soon) | legs.locked[free]
        over = (legs.status[free] != OPEN) | (legs.rider[free] != free) | legs.requeued[free]
        legs.walks[free[over | (due & (legs.promised_car[free] != NOBODY))]] = FIXED
        free = free[legs.walks[free] == FREE]
        sizes = as_ints(legs.pickup_spots[free]) + legs.dropoff_spots[free]
        if len(state.spot_store.used) > 2 * sizes.sum():
            state.spot_store.keep_only(ranges(legs.spots[free], sizes))
            legs.spots[free] = sizes.cumsum() - sizes
        # Whoever has had a car without meeting points expects the next at their door too.
        is_first = (legs.rider[rows] == rows) & ~legs.requeued[rows]
        if len(new := rows[(legs.walks[rows] == UNSEEN) & is_first & ~legs.off_map[rows]]):
            self._look_up(new)
        PointChooser(state, now).withdraw(rows)

    def change_roads(self) -> None:
        """Forget the places of other roads. All points stay as they are."""
        state = self._state
        state.legs.walks[state.legs.walks == FREE] = FIXED
        state.spot_store.keep_only(as_ints([]))
        self._finder = PointFinder(state.roads, state.settings.walk_speed)

    def tell(self, now: int | None, only: Ints | None = None) -> None:
        """Tell matched riders of points that are new to them, now or else as they asked."""
        if not self._state.has_walks:
            return
        legs = self._state.legs
        rows = np.arange(len(legs)) if only is None else only
        rows = rows[(legs.walks[rows] == FREE) | (legs.walks[rows] == KEPT)]
        matched = (legs.status[rows] == OPEN) & (legs.promised_car[rows] != NOBODY)
        rows = rows[(matched | (legs.status[rows] == SPLIT)) & (legs.rider[rows] == rows)]
        unplaced = legs.origin[rows] == NOBODY
        moved = rows[(legs.origin[rows] != legs.told_origin[rows]) | unplaced]
        new = legs[moved]
        self._journal.note_riders(
            EventKind.PICKUP_POINT,
            new.known if now is None else now,
            moved,
            lat=new.origin_lat,
            lon=new.origin_lon,
            seconds=new.walk_to,
            due=np.maximum(new.opens - new.walk_to, -NEVER if now is None else now),
        )
        moved = rows[(legs.destination[rows] != legs.told_destination[rows]) | unplaced]
        new = legs[moved]
        self._journal.note_riders(
            EventKind.DROPOFF_POINT,
            new.known if now is None else now,
            moved,
            lat=new.destination_lat,
            lon=new.destination_lon,
            seconds=new.walk_from,
        )
        legs.told[rows], legs.told_origin[rows] = True, legs.origin[rows]
        legs.told_destination[rows] = legs.destination[rows]
        legs.walks[rows[legs.walks[rows] == KEPT]] = FIXED

    def keep(self, rows: Ints, lat: Floats, lon: Floats) -> Ints:
        """Fix legs at the points of an earlier plan. `lat` and `lon` have a row for the pickups
        and one for the dropoffs. Returns the legs but for those that may no longer walk there."""
        state, legs, stops = self._state, self._state.legs, self._state.roads.given_stops
        may = legs.walks[rows] == UNSEEN
        walkers, lat, lon = rows[may], lat[:, may].ravel(), lon[:, may].ravel()
        doors = as_ints(np.append(legs.origin[walkers], legs.destination[walkers]))
        own_lat = np.append(legs.origin_lat[walkers], legs.destination_lat[walkers])
        own_lon = np.append(legs.origin_lon[walkers], legs.destination_lon[walkers])
        at_door = ~(np.hypot(lat - own_lat, lon - own_lon) > _SAME_DEGREES)
        lat, lon = np.where(at_door, own_lat, lat), np.where(at_door, own_lon, lon)
        places = np.where(at_door, doors, state.roads.locate(lat, lon))
        longest, speed = np.tile(legs.max_walk[walkers], 2), state.settings.walk_speed
        walks = walk_seconds(state.roads, doors, places, speed, int(longest.max(initial=0)))
        possible = (walks <= longest) & (stops is None or stops.find(lat, lon, places) >= 0)
        for n in np.flatnonzero(possible.reshape(2, -1).all(axis=0)).tolist():
            row, ends = int(walkers[n]), [n, n + len(walkers)]
            pickup, dropoff = (Point(lat[k], lon[k], walks[k]) for k in ends)
            fix(state, row, Meeting(pickup, dropoff, int(legs.ready[row])))
            if stops is None:
                legs.told_origin[row], legs.told_destination[row] = doors[ends]
            legs.origin[row], legs.destination[row], legs.walks[row] = *places[ends], KEPT
        state.measure(legs, walkers)
        return rows[legs.walks[rows] != UNSEEN]

    def _look_up(self, rows: Ints) -> None:
        state, new = self._state, self._state.legs[rows]
        doors = as_ints(np.column_stack((new.origin, new.destination)).ravel())
        points = self._finder.find(doors, as_ints(new.max_walk).repeat(2))
        if state.roads.given_stops is None:
            lat = np.column_stack((new.origin_lat, new.destination_lat)).ravel()
            lon = np.column_stack((new.origin_lon, new.destination_lon)).ravel()
            own = Points(np.arange(len(doors)), doors, lat, lon, 0 * doors)
            points = Points._make(map(np.concatenate, zip(own, points, strict=True)))
            points = points.take(np.argsort(points.door, kind="stable"))
            new.told_origin, new.told_destination = new.origin, new.destination
            # At least half of the way is by car.
            new.most_walking[:] = new.meters * 3.6 / state.settings.walk_speed / 2
        else:
            new.most_walking = 2 * new.max_walk
        spots = Spots.blank(len(points.door))
        spots.place, spots.seconds = points.place, points.seconds
        spots.lat, spots.lon = points.lat, points.lon
        counts = np.bincount(points.door, minlength=len(doors))
        new.spots = len(state.spot_store.used) + (counts.cumsum() - counts)[::2]
        state.spot_store.add(spots)
        new.pickup_spots, new.dropoff_spots = counts[::2], counts[1::2]
        new.walks[:] = FREE
        new.walks[new.dropoff_spots == 0] = NO_STOP_AT_DESTINATION
        new.walks[new.pickup_spots == 0] = NO_STOP_AT_ORIGIN
        new.pickup_by[new.walks != FREE] = new.closes[new.walks != FREE] = -NEVER
        state.legs[rows] = new


def meeting_of(leg: Leg) -> Meeting:
    pickup = Point(float(leg.origin_lat), float(leg.origin_lon), int(leg.walk_to))
    dropoff = Point(float(leg.destination_lat), float(leg.destination_lon), int(leg.walk_from))
    return Meeting(pickup, dropoff, int(leg.opens - leg.walk_to))


def fix(state: State, row: int, meeting: Meeting, at_doors: bool = True) -> None:
    """Give a new leg its points for good. Its limits are still those `at_doors`, or else they are
    for these points already. It needs no travel times."""
    leg = state.legs[row : row + 1]
    leg.origin_lat[:], leg.origin_lon[:], leg.walk_to[:] = meeting.pickup
    leg.destination_lat[:], leg.destination_lon[:], leg.walk_from[:] = meeting.dropoff
    if at_doors:
        leg.pickup_by += leg.walk_to * ((leg.latest == NEVER) & (leg.latest_pickup == NEVER))
        leg.deadline -= leg.walk_from
    leg.opens = np.maximum(leg.opens, meeting.sets_out + meeting.pickup.seconds)
    leg.walks[:], leg.told[:] = FIXED, True
    state.close_windows(leg)


def put_back(state: State, before: State, row: int) -> None:
    """Give a leg the points that it had before a round."""
    if state.legs.walks[row] == FREE:
        for name in _CHOSEN:
            state.legs.rows[name][row] = before.legs.rows[name][row]
