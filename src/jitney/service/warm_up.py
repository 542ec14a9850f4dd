"""A made-up few minutes that call every kernel, so that no real round waits for the compiler."""

from importlib import import_module

import numpy as np

from jitney.dispatch.engine import Engine
from jitney.dispatch.scoped_places import ScopedPlaces
from jitney.dispatch.trials import Request
from jitney.model.settings import Settings
from jitney.roads.base import Roads
from jitney.roads.lines import Lines
from jitney.service import reports
from jitney.service.ledger import Ledger
from jitney.service.records import Changes, Shift, Trip, to_row


def warm_up(settings: Settings, roads: Roads) -> None:
    """Compile or load the kernels."""
    if (streets := roads.streets()) is not None:
        places = roads.locate(streets.lat[:100], streets.lon[:100])
        ends = places[places >= 0]
        halfway = roads.trips(ends, ends[::-1])[0] // 2
        roads.release(roads.along(ends, ends[::-1].copy(), halfway)[0])
        if settings.max_walk and len(ends):
            roads.walk_meters(ends, ends, 1.0)
        roads.release(places)
    for name in ("scipy.spatial", "scipy.sparse.csgraph"):  # For a tie in snapping; a round trip.
        import_module(name)
    kept = {name: getattr(settings, name) for name in ("policy", "tariff", "max_walk")}
    _play(Settings(**kept, transfer_cost=0, threads=1))


def _play(settings: Settings) -> None:
    empty = Engine(settings, Lines(settings.speed, settings.circuity))
    ledger = Ledger(empty.copy())
    for number, lon in enumerate(np.linspace(0, 0.02, 12).tolist()):
        ledger.start_shift(
            str(number), Shift(id="", origin_lat=0, origin_lon=lon, seats=2, earliest=0), 0
        )
    for number in range(6):
        trip = Trip(
            origin_lat=0,
            origin_lon=0.001 * number,
            destination_lat=0.02,
            destination_lon=0,
            earliest=0,
            party=1 if number else 3,  # One fits no car, and has to be given a reason.
            max_transfers=1,
            direct_seconds=350,
            direct_meters=2900,
        )
        ledger.book(str(number), trip, 1000, 0)
    roads = ScopedPlaces(Lines(settings.speed, settings.circuity))
    request = Request([to_row(trip, id="firm", requested=0, quote=1000)], at_any_cost=True)
    window, found, _ = ledger.trials().offers(roads, [request], 0)[0]
    if window is not None:
        ledger.book("firm", trip, 1000, 0, (window, found[0]))
    ledger.finish_round(ledger.start_round(0, 300, 0)(), 0)
    ledger = Ledger(empty.copy(), Changes(ledger.rides, ledger.cars, ledger.positions))
    for ride in [ride for ride in ledger.rides.values() if ride.legs][:1]:
        reports.pickup(ledger, ride, None, 0)
    for car in [car for car in ledger.cars.values() if car.has_riders]:
        ledger.move(car, 1, 1, 0)  # Far away, so that its riders have to be moved.
    ledger.finish_round(ledger.start_round(1, 300, 0)(), 1)
