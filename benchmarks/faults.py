"""The faults that `benchmarks.planted_faults` plants.

For each source file and test file: a name, the text, what replaces it, and the tests to run, as
for pytest's `-k`.
"""

ROUTES, BOOKINGS = "routing/test_edges.py", "dispatch/test_edges.py"
INSERTION, MONEY = "routing/test_insertion.py", "dispatch/test_money.py"

# fmt: off
FAULTS = {
    ("service/server.py", "service/test_limits.py"): [
        ("the service doubles max_delay", "replace(settings, threads=threads)",
         "replace(settings, threads=threads, max_delay=2 * settings.max_delay)", "max_delay"),
        ("the service ignores stop time", "replace(settings, threads=threads)",
         "replace(settings, threads=threads, stop_time=0)", "stop_time"),
    ],
    ("routing/schedule.py", ROUTES): [
        ("a stop may not be at its last second", "stop.earliest <= stop.closes",
         "stop.earliest < stop.closes", "an_arrival"),
        ("a stop may be a second late", "stop.earliest <= stop.closes",
         "stop.earliest <= stop.closes + 1", "an_arrival"),
        ("parking takes no time", "leaves, stop.seconds) + stop.park",
         "leaves, stop.seconds)", "an_arrival"),
        ("alighting takes as long as boarding", "stop.max_ride = leg.alight_time,",
         "stop.max_ride = leg.board_time,", "way_home"),
        ("a dropoff ignores earliest_arrival", "stop.closes = leg.earliest_arrival,",
         "stop.closes = leg.opens,", "waits_for_its_window"),
    ],
    ("routing/limits.py", ROUTES): [
        ("a ride may not last its limit", "if spare < 0:", "if spare <= 0:", "a_ride_counts"),
        ("a ride counts its own boarding", "route[k].max_ride - pickup.dwell",
         "route[k].max_ride", "put_off"),
        ("a shift may be a second longer", "car.max_shift + car.waived_shift",
         "car.max_shift + car.waived_shift + 1", "a_shift"),
        ("a break may not begin at its last second", "begins > car.break_latest",
         "begins >= car.break_latest", "a_break"),
        ("a break is a second short", "= begins + car.break_time,",
         "= begins + car.break_time - 1,", "a_break"),
        ("a break before the shift starts too soon", "car.break_earliest + car.break_time)",
         "start + car.break_time)", "a_break"),
        ("a break after the shift starts too late", "leaves > car.break_latest and",
         "leaves > car.break_latest + 1 and", "a_break"),
        ("a break with riders aboard", " or stop.load or ", " or ", "a_break"),
    ],
    ("routing/insertion.py", INSERTION): [
        ("< for <= at a deadline", "arrival <= deadline", "arrival < deadline", "windows"),
        ("< for <= at the next stop", "onward <= after.latest", "onward < after.latest", "windows"),
        ("the next stop may be a second late", "onward <= after.latest",
         "onward <= after.latest + 1", "windows"),
        ("a pickup may not be at its last second", "if pickup > leg.closes:",
         "if pickup >= leg.closes:", "windows"),
        ("< for <= at another's ride limit", "longest <= after.spare", "longest < after.spare",
         "max_ride"),
        ("no parking at the next stop", "onward += parking(plan, True, on_seconds, on_meters)",
         "pass", "park_time"),
        ("seats count only at the pickup", " or stops[k].load > spare:", ":", "windows"),
        ("luggage counts only at the pickup", "has_space(plan, car, leg, j + 1)",
         "has_space(plan, car, leg, i)", "space"),
        ("a matrix has no short cuts", "NEVER, not rules.shortcuts", "NEVER, True", "short_cuts"),
    ],
    ("routing/room.py", ROUTES): [
        ("a seat too many", "(car.seats + 1) * SEAT", "(car.seats + 2) * SEAT", "every_seat"),
        ("a wheelchair folds no seats", "(car.seats_per_wheelchair - 1)", "-1", "wheelchair"),
        ("the last bag does not fit", "kind] <= plan.space[car.person, kind]",
         "kind] < plan.space[car.person, kind]", "luggage"),
        ("others' bags take no room", "fits &= taken + plan.space", "fits &= plan.space",
         "luggage"),
        ("a driver's pooling is ignored", "alone or not car.pooling", "alone", "one_party"),
    ],
    ("routing/pay.py", ROUTES): [
        ("a detour may not be as long as allowed", "seconds) > car.waived_seconds",
         "seconds) >= car.waived_seconds", "a_detour"),
        ("a cent of least pay is missing", "1000 * pay //", "1000 * (pay + 1) //", "least_pay"),
        ("a cent of least profit is missing", "leg.fare - car.min_profit",
         "leg.fare + 1 - car.min_profit", "least_profit"),
        ("a cancellation waives least pay for good", "car.waived_meters = max(",
         "car.waived_meters = 10**6 * max(", "waives"),
    ],
    ("dispatch/intake.py", BOOKINGS): [
        ("a wait may be a second longer", "walk + settings.max_wait",
         "walk + settings.max_wait + 1", "longest_wait"),
        ("a delay may be a second longer", "start + legs.direct + delay",
         "start + legs.direct + delay + 1", "longest_delay"),
        ("max_wait binds a rider with a latest", "np.where(own, legs.latest_pickup,",
         "np.where(False, legs.latest_pickup,", "own_latest"),
        ("a ride limit loses its added time", "1e-6) + more", "1e-6)", "ride_limit"),
        ("a ride with no latest has no end", "np.where(open_ended,", "np.where(False,",
         "only_a_latest_pickup"),
    ],
    ("dispatch/intake.py", ROUTES): [
        ("least pay counts the commission", "fare, quotes.driver_pay(tariff, fare)", "fare, fare",
         "least_pay"),
    ],
    ("dispatch/bookings.py", BOOKINGS): [
        ("a pickup locks a second late", "pickups <= now +", "pickups < now +", "lock_time"),
        ("a quote of max_fare is declined", "legs.fare[riders] > legs.max_fare",
         "legs.fare[riders] >= legs.max_fare", "max_fare"),
        ("a rider is refused a round early", "legs.closes[rows] < next_round",
         "legs.closes[rows] <= next_round", "window_closes"),
    ],
    ("dispatch/surge.py", BOOKINGS): [
        ("demand ends a second early", "(age <= WINDOW)", "(age < WINDOW)", "five_minutes"),
        ("a booking ahead is demand", " & _is_soon(some)", "", "five_minutes"),
        ("a party counts as one", "(counted * some.party)", "counted", "five_minutes"),
        ("a later shift's seats count", "<= now + WINDOW", "<= now + WINDOW + 1", "five_minutes"),
        ("taken seats count as free", " - state.stops.load[rows.first[cars]] // SEAT", "",
         "taken_seat"),
    ],
    ("pricing/quotes.py", "pricing/test_quotes.py"): [
        ("least pay per km is rounded down", "math.ceil(", "math.floor(", "least_pay"),
        ("half a cent is rounded down", "(0.5 + 1e-6)", "0.5", "half_a_cent"),
        ("riding alone earns the discount", "0.0, tariff.share_discount)",
         "tariff.share_discount, tariff.share_discount)", "discount"),
    ],
    ("pricing/settlement.py", "pricing/test_settlement.py"): [
        ("a second leg is paid in full again", " - sum(share.pay for share in earlier)", "",
         "a_transfer"),
    ],
    ("pricing/sharing.py", "pricing/test_sharing.py"): [
        ("tolls are charged per tour", "None, toll)", "None, route.tolls)", "over_its_tours"),
        ("least pay is rounded down", "math.ceil(", "math.floor(", "rounded_up"),
        ("a share may pass the quote", "min(share, ride.ceiling)", "share", "no_toll_lifts"),
    ],
    ("service/settling.py", MONEY): [
        ("the service loses tolls", "0 if car.tolls_shared else shift.tolls", "0", "tolls"),
        ("the service settles tolls on the first tour",
         " or (car.shift.tolls and not car.tolls_shared)", "", "tolls"),
        ("the service settles a carpool per tour", "if car.shift.carpool or (", "if (",
         "way_home"),
        ("a tour starts where the shift did", "(start.lat, start.lon) if car.tolls_shared",
         "(start.lat, start.lon) if False", "as_it_empties"),
    ],
    ("service/settling.py", "dispatch/test_recovery.py"): [
        ("a driver keeps the ceiling and the share", "fare - ride.legs[number - 1].fare", "fare",
         "costs_are_shared"),
    ],
}
# fmt: on
