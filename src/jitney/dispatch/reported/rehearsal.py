"""A made-up few minutes that call every kernel, so that no real round waits for the compiler."""

import numpy as np

from jitney.dispatch.layout import Floats
from jitney.dispatch.reported import cars, rides
from jitney.dispatch.reported.board import Board
from jitney.dispatch.reported.planner import Planner
from jitney.dispatch.reported.plans import merge
from jitney.dispatch.reported.records import Shift, Trip
from jitney.dispatch.state import State
from jitney.dispatch.transfers import Transfers
from jitney.model.settings import Settings
from jitney.roads.base import Roads
from jitney.roads.lines import Lines


def rehearse(settings: Settings, roads: Roads, hubs: tuple[Floats, Floats] | None) -> None:
    """Compile or load the kernels. Raises InputError if a hub is off the roads."""
    Transfers(State(settings, roads), hubs)
    if (streets := roads.streets()) is not None:
        places = roads.locate(streets.lat[:100], streets.lon[:100])
        ends = places[places >= 0]
        roads.release(
            roads.along(ends, ends[::-1].copy(), roads.trips(ends, ends[::-1])[0] // 2)[0]
        )
        roads.release(places)
    _play(Settings(policy=settings.policy, tariff=settings.tariff, transfer_cost=0, threads=1))


def _play(settings: Settings) -> None:
    board, planner = Board(settings), Planner(settings, Lines(settings.speed, settings.circuity))
    for number, lon in enumerate(np.linspace(0, 0.02, 12).tolist()):
        shift = Shift(id="", origin_lat=0, origin_lon=lon, seats=2, earliest=0)
        cars.join(board, str(number), shift, 0)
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
        rides.book(board, str(number), trip, 1000, 0)
    merge(board, planner.plan(board.snapshot(0)), 0)
    for car in [car for car in board.cars.values() if car.has_riders][:1]:
        cars.move(board, car, 1, 1, 0)  # Far away, so that its riders have to be moved.
    planner.plan(board.snapshot(1))
