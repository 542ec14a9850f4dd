"""Seats rides at once: tries them on a copy of the plan, and takes the seats if they are still
free when the answer is back."""

import asyncio
import time
from collections import OrderedDict
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack
from dataclasses import replace
from typing import Any

from jitney.dispatch import seats
from jitney.dispatch.incidents import STRANDED_SECONDS
from jitney.dispatch.promises import Window
from jitney.dispatch.reasons import Reason
from jitney.dispatch.tracking import Conflict
from jitney.dispatch.trials import Offer, Request
from jitney.service import reopening
from jitney.service.errors import Unavailable
from jitney.service.leadership import now
from jitney.service.ledger import Ledger
from jitney.service.quoting import Quoting
from jitney.service.records import CarRecord, QuoteRecord, RideRecord, Trip, to_row
from jitney.service.request_context import RequestContext

_TRIES = 8
_REST, _LONGEST_REST_SECONDS = 4, 0.04  # After a trial, rides gather for so many times as long.
_REMEMBERED = 1000
_PATIENCE_SECONDS = 10


class Offers:
    def __init__(self, quoting: Quoting) -> None:
        self._quoting = quoting
        self._retrying, self._trying = asyncio.Lock(), asyncio.Lock()
        self._asked: dict[object, tuple[Ledger, Request]] = {}
        self._next_trial = 0.0
        self._answers: dict[object, Offer] = {}
        self._found: OrderedDict[str, Offer] = OrderedDict()

    async def ask(self, context: RequestContext, request: Request) -> Offer:
        """What the present plan has room for. Nothing is held.

        Whoever's turn it is tries the rides of all who are waiting, so a rush costs less for each.
        """
        ledger, key = context.ledger, object()
        self._asked[key] = ledger, request
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS), self._trying:
                if key not in self._answers:
                    await asyncio.sleep(self._next_trial - time.monotonic())
                    started = time.monotonic()
                    asked = {k: r for k, (own, r) in self._asked.items() if own is ledger}
                    found = await self._quoting.offers(ledger.trials(), [*asked.values()], now())
                    took = time.monotonic() - started
                    self._next_trial = started + took + min(_REST * took, _LONGEST_REST_SECONDS)
                    for other, offer in zip(asked, found, strict=True):
                        if self._asked.pop(other, None):
                            self._answers[other] = offer
            return self._answers[key]
        except TimeoutError:
            raise Unavailable("rides cannot be tried now; try again shortly") from None
        finally:
            self._asked.pop(key, None)
            self._answers.pop(key, None)

    def remember(self, quote: QuoteRecord, offer: Offer) -> None:
        """A firm booking that follows at once may need no second trial."""
        self._found[quote.id] = offer
        if len(self._found) > _REMEMBERED:
            self._found.popitem(last=False)

    async def seat(self, context: RequestContext, request: Callable[[], Request]) -> Offer:
        """Seats that are free until the next ``await``, or else why there are none.

        Requests that have lost a seat to another take turns, so that they do not do so again.
        """
        async with AsyncExitStack() as turn:
            for attempt in range(_TRIES):
                if attempt == 1:
                    await turn.enter_async_context(self._retrying)
                offer = await self.ask(context, asked := request())
                if seats.are_free(context.ledger.engine, offer.seats) and request() == asked:
                    return offer
        raise Unavailable("the cars' routes kept changing; send the request again")

    async def keep(self, context: RequestContext, quote: QuoteRecord, ids: Sequence[str]) -> Offer:
        """Seats within a quote's window."""
        if quote.window is None:
            why = quote.reason or "it has no window"
            raise Conflict(f"the quote offered no car: {why}; book it without firm to wait for one")
        offer = self._found.pop(quote.id, Offer())
        is_same = [seat.rider for seat in offer.seats] == list(ids)
        if is_same and seats.are_fresh(context.ledger.engine, offer.seats, now()):
            return offer
        request = Request(rows_of(quote, ids, now()), quote.window, quote.replaces)
        if not (offer := await self.seat(context, lambda: request)).seats:
            raise Conflict(f"the quote's times can no longer be kept: {offer.why[1]}; ask anew")
        return offer

    async def change(
        self, context: RequestContext, name: str, quote: QuoteRecord, firm: bool
    ) -> RideRecord:
        """Put a quote's trip and fare in place of a ride's."""
        ride = await context.ride(name)
        if quote.parts or "part_of" in ride.trip.more:
            raise Conflict("a party that is split cannot be changed; cancel it and book anew")
        if (ride.trip, ride.quote) == (quote.trip, quote.fare) and (ride.window or not firm):
            return ride
        _before_pickup(context, name, first=True)
        offer = await self.keep(context, quote, [name]) if firm else Offer()
        return context.report(_change, _before_pickup(context, name, first=True), quote, offer)

    async def move(
        self, context: RequestContext, name: str, car: CarRecord | None, force: bool = False
    ) -> RideRecord:
        """Seat a ride with a driver and pin it there or, given none, with whoever has room."""
        start = now()

        def request() -> Request:
            ride = _before_pickup(context, name)
            trip = ride.trip.pinned(car.shift.person or car.id) if car else ride.trip
            there = max(ride.ready, ride.meeting.sets_out + ride.meeting.pickup.seconds)
            within = Window(there, ride.pickup_by, ride.arrive_by)
            if force:
                last = max(ride.pickup_by, max(ride.ready, start) + STRANDED_SECONDS)
                spare = 2 * trip.direct_seconds + context.ledger.settings.max_delay
                within = Window(there, last, max(ride.arrive_by, last + spare))
            return Request([_rest_of(ride, trip)], within, name, at_any_cost=car is not None)

        if not (offer := await self.seat(context, request)).seats:
            why = _misfit(offer, _before_pickup(context, name), car, force)
            raise Conflict(f"the ride does not fit that car: {why}")
        return context.report(_move, _before_pickup(context, name), car, offer, force)


