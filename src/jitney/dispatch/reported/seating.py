"""Who is in a car, now and along its route."""

from collections.abc import Mapping, Sequence

from jitney.dispatch.reported.records import Ride, Stop, Trip, Wishes


def aboard(stops: Sequence[Stop]) -> list[str]:
    """The rides in a car: those with a dropoff ahead, and no pickup."""
    waiting = {(stop.rider, stop.leg) for stop in stops if stop.action == "pickup"}
    return [
        stop.rider
        for stop in stops
        if stop.rider and stop.action == "dropoff" and (stop.rider, stop.leg) not in waiting
    ]


def can_board(trip: Trip, others: Sequence[Trip], seats: int, pooling: bool) -> bool:
    """Whether a party may get in with those who are there."""
    if trip.party + sum(other.party for other in others) > seats:
        return False
    return all(pooling and _accepts(trip, other) and _accepts(other, trip) for other in others)


def fits(stops: Sequence[Stop], rides: Mapping[str, Ride], seats: int, pooling: bool) -> bool:
    """Whether each party on a route can board when its turn comes."""
    inside = {rider: rides[rider].trip for rider in aboard(stops)}
    for stop in stops:
        if stop.rider is None:
            continue
        if stop.action == "dropoff":
            del inside[stop.rider]
        elif can_board(rides[stop.rider].trip, list(inside.values()), seats, pooling):
            inside[stop.rider] = rides[stop.rider].trip
        else:
            return False
    return True


def known_as(trip: Trip) -> tuple[str, ...]:
    """The words by which others may avoid a rider."""
    return (*trip.wishes.tags, trip.person.casefold()) if trip.person else trip.wishes.tags


def _accepts(trip: Trip, other: Trip) -> bool:
    wishes: Wishes = trip.wishes
    if trip.alone or (wishes.circle_only and wishes.circle != other.wishes.circle):
        return False
    return not wishes.avoid or set(wishes.avoid).isdisjoint(known_as(other))
