"""Finds the outward ride that a ride home names."""

from jitney._errors import InputError
from jitney.dispatch.tracking import Conflict
from jitney.service.records import RideRecord
from jitney.service.request_context import RequestContext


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
