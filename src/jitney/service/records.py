"""What the service stores and shows, in seconds since 1970, meters and cents.

These records are stored under their field names, so a field may be added, with a default, but
never renamed or given another meaning. They are frozen, so that other threads can read them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, NamedTuple, TypeVar

from jitney.dispatch.meeting import Meeting, Point
from jitney.dispatch.promises import Window
from jitney.dispatch.views import RideStatus
from jitney.files.schema.persons import person_of
from jitney.model.fields import specs_of
from jitney.model.people import Driver, Rider

DriverStatus = Literal["on_duty", "silent", "off_duty"]
Action = Literal["pickup", "dropoff", "via", "break"]
Undoable = Literal["pickup", "dropoff", "no_show", "cancel"]


@dataclass(frozen=True, kw_only=True, slots=True)
class Preferences:
    """Whom a rider or driver may meet."""

    tags: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    avoid: tuple[str, ...] = ()
    circle: str | None = None
    circle_only: bool = False


@dataclass(frozen=True, kw_only=True, slots=True)
class Trip:
    """What a rider asked for."""

    person: str | None = None
    """The caller's id for the rider, which others' `avoid` may name."""
    name: str | None = None
    phone: str | None = None
    note: str | None = None
    origin_lat: float
    origin_lon: float
    destination_lat: float
    destination_lon: float
    earliest: int
    latest: int | None = None
    party: int = 1
    max_transfers: int = 0
    alone: bool = False
    wishes: Preferences = Preferences()
    direct_seconds: int
    """In the traffic. If that makes a difference, `more` has the `free_seconds`."""
    direct_meters: int
    more: dict[str, Any] = field(default_factory=dict)
    """The other columns of its row that are filled. A part of a party has `part_of` and `parts`."""

    def pinned(self, driver: str | None) -> "Trip":
        """The same trip, for this driver only or for any."""
        more = {name: value for name, value in self.more.items() if name != "pinned_to"}
        return replace(self, more=more | ({"pinned_to": driver} if driver else {}))


@dataclass(frozen=True, kw_only=True, slots=True)
class PartRecord:
    """Those of a party who are to ride in one car."""

    trip: Trip
    fare: int


@dataclass(frozen=True, kw_only=True, slots=True)
class QuoteRecord:
    """A price that holds until it `expires`."""

    id: str
    trip: Trip
    fare: int
    expires: int
    parts: tuple[PartRecord, ...] = ()
    """If the party has to be split. `fare` is then their sum."""
    window: Window | None = None
    """What the plan had room for. With none, the next two say why."""
    reason_code: str | None = None
    reason: str | None = None
    notes: tuple[str, ...] = ()
    replaces: str | None = None
    """The ride that it would change."""


@dataclass(frozen=True, kw_only=True, slots=True)
class LegRecord:
    """A rider's stretch in one car."""

    driver: str
    origin_lat: float
    origin_lon: float
    destination_lat: float
    destination_lon: float
    meters: int
    """Of the direct way."""
    onward_meters: int | None = None
    """From its end to the rider's destination. None if it ends there."""
    picked_up: int | None = None
    dropped_off: int | None = None
    fare: int = 0
    commission: int = 0
    ceiling: int = 0
    """Its part of the quote."""
    price: int | None = None
    """The fare that its auction reached."""
    settled: bool = False
    """Under cost sharing, `fare` is only a ceiling until the car's costs are known."""
    shift: str | None = None
    cut_short: bool = False
    """Whether it ended where the car happened to be."""

    def is_by(self, car: "CarRecord") -> bool:
        """Whether it belongs to this shift of its driver's."""
        return self.driver == car.id and self.shift in (None, car.shift.id)


@dataclass(frozen=True, kw_only=True, slots=True)
class PointRecord:
    """A meeting point that a rider has been told of."""

    lat: float
    lon: float
    walk_seconds: int
    name: str | None = None
    set_out: int | None = None
    """For a pickup: when they are to leave for it."""


