"""The records that kernels work on.

Times are seconds since 1970 and both ends of a window count. A cost is in seconds of driving
under the `riders` objective, and in meters of driving under the others. A field that is named
like one of `Rider` or `Driver` is filled from it.
"""

from typing import Annotated, Generic, NamedTuple

import numpy as np

from jitney.roads.base import Floats, Ints
from jitney.roads.metric import Metric
from jitney.roads.traffic import Traffic
from jitney.routing.by_reference import by_reference
from jitney.routing.typed import Array, Bools, Flag, Int, Real, Record

NOBODY = -1
"""In place of a car, leg, place or row."""
NEVER = 1 << 50
"""A time after all others; its negative is one before all others."""
STALE = -1
"""In a stop's `seconds`: the stop before it has changed."""

HEAD, PICKUP, DROPOFF, VIA, END, BREAK, SKIPPED = range(7)
"""A stop's action. A route is a HEAD, where the car can next change course, then its stops, and
last any END at the driver's destination or depot. A SKIPPED stop's rider will not come.
A BREAK is a visit but no stop: the schedule finds its place anew for each route."""

NO_REST, AFTER_SHIFT, BEFORE_SHIFT, BEFORE_DRIVE, AFTER_DRIVE = range(5)
"""A stop's `rest`: whether the driver's break follows it, here or at the next stop's place."""

WORK, BLINK = range(2)
"""In `Plan.notes`: a count of the steps taken, and what chooses the ways to overlook, or 0."""

UNKNOWN, OPEN, ABOARD, ARRIVED, SPLIT, REFUSED, CANCELLED = range(7)
"""A leg's status. An OPEN leg may have a car. A SPLIT one was replaced by a chain of legs."""

FIXED, KEPT, UNSEEN, FREE, NO_STOP_AT_ORIGIN, NO_STOP_AT_DESTINATION = range(6)
"""A leg's `walks`. Its two ends stay where they are, or as in an earlier plan; or its spots are
still to be looked up; or a search may choose among them; or it has none."""

OFF_DUTY, ON_DUTY, SILENT = range(3)

Tiny = Annotated[Int, np.int8, 0]
Short = Annotated[Int, np.int32, 0]
Row = Annotated[Int, np.int32, NOBODY]
Upper = Annotated[Int, np.int64, NEVER]
Lower = Annotated[Int, np.int64, -NEVER]
Yes = Annotated[Flag, np.bool_, True]
Degrees = Annotated[Real, np.float64, np.nan]


class _Stop(Record, Generic[Int, Real, Flag]):
    action: Tiny[Int]
    leg: Row[Int]
    place: Row[Int]
    opens: Lower[Int]
    closes: Upper[Int]
    dwell: Short[Int]
    change: Short[Int]  # In the load.
    takes_space: Flag
    max_ride: Short[Int]  # At a dropoff, or 0.
    ideal: Int  # Delay counts from here, and each second of it costs `weight`.
    weight: Real
    end_cost: Real  # To expect later, if the route ends here.
    has_preferences: Flag
    # The rest follows from the order of the stops.
    seconds: Row[Int]  # From the stop before.
    meters: Short[Int]
    park: Short[Int]
    parked: Flag  # Afterwards.
    back: Annotated[Int, np.int16, 0]  # How many stops before a dropoff with a limit its pickup is.
    spare: Short[Int]  # How much longer the way here may be, for the limits of those aboard.
    rest: Tiny[Int]
    earliest: Int  # From here to `latest`, it keeps its own window and all the others.
    latest: Int
    time: Int  # When it is planned.
    load: Short[Int]  # Afterwards: see `room`.


