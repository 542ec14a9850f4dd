"""Making quotes, rides and shifts, each once however often it is asked for."""

import asyncio
import hashlib
import secrets
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace
from typing import Any
from weakref import WeakValueDictionary

from jitney._errors import InputError
from jitney.dispatch.parties import parts_of
from jitney.dispatch.reasons import Reason
from jitney.dispatch.tracking import Conflict
from jitney.dispatch.trials import Offer, Request
from jitney.pricing.flat_fares import flat_fare_notes
from jitney.service import roster
from jitney.service.errors import Expired, NotFound
from jitney.service.leadership import now
from jitney.service.ledger import Ledger
from jitney.service.offers import Offers, rows_of
from jitney.service.options import KEEP_KEYS_SECONDS
from jitney.service.quoting import Quoting
from jitney.service.records import PartRecord, QuoteRecord, RideRecord, Trip, to_row
from jitney.service.request_context import RequestContext
from jitney.service.round_trips import check_order, outward_ride
from jitney.service.store.batch import Reply
from jitney.service.store.reader import Reader


class Bookings:
    """Quote ``q_X`` can only become ride ``r_X``, which is why accepting it twice books once."""

    def __init__(self, quoting: Quoting, quote_time: int) -> None:
        self.quoting, self.offers, self._quote_time = quoting, Offers(quoting), quote_time
        self._busy: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def quote(self, context: RequestContext, rider: Mapping[str, Any]) -> QuoteRecord:
        """Price a rider's trip, and try it against the present plan."""
        rider, ledger = dict(rider), context.ledger
        old = await context.ride(rider.pop("replaces")) if "replaces" in rider else None
        if "return_of" in rider:
            rider["return_of"] = await outward_ride(context, rider["return_of"])
        trip, notes = await self.quoting.trip(rider, now(), old.trip if old else None)
        check_order(ledger, trip, old.id if old else None)
        parts = tuple(
            PartRecord(trip=part, fare=ledger.quote(part, now())) for part in _split(trip, ledger)
        )
        quote = QuoteRecord(
            id=f"q_{secrets.token_hex(10)}",
            trip=trip,
            fare=sum(part.fare for part in parts) if parts else ledger.quote(trip, now()),
            expires=now() + 1 + self._quote_time,  # The present second is partly gone.
            parts=parts,
            notes=notes,
            replaces=old.id if old else None,
        )
        request = Request(rows_of(quote, _ride_ids(quote), now()), None, quote.replaces)
        window, _, why = offer = await self.offers.ask(context, request)
        self.offers.remember(quote, offer)
        if why[0] == Reason.UNPROFITABLE:
            quote = replace(quote, notes=(*notes, *flat_fare_notes(ledger.settings)))
        quote = replace(quote, window=window, reason_code=why[0], reason=why[1])
        context.leadership.batch.quotes.append(quote)
        fresh = context.leadership.quotes
        while fresh and next(iter(fresh.values())).expires < now():
            fresh.popitem(last=False)
        fresh[quote.id] = quote
        return quote

    async def accept(self, context: RequestContext, name: str, firm: bool = False) -> str:
        """Book a quote. Gives the ride's id, or that of the party's first part."""
        ride_id = f"r{name[1:]}"
        if not name.startswith("q_"):
            raise NotFound("quote", name)
        async with self._alone(name):
            if name not in context.leadership.quotes and (
                ride := await context.find(RideRecord, context.ledger.rides, ride_id)
            ):
                if firm and ride.window is None and not ride.given:
                    raise Conflict(f"the quote was booked without firm, as ride {ride_id!r}")
                return ride_id
            quote = await self._find(context, name)
            if quote.replaces is not None:
                raise Conflict(
                    f"the quote is for a change; send it to PUT /v1/rides/{quote.replaces}"
                )
            await _check_outward(context, quote, firm)
            offer = await self.offers.keep(context, quote, _ride_ids(quote)) if firm else Offer()
            context.report(_book, quote, offer)
            context.leadership.quotes.pop(name, None)
            return ride_id

    async def change(self, context: RequestContext, ride: str, name: str, firm: bool) -> RideRecord:
        """Put a quote in place of the ride that it `replaces`."""
        await context.ride(ride)
        if (quote := await self._find(context, name)).replaces != ride:
            raise Conflict(f'the quote is not for this ride; ask for one with "replaces": "{ride}"')
        await _check_outward(context, quote, firm)
        return await self.offers.change(context, ride, quote, firm)

    async def enlist(self, context: RequestContext, driver: Mapping[str, Any]) -> str:
        """Start a driver's shift, after closing one that they forgot to. Gives the driver's id."""
        name, ledger = (
            roster.check_id(driver.get("id", f"d_{secrets.token_hex(6)}")),
            context.ledger,
        )
        shift = await self.quoting.shift({**driver, "id": name}, now())
        roster.check_free([car for car in ledger.cars.values() if car.shift.person], name, shift)
        if (old := ledger.cars.get(name)) and old.active:
            if (old := context.report(Ledger.close_shift, old)).active:
                own = ledger.snapshot(now())._replace(cars={name: old})
                context.report(Ledger.settle, await self.quoting.share_costs(own))
            await context.leadership.stored()
        return context.report(Ledger.start_shift, name, shift).id

    async def once(
        self,
        context: RequestContext,
        key: str | None,
        request: str,
        make: Callable[[], Awaitable[str]],
    ) -> str:
        """The id that `make` gives, or gave for this idempotency key before."""
        if key is None:
            return await make()
        name, fingerprint = (hashlib.sha256(text.encode()).hexdigest() for text in (key, request))
        async with self._alone(name):
            if (reply := await context.area.read(Reader.find, Reply, name)) is None:
                # Await nothing between the change and its reply, or a crash could part them.
                made = await make()
                reply = Reply(fingerprint=fingerprint, made=made, expires=now() + KEEP_KEYS_SECONDS)
                context.leadership.batch.replies[name] = reply
                await context.leadership.stored()
        if reply.fingerprint != fingerprint:
            raise InputError("this Idempotency-Key was used for another request; send a new one")
        return reply.made

    async def _find(self, context: RequestContext, name: str) -> QuoteRecord:
        quote = context.leadership.quotes.get(name)
        if (quote := quote or await context.area.read(Reader.find, QuoteRecord, name)) is None:
            raise NotFound("quote", name)
        if now() >= quote.expires:
            raise Expired(f"quote {name!r} has expired; ask for a new one")
        return quote

    def _alone(self, name: str) -> asyncio.Lock:
        return self._busy.setdefault(name, asyncio.Lock())