def rows_of(quote: QuoteRecord, ids: Sequence[str], now: int) -> list[dict[str, Any]]:
    """The rides that a quote would become."""
    parts = [(part.trip, part.fare) for part in quote.parts] or [(quote.trip, quote.fare)]
    return [
        to_row(trip, id=name, requested=now, quote=fare)
        for name, (trip, fare) in zip(ids, parts, strict=True)
    ]


def _before_pickup(context: RequestContext, name: str, first: bool = False) -> RideRecord:
    ride = context.ledger.rides.get(name)
    if ride is None or ride.ended is not None or ride.aboard or (first and ride.begun):
        raise Conflict("the ride can be changed or moved only while it waits for its pickup")
    return ride


def _misfit(offer: Offer, ride: RideRecord, car: CarRecord | None, force: bool) -> str:
    """Why a move failed, with a word on `force` only where being late could help."""
    code, why = offer.why[0], str(offer.why[1]).partition(" (they are pinned to ")[0]
    is_lasting = code == Reason.PARTY_TOO_LARGE
    if code == Reason.NO_DRIVER and car:
        why = "its driver is not on duty at that time"
        is_lasting = not 0 < car.shift.earliest - ride.ready <= STRANDED_SECONDS
    elif is_lasting:
        why = "it has too few seats, or too little room, for this party"
    hint = "" if force or is_lasting else "; with force, the rider may be up to an hour late"
    return why + hint


def _rest_of(ride: RideRecord, trip: Trip) -> dict[str, Any]:
    row = to_row(trip, id=ride.id, requested=ride.requested, quote=ride.quote, earliest=ride.ready)
    if ride.pickup_point or ride.dropoff_point:
        names = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")
        points = *ride.meeting.pickup[:2], *ride.meeting.dropoff[:2]
        row |= dict(zip(names, points, strict=True)) | {"max_walk": 0}
    if ride.begun:
        here = ride.begun[-1]
        row |= {"origin_lat": here.destination_lat, "origin_lon": here.destination_lon}
    return row


def _change(
    ledger: Ledger, ride: RideRecord, quote: QuoteRecord, offer: Offer, now: int
) -> RideRecord:
    ride = replace(ride, trip=quote.trip, quote=quote.fare, ready=max(quote.trip.earliest, now))
    ride = replace(ride, pickup_point=None, dropoff_point=None)
    window = quote.window if offer.seats else None
    ride = reopening.reopened(ride, deserted=False, window=window, **reopening.ANEW)
    ledger.tell(time=now, kind="changed", rider=ride.id, quote=quote.fare)
    return reopening.enter(ledger, ride, next(iter(offer.seats), None), now)


def _move(
    ledger: Ledger, ride: RideRecord, car: CarRecord | None, offer: Offer, force: bool, now: int
) -> RideRecord:
    assert offer.window is not None
    if car is not None:
        ride = replace(ride, trip=ride.trip.pinned(car.shift.person or car.id))
    if force:
        limits = max(ride.pickup_by, offer.window.pickup_by), offer.window.arrival_by
        window = Window(ride.ready, limits[0], max(ride.arrive_by, limits[1]))
        ride = replace(ride, pickup_by=window.pickup_by, arrive_by=window.arrival_by)
        ride = replace(ride, window=ride.window and window)
    return reopening.enter(ledger, reopening.reopened(ride), offer.seats[0], now)