class _Leg(Record, Generic[Int, Real, Flag]):
    """A ride in one car. A rider's whole trip is a leg too, whose `after` starts any chain."""

    person: Row[Int]
    rider: Row[Int]  # The row of the whole trip.
    before: Row[Int]
    after: Row[Int]
    number: Short[Int]
    origin_lat: Degrees[Real]
    origin_lon: Degrees[Real]
    destination_lat: Degrees[Real]
    destination_lon: Degrees[Real]
    origin: Row[Int]
    destination: Row[Int]
    off_map: Flag  # The map has changed since the booking.
    seconds: Short[Int]  # Of the direct way.
    meters: Short[Int]
    direct: Short[Int]  # Its time in the traffic, from when the rider is ready.
    party: Short[Int]
    wheelchairs: Short[Int]
    takes_space: Flag
    max_transfers: Short[Int]
    pinned: Int  # The only driver's name, or 0.
    booking: Int  # A hash of its own id, or of its whole party's.
    outward: Int  # Likewise of its outward ride's.
    mate: Row[Int]  # The next of the rides that are all served or none.
    alone: Flag
    has_preferences: Flag
    # Time.
    known: Int
    latest: Upper[Int]  # These two are the rider's own.
    latest_pickup: Upper[Int]
    earliest_arrival: Lower[Int]
    max_ride: Upper[Int]
    board_time: Short[Int]
    alight_time: Short[Int]
    ready: Int  # The first moment of boarding, if no earlier leg is late.
    pickup_by: Upper[Int]
    deadline: Int
    area_opens: Lower[Int]  # Not before the service opens, or an outward ride has ended.
    area_closes: Upper[Int]
    opens: Int  # Boarding between these two can keep every limit.
    closes: Int
    ideal: Int
    picked_up: Upper[Int]
    dropped_off: Upper[Int]
    # Walks. The origin and the destination are the meeting points, and the times are for those.
    walks: Tiny[Int]
    max_walk: Short[Int]
    most_walking: Short[Int]  # At both ends together.
    walk_to: Short[Int]
    walk_from: Short[Int]
    spots: Row[Int]  # Where its spots start: first those for the pickup.
    pickup_spots: Tiny[Int]
    dropoff_spots: Tiny[Int]
    told: Flag
    told_origin: Row[Int]
    told_destination: Row[Int]
    # Worth.
    fare: Int
    pay: Int
    max_fare: Upper[Int]
    priority: Int
    prize: Real  # For serving it.
    limit: Real  # On the cost of the driving that it adds.
    weight: Real
    end_cost: Real
    # The plan, and what the rider was told.
    status: Tiny[Int]
    car: Row[Int]
    cost: Real  # These two are what it added when it was placed.
    added_meters: Short[Int]
    promised_car: Row[Int]
    promised_pickup: Upper[Int]
    locked: Flag
    requeued: Flag  # A driver of theirs dropped out.
    won_by: Row[Int]  # These four are from its last auction: the car, its pay, and a person.
    price: Int
    runner_up: Row[Int]
    runner_up_meters: Short[Int]
    recovery: Tiny[Int]  # Why it had to change cars in this round.
    warned: Lower[Int]  # The arrival that the last warning was based on.
    # The search's notes.
    slot: Row[Int]  # Its row in the present shortlists.
    urge: Real  # Added to its prize while it stays unserved.
    retry: Lower[Int]  # Transfers are not tried again before this.
    obstacle: Tiny[Int]  # How near it has come to being served, and the word that stood in the way.
    word: Int


class _Spot(Record, Generic[Int, Real]):
    """A place where a rider could be met or left, after or before a walk of so many seconds."""

    place: Row[Int]
    seconds: Short[Int]
    lat: Real
    lon: Real


