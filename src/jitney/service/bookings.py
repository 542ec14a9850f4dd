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
from jitney.service.errors import Expired, NotFound
from jitney.service.leadership import now
from jitney.service.ledger import Ledger
from jitney.service.options import KEEP_KEYS_SECONDS
from jitney.service.quoting import Quoting
from jitney.service.records import PartRecord, QuoteRecord, RideRecord, Trip, to_row
from jitney.service.request_context import RequestContext
from jitney.service.round_trips import outward_ride
from jitney.service.store.batch import Reply
from jitney.service.store.reader import Reader


class Bookings:
    """Quote ``q_X`` can only become ride ``r_X``, which is why accepting it twice books once."""

    def __init__(self, quoting: Quoting, quote_time: int) -> None:
        self._quoting, self._quote_time = quoting, quote_time
        self._busy: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def quote(self, context: RequestContext, rider: Mapping[str, Any]) -> QuoteRecord:
        """Price a rider's trip."""
        if "return_of" in rider:
            rider = {**rider, "return_of": await outward_ride(context, rider["return_of"])}
        trip, ledger = await self._quoting.trip(rider, now()), context.ledger
        parts = tuple(
            PartRecord(trip=part, fare=ledger.quote(part, now())) for part in _split(trip, ledger)
        )
        fare = sum(part.fare for part in parts) if parts else ledger.quote(trip, now())
        expires = now() + 1 + self._quote_time  # The present second is partly gone.
        name = f"q_{secrets.token_hex(10)}"
        quote = QuoteRecord(id=name, trip=trip, fare=fare, expires=expires, parts=parts)
        context.leadership.batch.quotes.append(quote)
        fresh = context.leadership.quotes
        while fresh and next(iter(fresh.values())).expires < now():
            fresh.popitem(last=False)
        fresh[quote.id] = quote
        return quote

    async def accept(self, context: RequestContext, name: str) -> str:
        """Book a quote. Gives the ride's id, or that of the party's first part."""
        ride_id = f"r{name[1:]}"
        if not name.startswith("q_"):
            raise NotFound("quote", name)
        async with self._alone(name):
            if (quote := context.leadership.quotes.pop(name, None)) is None:
                if await context.find(RideRecord, context.ledger.rides, ride_id):
                    return ride_id
                quote = await context.area.read(Reader.find, QuoteRecord, name)
            if quote is None:
                raise NotFound("quote", name)
            if now() >= quote.expires:
                raise Expired(f"quote {name!r} has expired; ask for a new one")
            if outward := quote.trip.more.get("return_of"):
                await outward_ride(context, outward)
            context.report(_book, ride_id, quote)
            return ride_id

    async def enlist(self, context: RequestContext, driver: Mapping[str, Any]) -> str:
        """Start a driver's shift. Gives the driver's id."""
        name = driver.get("id", f"d_{secrets.token_hex(6)}")
        if "/" in name or name in (".", ".."):
            raise InputError(f"id is {name!r}; give one that can be part of a URL, with no slash")
        shift = await self._quoting.shift({**driver, "id": name}, now())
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


def _book(ledger: Ledger, ride_id: str, quote: QuoteRecord, now: int) -> None:
    if not quote.parts:
        ledger.book(ride_id, quote.trip, quote.fare, now)
    tie = {"part_of": ride_id, "parts": len(quote.parts)}
    for name, part in zip(part_ids(ride_id, len(quote.parts)), quote.parts, strict=True):
        ledger.book(name, replace(part.trip, more=part.trip.more | tie), part.fare, now)