@dataclass(frozen=True, kw_only=True, slots=True)
class RideRecord:
    """An accepted quote, and what became of it."""

    id: str
    trip: Trip
    quote: int
    requested: int
    ready: int
    pickup_by: int
    arrive_by: int
    """These three limits start anew for a rider whose driver drops out."""
    status: RideStatus = "waiting"
    legs: tuple[LegRecord, ...] = ()
    deserted: bool = False
    """Whether a driver of theirs dropped out."""
    warned: int | None = None
    """The arrival that their last `delayed` event was based on."""
    due_from: int | None = None
    due: int | None = None
    """When they were last told to expect their first pickup."""
    ended: int | None = None
    reason_code: str | None = None
    reason: str | None = None
    reported_by: str | None = None
    """The driver who found nobody at the pickup."""
    pickup_point: PointRecord | None = None
    dropoff_point: PointRecord | None = None
    """Each is None at the rider's own place."""
    window: Window | None = None
    """That of a firm booking."""
    given: tuple[tuple[str, int], ...] = ()
    """The id of each shift that has ever been given a leg of it, and that leg's number."""
    arrived: bool = False
    """Whether the car is at their next pickup."""
    corrected: bool = False
    correction: str | None = None
    """Why the staff changed its fare."""

    @property
    def booking(self) -> str:
        """Its id or, in a party that was split, that of the first part."""
        return self.trip.more.get("part_of", self.id)

    @property
    def meeting(self) -> Meeting:
        """Where they are met and left, be it at their own places."""
        trip, start, end = self.trip, self.pickup_point, self.dropoff_point
        pickup = Point(trip.origin_lat, trip.origin_lon, 0)
        dropoff = Point(trip.destination_lat, trip.destination_lon, 0)
        return Meeting(
            Point(start.lat, start.lon, start.walk_seconds) if start else pickup,
            Point(end.lat, end.lon, end.walk_seconds) if end else dropoff,
            start.set_out if start and start.set_out is not None else self.ready,
        )

    @property
    def begun(self) -> tuple[LegRecord, ...]:
        """The legs that no plan can change any more."""
        return tuple(leg for leg in self.legs if leg.picked_up is not None)

    @property
    def aboard(self) -> LegRecord | None:
        """The leg that they are riding now."""
        return next((leg for leg in self.begun if leg.dropped_off is None), None)

    @property
    def active(self) -> bool:
        """Whether anything about it may still change."""
        return self.ended is None or not all(leg.settled for leg in self.legs)

    @property
    def fare(self) -> int | None:
        """What the rider pays, once that is known."""
        return None if self.active else sum(leg.fare for leg in self.legs)

    @property
    def undoable(self) -> Undoable | None:
        """The last report, if it can be taken back."""
        if self.status == "cancelled":
            return "no_show" if self.reason_code == "no_show" else "cancel"
        return "pickup" if self.aboard else "dropoff" if self.status == "served" else None

    @property
    def wait(self) -> int | None:
        """Seconds from when they first were ready to their first pickup."""
        if not self.legs or self.legs[0].picked_up is None:
            return None
        return max(self.legs[0].picked_up - max(self.requested, self.trip.earliest), 0)


@dataclass(frozen=True, kw_only=True, slots=True)
class StopRecord:
    """A place on a route. `time` is when the action is expected, or when it happened."""

    action: Action
    rider: str | None = None
    """The id of the ride."""
    leg: int | None = None
    """From 1."""
    lat: float
    lon: float
    time: int


@dataclass(frozen=True, kw_only=True, slots=True)
class Shift:
    """What a driver offered."""

    id: str
    """Tells it from the same driver's other shifts."""
    person: str | None = None
    """On the roster: the driver's own id, where each of their shifts has another."""
    name: str | None = None
    phone: str | None = None
    vehicle: str | None = None
    origin_lat: float
    origin_lon: float
    destination_lat: float | None = None
    destination_lon: float | None = None
    seats: int
    earliest: int
    latest: int | None = None
    wishes: Preferences = Preferences()
    max_detour: int | None = None
    min_pay_per_km: int | None = None
    min_profit: int | None = None
    tolls: int = 0
    depot: bool = False
    """Whether the destination is a fleet car's depot."""
    more: dict[str, Any] = field(default_factory=dict)
    """The other fields of `Driver` that were given."""

    @property
    def carpool(self) -> bool:
        ends = (self.origin_lat, self.origin_lon), (self.destination_lat, self.destination_lon)
        leaves = ends[0] != ends[1] or self.more.get("fleet") is False
        return self.destination_lat is not None and not self.depot and leaves


