"""Puts on the roads what came in as coordinates, even where the map does not have it."""

import numpy as np

from jitney.dispatch.engine import Engine
from jitney.dispatch.progress import Positions
from jitney.roads.base import Floats, Ints, Roads, as_ints
from jitney.roads.metric import UNREACHABLE
from jitney.routing.records import DROPOFF, END, HEAD, NOBODY, PICKUP, STALE
from jitney.routing.state import State


def trips_between(roads: Roads, origins: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Like `Roads.trips`, but 0 where a place is missing or no road leads."""
    found, placed = np.zeros((2, len(origins)), np.int64), (origins >= 0) & (ends >= 0)
    found[:, placed] = roads.trips(origins[placed], ends[placed])
    found[:, found[0] >= UNREACHABLE] = 0
    return found[0], found[1]


def place_all(engine: Engine, now: int, some: Ints | None = None) -> bool:
    """Place new legs and cars, and report each car's last position as that of the present.

    What is off the map borrows another's place. Returns False if nobody has one to lend.
    Only `some` cars, if given, are brought up to the present.
    """
    state, legs, cars = engine.state, engine.state.legs, engine.state.cars
    rows = np.flatnonzero((legs.origin == NOBODY) & (legs.rider != NOBODY))
    new, moved = np.flatnonzero(cars.moved & (cars.anchor == NOBODY)), np.flatnonzero(cars.moved)
    homing = moved[cars.has_end[moved]]
    ends = cars.first[homing] + cars.count[homing] - 1
    homing = homing[(state.stops.action[ends] == END) & (state.stops.place[ends] == NOBODY)]
    found = origins, destinations, starts, homes, heads = _locate(
        state.roads,
        (legs.origin_lat[rows], legs.origin_lon[rows]),
        (legs.destination_lat[rows], legs.destination_lon[rows]),
        (cars.origin_lat[new], cars.origin_lon[new]),
        (cars.destination_lat[homing], cars.destination_lon[homing]),
        (cars.lat[moved], cars.lon[moved]),
    )
    legs.off_map[rows], cars.off_map[moved] = (origins < 0) | (destinations < 0), heads < 0
    cars.done[homing[homes < 0]] = True
    anywhere = max(places.max(initial=NOBODY) for places in (*found, legs.origin, cars.anchor))
    if anywhere == NOBODY:
        return False
    for places in found:
        places[places < 0] = anywhere
    legs.origin[rows], legs.destination[rows], cars.anchor[new] = origins, destinations, starts
    state.measure(legs, rows[~legs.off_map[rows]])
    if len(homing):
        state.stops.place[cars.first[homing] + cars.count[homing] - 1] = homes
        is_new = np.isin(homing, new)
        own = trips_between(state.roads, cars.anchor[homing[is_new]], homes[is_new])
        cars.own_seconds[homing[is_new]], cars.own_meters[homing[is_new]] = (
            own * cars.carpool[homing[is_new]][None]
        )
    some = engine.cars if some is None else some
    _place_stops(state, some[cars.relaxed[some]])
    _measure_visits(engine)
    positions = Positions.blank(len(moved))
    positions.car, positions.place, positions.time[:] = moved, heads, now
    positions.parked = ~cars.between_stops[moved] & state.stops.parked[cars.first[moved]]
    if (counted := cars.has_conditions[moved]).any():
        anchors = cars.anchor[moved[counted]]
        positions.seconds[counted] = trips_between(state.roads, anchors, heads[counted])[0]
    cars.moved[moved] = False
    engine.report_positions(positions, some, now)
    return True


def note_anchors(engine: Engine) -> None:
    """Keep what `change_roads` cannot tell from the reports."""
    anchors = engine.state.cars.anchor
    engine.anchors = np.full((2, len(anchors)), np.nan)
    placed = np.flatnonzero(anchors != NOBODY)
    engine.anchors[:, placed] = engine.state.roads.coordinates(as_ints(anchors[placed]))


def change_roads(engine: Engine) -> None:
    """Forget the places of other roads, so that `place_all` finds them on those it now has."""
    state, legs, cars = engine.state, engine.state.legs, engine.state.cars
    legs.origin[:] = legs.destination[:] = state.stops.place[:] = NOBODY
    cars.goal[:] = cars.course[:] = NOBODY
    engine.meetings.change_roads()
    cars.moved[engine.cars] = True
    cars.relaxed[cars.count > 1 + cars.has_end] = True
    placed = np.flatnonzero(cars.anchor[: engine.anchors.shape[1]] != NOBODY)
    cars.anchor[:] = NOBODY
    cars.anchor[placed] = np.maximum(state.roads.locate(*engine.anchors[:, placed]), NOBODY)


def place_goals(state: State) -> None:
    """Note where idle cars are sent, and when they can be there."""
    cars = state.cars
    rows = np.flatnonzero((cars.goal != NOBODY) & (cars.count == 1))
    heads, goals = state.stops[cars.first[rows]], as_ints(cars.goal[rows])
    cars.goal_lat[rows], cars.goal_lon[rows] = state.roads.coordinates(goals)
    cars.goal_time[rows] = state.traffic.arrivals(
        heads.time, state.roads.trips(heads.place, goals)[0]
    )


def _locate(roads: Roads, *points: tuple[Floats, Floats]) -> list[Ints]:
    lat, lon = (np.concatenate(axis) for axis in zip(*points, strict=True))
    return np.split(roads.locate(lat, lon), np.cumsum([len(part[0]) for part in points[:-1]]))


def _place_stops(state: State, cars: Ints) -> None:
    """Those that were put in between rounds. If their rider has gone again, so do they."""
    rows, stops, legs = state.stop_rows(cars), state.stops, state.legs
    rows = rows[(stops.place[rows] == NOBODY) & (stops.action[rows] != HEAD)]
    if not len(rows):
        return
    for action, places in ((PICKUP, legs.origin), (DROPOFF, legs.destination)):
        chosen = rows[stops.action[rows] == action]
        stops.place[chosen] = places[stops.leg[chosen]]
    stops.seconds[rows] = STALE
    if len(gone := rows[stops.leg[rows] == NOBODY]):
        owners = np.repeat(cars, state.cars.count[cars])[np.isin(state.stop_rows(cars), gone)]
        for car in np.unique(owners).tolist():
            route = state.route(car)
            kept = route[(route.place != NOBODY) | (route.action == HEAD)]
            kept.seconds[1:] = STALE
            route[: len(kept)], state.cars.count[car] = kept, len(kept)


def _measure_visits(engine: Engine) -> None:
    """Count the driving up to each car's last visit, for its driver's detour and least pay."""
    roads, cars = engine.state.roads, engine.state.cars
    if visits := engine.unmeasured:
        rows, lat, lon = (np.array(column) for column in zip(*visits, strict=True))
        for c, place in zip(rows.tolist(), roads.locate(lat, lon).tolist(), strict=True):
            if place >= 0:
                seconds, meters = trips_between(roads, cars.anchor[[c]], as_ints([place]))
                cars.driven_seconds[c] += seconds[0]
                cars.driven_meters[c] += meters[0]
                cars.anchor[c] = place
        visits.clear()
