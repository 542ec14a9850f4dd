"""Keeps an outward ride and its ride home together, and in order."""

from jitney._errors import InputError
from jitney.dispatch.reasons import Reason
from jitney.dispatch.round_trips import TOO_SOON
from jitney.dispatch.tracking import Conflict
from jitney.service.ledger import Ledger
from jitney.service.records import RideRecord, Trip
from jitney.service.request_context import RequestContext
from jitney.service.store.reader import Reader, Search


async def outward_ride(context: RequestContext, name: str) -> str:
    """The id of its booking, from a ride's id or the caller's id for a ride under way."""
    ride = await context.find(RideRecord, context.ledger.rides, name)
    if ride is None:
        theirs = [r for r in context.ledger.rides.values() if r.trip.person == name and not r.ended]
        outward = [r for r in theirs if "return_of" not in r.trip.more] or theirs
        if not outward:
            raise InputError(
                f"return_of is {name!r}, which is neither a ride's id nor that of a rider whose "
                "ride is under way; book the outward ride first"
            )
        if len(bookings := {r.booking for r in outward}) > 1:
            raise InputError(
                f"return_of is {name!r}, who has {len(bookings)} rides under way; give one's id"
            )
        ride = outward[0]
    if ride.status in ("unserved", "cancelled"):
        raise Conflict(f"the outward ride is {ride.status}; ask without return_of, or book it anew")
    return ride.booking


def check_order(ledger: Ledger, trip: Trip, replaces: str | None) -> None:
    """For a trip that is to be booked, or to take the place of a ride's."""
    outward = ledger.rides.get(trip.more.get("return_of", ""))
    if outward and not outward.begun and trip.earliest < outward.trip.earliest:
        raise InputError(TOO_SOON)
    for home in ledger.rides.values() if replaces else ():
        is_tied = home.trip.more.get("return_of") == replaces and home.ended is None
        if is_tied and home.trip.earliest < trip.earliest:
            raise Conflict(f"the ride home, {home.id}, would start before it; change that first")


async def called_off_with(context: RequestContext, outward: RideRecord) -> list[str]:
    """The rides home that were cancelled only because this ride was."""
    await context.leadership.stored()
    search = Search(statuses=["cancelled"], since=outward.trip.earliest, outward=outward.booking)
    homes = await context.area.read(Reader.rides, search)
    return [home.id for home in homes if home.reason_code == Reason.OTHER_RIDE]