@dataclass(frozen=True, kw_only=True, slots=True)
class CarRecord:
    """A driver on a shift."""

    id: str
    shift: Shift
    split: str = "commission"
    """The tariff's when the shift began, so that no ride is settled half one way, half another."""
    status: DriverStatus = "on_duty"
    stops: tuple[StopRecord, ...] = ()
    """What is still to do, in order."""
    driven: tuple[StopRecord, ...] = ()
    """Stops and turns made: all of a carpool driver's, and a fleet car's until settled."""
    settled: int = 0
    """How many of `driven` have had their costs shared."""
    tolls_shared: bool = False
    left: int | None = None
    """When it first set off, if its shift has a limit."""
    rested: bool = False
    earned: int = 0
    """The pay for the legs driven in this shift, counting unsettled ones at their ceiling."""
    first_event: int = 0
    """The events up to this one are not of this shift."""
    ended_by: str | None = None
    """The reason's code, if the driver did not end the shift and it did not just run out."""
    broke_down: int | None = None

    @property
    def has_riders(self) -> bool:
        """Whether anyone is aboard or waiting for this car."""
        return any(stop.rider for stop in self.stops)

    @property
    def active(self) -> bool:
        """Whether anything about it may still change."""
        return self.status != "off_duty" or bool(self.stops) or self.settled < len(self.driven)


@dataclass(frozen=True, kw_only=True, slots=True)
class PositionRecord:
    """Where a driver last was, and when they said so."""

    lat: float
    lon: float
    time: int


@dataclass(frozen=True, kw_only=True, slots=True)
class EventRecord:
    """An event, numbered in order within its area. The fields are those of `model.events`."""

    id: int
    time: int
    kind: str
    rider: str | None = None
    driver: str | None = None
    leg: int | None = None
    lat: float | None = None
    lon: float | None = None
    due: int | None = None
    due_from: int | None = None
    quote: int | None = None
    reason_code: str | None = None
    reason: str | None = None
    walk_seconds: int | None = None


@dataclass
class Changes:
    """Records that are new or different."""

    rides: dict[str, RideRecord] = field(default_factory=dict)
    cars: dict[str, CarRecord] = field(default_factory=dict)
    positions: dict[str, PositionRecord] = field(default_factory=dict)
    events: list[EventRecord] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.rides or self.cars or self.positions or self.events)


class Snapshot(NamedTuple):
    """The records at one moment, which another thread may read."""

    time: int
    rides: Mapping[str, RideRecord]
    cars: Mapping[str, CarRecord]
    positions: Mapping[str, PositionRecord]


T = TypeVar("T", Trip, Shift)
_NOT_KEPT = ("id", "requested", "announced", "cancelled", "origin", "destination")
_ALSO_KEPT: tuple[str, ...] = (
    "space_",
    "area_",
    "max_ride_factor",
    "origin_name",
    "destination_name",
)
_ALSO_KEPT += ("origin_found", "origin_precision", "destination_found", "destination_precision")


def from_row(kind: type[T], row: Mapping[str, Any]) -> T:
    """A trip or a shift from a vetted row."""
    words = {name: tuple(row[name]) for name in ("tags", "needs", "avoid")}
    wishes: Preferences = Preferences(circle=row["circle"], circle_only=row["circle_only"], **words)
    own: dict[str, Any] = {f.name: row[f.name] for f in fields(kind) if f.name in row}
    taken = {*own, *_NOT_KEPT, *(f.name for f in fields(wishes))}
    specs = specs_of(Rider if kind is Trip else Driver).items()
    more = {
        name: row[name] for name, spec in specs if name not in taken and row[name] != spec.default
    }
    more |= {name: value for name, value in row.items() if name.startswith(_ALSO_KEPT) and value}
    if kind is Trip and row.get("free_seconds", row["direct_seconds"]) != row["direct_seconds"]:
        more["free_seconds"] = row["free_seconds"]
    return kind(**own, wishes=wishes, more=more)


def to_row(record: Trip | Shift, **others: Any) -> dict[str, Any]:
    """The other way round."""
    row = {key: getattr(part, key) for part in (record, record.wishes) for key in part.__slots__}
    name = record.person or (others.get("id") if isinstance(record, Shift) else None)
    row["person"] = person_of(row | {"id": name, "origin_node": None, "destination_node": None})
    derived = {"carpool": record.carpool} if isinstance(record, Shift) else {}
    return row | record.more | derived | {"known_as": record.person} | others
