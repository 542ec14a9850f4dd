"""Each person's week in words, for their message and their calendar."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import groupby
from typing import Any, NamedTuple

from jitney.carpooling.names import ANSWERED_AGAIN
from jitney.carpooling.outcome import Outcome
from jitney.carpooling.trips import IN

Row = dict[str, Any]
_Told = tuple[str, str, list[str], list[tuple[str, int]]]
"""The last fields of a `Journey`."""


class Journey(NamedTuple):
    """One way on one day. It has no times if the person has no ride."""

    day: int
    way: str
    leaves: int | None
    arrives: int | None
    title: str
    place: str
    lines: list[str]
    owes: list[tuple[str, int]]
    """Cents by the other's name, negative where the other pays."""


class Itinerary(NamedTuple):
    id: str
    name: str
    journeys: list[Journey]
    contacts: list[str]
    """How to reach those with whom they share a car."""
    problems: list[str]
    """Why their rows could not be used."""


def itineraries(outcome: Outcome) -> list[Itinerary]:
    """In the order of the sheet. Only a driver is told where their riders live."""
    teller, people = _Teller(outcome), outcome.signups.frame
    trips: dict[str, list[Row]] = defaultdict(list)
    problems: dict[str, list[str]] = defaultdict(list)
    for trip in teller.trips:
        trips[trip["id"]].append(trip)
    for id, problem in people.select("id", "problem").drop_nulls().rows():
        problems[id] += [] if problem.startswith(ANSWERED_AGAIN) else [problem]
    return [
        Itinerary(
            id, name, [*map(teller.journey, trips[id])], teller.contacts(trips[id]), problems[id]
        )
        for id, name in people.select("id", "name")
        .unique("id", keep="first", maintain_order=True)
        .rows()
    ]


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


class _Teller:
    def __init__(self, outcome: Outcome) -> None:
        people = outcome.signups.frame.select("name", "email", "phone")[outcome.trips["row"]]
        self.trips = outcome.trips.hstack(people).to_dicts()
        self._zone, self._priced = outcome.signups.zone or UTC, outcome.shares_costs
        stops = groupby(outcome.stops.to_dicts(), key=lambda stop: stop["car"])
        self._routes = {car: list(route) for car, route in stops}

    def journey(self, trip: Row) -> Journey:
        facts = trip["day"], trip["way"], trip["leaves"], trip["arrives"]
        if trip["status"] == "unserved":
            reason = trip["reason"].replace(" them", " you").replace("their time", "your time")
            return Journey(*facts, "No carpool ride", "", [f"No ride was found: {reason}."], [])
        tell = self._drive if trip["status"] == "drives" else self._ride
        title, place, lines, owes = tell(trip, "to work" if trip["way"] == IN else "home")
        return Journey(*facts, title, place, lines, owes * self._priced)

    def contacts(self, trips: list[Row]) -> list[str]:
        others = (o for trip in trips if trip["car"] >= 0 for o in self._aboard(trip["car"]))
        ways = {
            f"{other['name']}: {', '.join(known)}": None
            for other in others
            if other["id"] != trips[0]["id"]
            and (known := [*filter(None, (other["phone"], other["email"]))])
        }
        return list(ways)

    def _aboard(self, car: int) -> list[Row]:
        """The driver, and then the riders in the order of the sheet."""
        legs = (stop["leg"] for stop in self._routes[car] if stop["action"] == "pickup")
        return [self.trips[number] for number in (car, *sorted(legs))]

    def _drive(self, trip: Row, where: str) -> _Told:
        route, riders = self._routes[trip["car"]], self._aboard(trip["car"])[1:]
        names = listed([rider["name"] for rider in riders])
        owes = [(rider["name"], -rider["pay"]) for rider in riders]
        leaves, arrives = self._clock(trip["leaves"]), self._clock(trip["arrives"])
        if not riders:
            line = f"You drive {where} alone: leave at {leaves}, arrive at {arrives}."
            return f"Drive {where}", _place(route[0]), [line], []
        calls = self._calls(route[1:-1], work=_place(route[-1 if trip["way"] == IN else 0]))
        lines = [f"You drive {names} {where}.", f"  {leaves} leave", *calls, f"  {arrives} arrive"]
        return f"Drive {names} {where}", _place(route[0]), lines, owes

    def _calls(self, stops: list[Row], work: str) -> Iterator[str]:
        for (action, place), some in groupby(stops, lambda stop: (stop["action"], _place(stop))):
            together = list(some)
            legs = sorted(stop["leg"] for stop in together)
            names = listed([self.trips[leg]["name"] for leg in legs])
            verb, at = "pick up" if action == "pickup" else "drop off", together[0]["time"]
            yield f"  {self._clock(at)} {verb} {names} at {'work' if place == work else place}"

    def _ride(self, trip: Row, where: str) -> _Told:
        driver, *riders = self._aboard(trip["car"])
        place = _place(next(s for s in self._routes[trip["car"]] if s["leg"] == trip["number"]))
        others = listed([rider["name"] for rider in riders if rider is not trip])
        lines = [
            f"{driver['name']} drives you {where}{f', with {others}' * bool(others)}.",
            f"  {self._clock(trip['leaves'])} pickup at {'home' if trip['way'] == IN else 'work'}",
            f"  {self._clock(trip['arrives'])} arrive",
        ]
        return f"Ride {where} with {driver['name']}", place, lines, [(driver["name"], trip["pay"])]

    def _clock(self, time: int) -> str:
        return f"{datetime.fromtimestamp(time, self._zone):%H:%M}"


def _place(stop: Row) -> str:
    return " ".join((stop["place"] or f"{stop['lat']:.5f}, {stop['lon']:.5f}").split())