def part_ids(first: str, count: int) -> list[str]:
    """The rides of a party that was split."""
    return [f"{first}-{number}" if number > 1 else first for number in range(1, count + 1)]


def _split(trip: Trip, ledger: Ledger) -> list[Trip]:
    if not trip.more.get("split"):
        return []
    working = (car for car in ledger.cars.values() if car.status == "on_duty")
    cars = (to_row(car.shift, id=car.id) for car in working)
    parts = parts_of(to_row(trip), cars, ledger.settings)
    return [replace(trip, party=part.pop("party"), more=trip.more | part) for part in parts]


def _ride_ids(quote: QuoteRecord) -> list[str]:
    return part_ids(f"r{quote.id[1:]}", len(quote.parts) or 1)


async def _check_outward(context: RequestContext, quote: QuoteRecord, firm: bool) -> None:
    if outward := quote.trip.more.get("return_of"):
        await outward_ride(context, outward)
        if firm and (ride := context.ledger.rides.get(outward)) and not ride.legs:
            raise Conflict("the outward ride has no car yet, so its return cannot be firm")
    check_order(context.ledger, quote.trip, quote.replaces)


def _book(ledger: Ledger, quote: QuoteRecord, offer: Offer, now: int) -> RideRecord:
    ids = _ride_ids(quote)
    tie = {"part_of": ids[0], "parts": len(ids)}
    parts = [(replace(part.trip, more=part.trip.more | tie), part.fare) for part in quote.parts]
    for n, (trip, fare) in enumerate(parts or [(quote.trip, quote.fare)]):
        firm = (quote.window, offer.seats[n]) if quote.window and offer.seats else None
        ledger.book(ids[n], trip, fare, now, firm)
    return ledger.rides[ids[0]]