class _Car(Record, Generic[Int, Real, Flag]):
    """A driver on one shift."""

    person: Row[Int]
    origin_lat: Degrees[Real]
    origin_lon: Degrees[Real]
    destination_lat: Degrees[Real]
    destination_lon: Degrees[Real]
    known: Lower[Int]
    starts: Int
    latest: Upper[Int]
    seats: Short[Int]
    seats_per_wheelchair: Short[Int]
    pooling: Yes[Flag]
    fixed_cost: Int
    use_cost: Real  # What its first rider adds.
    has_limits: Flag  # Either of the next two.
    max_shift: Upper[Int]
    break_time: Int  # 0 once it is taken.
    break_earliest: Int
    break_latest: Upper[Int]
    has_end: Flag
    carpool: Flag  # Its end is the driver's own destination, not a depot.
    own_seconds: Short[Int]
    own_meters: Int
    # The driver's conditions, and what is waived because it can no longer be had.
    has_conditions: Flag
    metered: Flag  # Whether its meters matter.
    max_detour: Upper[Int]
    min_pay_per_km: Int
    bid: Int  # In an auction it takes the place of that, and holds for each ride by itself.
    min_profit: Lower[Int]
    waived_seconds: Int
    waived_meters: Int
    waived_profit: Real
    waived_shift: Int
    waived_break: Flag
    # What it has done, up to its last stop at `anchor`.
    duty: Tiny[Int]
    started: Flag  # It is away from its origin or depot.
    left: Upper[Int]
    used: Flag
    carried: Short[Int]  # Legs that have ended.
    done: Flag  # It takes no more riders.
    aboard: Short[Int]
    anchor: Row[Int]
    driven_seconds: Int
    driven_meters: Int
    paid: Int
    surplus: Int  # Of its riders' fares over `min_profit`.
    # Its way since: to the route's head and, if it has said so, on to `heading`.
    lead_seconds: Short[Int]
    lead_meters: Short[Int]
    heading: Row[Int]
    arrives: Upper[Int]
    rest_seconds: Short[Int]
    rest_meters: Short[Int]
    # Its last report in coordinates, when it was bound for `course`.
    lat: Real
    lon: Real
    heard: Int
    course: Row[Int]
    between_stops: Flag
    moved: Flag  # The head is not yet there.
    off_map: Flag
    # Its route is `count` stops from `first`, with `room` for more. With none it may have a `goal`.
    first: Short[Int]
    count: Short[Int]
    room: Short[Int]
    goal: Row[Int]
    goal_lat: Real
    goal_lon: Real
    goal_time: Int
    version: Short[Int]  # Changes with the route.
    edits: Short[Int]
    cost: Real
    rides: Short[Int]  # In the whole shift.
    limited: Flag  # The shift or a ride on it has a limit.
    space_taken: Flag
    planned_seconds: Int  # These four are for the whole shift.
    planned_meters: Int
    planned_pay: Int
    planned_surplus: Int
    has_preferences: Flag  # The driver's conditions, or a rider's.
    valid: Flag
    relaxed: Flag  # Something on it is skipped, late or waived.
    side: Tiny[Int]  # Which thread of the search may change it.


class _Person(Record, Generic[Int, Flag]):
    """Words are hashes. A person's tags, needs and avoids lie end to end in `Plan.words`."""

    name: Int
    circle: Int
    circle_only: Flag
    identity: Int  # Equal for the rides and shifts of one person, or 0.
    same: Row[Int]  # The next of those, if the person both rides and drives.
    leg: Row[Int]
    car: Row[Int]
    tags: Short[Int]
    needs: Short[Int]
    avoids: Short[Int]
    end: Short[Int]


class _Word(Record, Generic[Int]):
    hash: Int


class _Rules(Record, Generic[Int, Real, Flag]):
    park_time: Int
    shortcuts: Flag  # A way by another stop may be the quicker.
    times_add_up: Flag  # A drive takes as long whenever it starts.
    epoch: Int  # From when a screen counts free-flow time.
    has_ties: Flag
    balance: Real
    has_priorities: Flag
    lowest_priority: Int
    circle_bonus: Real
    cents_per_meter: Real
    by_meters: Flag
    pooling: Flag
    gate_profit: Flag


class _Option(Record, Generic[Int, Real]):
    """The cheapest way to put a leg into a version of a car: after stops `i` and `j`."""

    car: Row[Int]
    version: Row[Int]
    i: Short[Int]
    j: Short[Int]
    cost: Real
    floor: Real  # Only ways that cost less were looked for.
    driving: Real
    seconds: Short[Int]
    meters: Short[Int]
    pickup: Int
    arrival: Int


Stop = _Stop[int, float, bool]
Stops = _Stop[Ints, Floats, Bools]
Leg = _Leg[int, float, bool]
Legs = _Leg[Ints, Floats, Bools]
Spot = _Spot[int, float]
Spots = _Spot[Ints, Floats]
Car = _Car[int, float, bool]
Cars = _Car[Ints, Floats, Bools]
Person = _Person[int, bool]
People = _Person[Ints, Bools]
Word = _Word[int]
Words = _Word[Ints]
Rules = _Rules[int, float, bool]
RuleColumns = _Rules[Ints, Floats, Bools]
Option = _Option[int, float]
Options = _Option[Ints, Floats]


@by_reference
class Plan(NamedTuple):
    """All that kernels know."""

    legs: Array[Leg]
    cars: Array[Car]
    stops: Array[Stop]
    people: Array[Person]
    words: Array[Word]
    rules: Array[Rules]
    metric: Metric
    traffic: Traffic
    """As planned: with any margin."""
    space: Ints
    """For each person and kind of room other than seats: what they take, or their car has."""
    space_taken: Ints
    """Likewise after each stop."""
    trial: Array[Stop]
    """This and the rest are for one thread to work in."""
    ways: Array[Option]
    notes: Ints
