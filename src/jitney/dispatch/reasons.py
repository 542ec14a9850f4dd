"""Why a rider is not served, as a code and as a sentence."""

from enum import StrEnum

import numpy as np

from jitney.dispatch import service_area
from jitney.model.spans import span
from jitney.pricing.quotes import least_pay_per_km
from jitney.roads.traffic import DAY, Traffic
from jitney.routing import compatibility
from jitney.routing.records import NEVER, NO_STOP_AT_DESTINATION, NO_STOP_AT_ORIGIN, NOBODY, Leg
from jitney.routing.state import State
from jitney.search import diagnosis, ties


class Reason(StrEnum):
    """The codes. Of all the cars, the one that came nearest to taking the rider decides."""

    WINDOW_TOO_SHORT = "window_too_short"
    NO_DRIVER = "no_driver"
    PARTY_TOO_LARGE = "party_too_large"
    OUT_OF_REACH = "out_of_reach"
    DRIVER_DEADLINE = "driver_deadline"
    SEATS_TAKEN = "seats_taken"
    PREFERENCE = "preference"
    UNPROFITABLE = "unprofitable"
    NO_SAVING = "no_saving"
    PASSED_OVER = "passed_over"
    OVER_MAX_FARE = "over_max_fare"
    OTHER_RIDE = "other_ride"
    NO_MEETING_POINT = "no_meeting_point"
    OUTSIDE_AREA = service_area.OUTSIDE_AREA
    OUTSIDE_HOURS = service_area.OUTSIDE_HOURS
    # The rest come only with real drivers.
    NO_SHOW = "no_show"
    DRIVER_LEFT = "driver_left"
    DRIVER_LATE = "driver_late"
    DRIVER_SILENT = "driver_silent"


_PLAIN = {
    diagnosis.NO_DRIVER: (Reason.NO_DRIVER, "no driver was on duty"),
    diagnosis.UNTRIED: (
        Reason.WINDOW_TOO_SHORT,
        "their own window is too short: it closed before the next matching round",
    ),
    diagnosis.OUT_OF_REACH: (Reason.OUT_OF_REACH, "no driver could reach them in time"),
    diagnosis.DRIVER_DEADLINE: (
        Reason.DRIVER_DEADLINE,
        "no driver who could reach them in time could also keep to their own trip, shift and break",
    ),
    diagnosis.TAKEN: (
        Reason.SEATS_TAKEN,
        "the seats or the time of the drivers who could have taken them went to other riders",
    ),
}

_CARS_SHORT = "cars were short, and the time that this ride takes would have cost others theirs"

_IN_TRAFFIC = ", and to the rider's max_ride, which the traffic rules out for part of their window"

_PREFERENCES = {
    compatibility.NEEDS: "they need '{}', which no driver who could take them offers",
    compatibility.DRIVER_NEEDS: "a driver who could take them needs riders with the tag '{}'",
    compatibility.AVOID: "they avoid '{}', whom they would meet in a car that could take them",
    compatibility.AVOIDED: "someone in a car that could take them has them in their avoid list",
    compatibility.CIRCLE: "members of the circle '{}' ride only with each other (circle_only)",
    compatibility.ALONE: "they ride alone, and the cars that could take them carry others",
    compatibility.DETOUR: "the detour is longer than the driver's max_detour",
    compatibility.PAY: "the pay for the detour is below the driver's least (min_pay_per_km)",
    compatibility.SELF: "they, or the driver who could take them, would drive and ride at once",
    compatibility.PROFIT: "the profit is below the driver's min_profit",
}

_OUTBID = "the drivers who could take them bid more than the {:.2f} that their quote leaves"


def explain(state: State, row: int) -> tuple[Reason, str]:
    """The reason for a leg that has been diagnosed, or whose window is empty."""
    reason, sentence = _explain(state, row)
    if state.margin > 1 and reason in (Reason.OUT_OF_REACH, Reason.DRIVER_DEADLINE):
        sentence += f", with drives planned {state.margin - 1:.0%} slower for --on-time"
    if state.legs.requeued[row]:
        return Reason.DRIVER_LEFT, f"their driver dropped out, and then {sentence}"
    if pinned := int(state.legs.pinned[row]):
        sentence += f" (they are pinned to {state.spellings.get(pinned)!r})"
    return reason, sentence


def _explain(state: State, row: int) -> tuple[Reason, str]:
    leg: Leg = state.legs.rows[row]
    obstacle = int(leg.obstacle)
    if found := state.ruled_out.get(int(leg.person)):
        return Reason(found[0]), found[1]
    if leg.off_map:
        return Reason.OUT_OF_REACH, "the map no longer covers their trip"
    if leg.fare > leg.max_fare:
        amounts = f"{leg.fare / 100:.2f} is over their max_fare of {leg.max_fare / 100:.2f}"
        return Reason.OVER_MAX_FARE, f"the quote of {amounts}"
    if leg.walks in (NO_STOP_AT_ORIGIN, NO_STOP_AT_DESTINATION):
        end = "origin" if leg.walks == NO_STOP_AT_ORIGIN else "destination"
        return Reason.NO_MEETING_POINT, (
            f"no meeting point is within a walk of {leg.max_walk} s of their {end}; "
            "add one, raise max_walk, or give them a max_walk of 0 for door to door"
        )
    if leg.closes < leg.opens or _is_too_long(state, leg):
        return Reason.WINDOW_TOO_SHORT, _too_short(state, leg)
    if leg.mate != NOBODY and (other := ties.hindrance(state, row)) != NOBODY:
        name = state.names[state.legs.person[other]]
        return Reason.OTHER_RIDE, f"it goes together with {name!r}, which cannot be served"
    if obstacle == diagnosis.PARTY and leg.takes_space:
        taken = zip(state.space_kinds, state.space[leg.person].tolist(), strict=True)
        room = " and ".join(_room(kind, amount) for kind, amount in taken if amount)
        return Reason.PARTY_TOO_LARGE, f"a party of {leg.party} with {room} fits no car on duty"
    if obstacle == diagnosis.PARTY:
        hint = "with split, it may use several"
        return Reason.PARTY_TOO_LARGE, f"a party of {leg.party} fits no car on duty; {hint}"
    if obstacle == diagnosis.OUT_OF_REACH and leg.party > 1:
        return Reason.OUT_OF_REACH, f"no driver with {leg.party} seats could reach them in time"
    if obstacle == diagnosis.DRIVER_DEADLINE and _is_too_long(state, leg, at_times=True):
        return Reason.DRIVER_DEADLINE, _PLAIN[obstacle][1] + _IN_TRAFFIC
    if obstacle in _PLAIN:
        return _PLAIN[obstacle]
    if obstacle == diagnosis.NO_GAIN:
        return _no_gain(state, leg)
    base = (
        diagnosis.PREFERENCE
        if obstacle > diagnosis.PREFERENCE
        else diagnosis.PREFERENCE_OF_BUSY_CAR
    )
    if obstacle - base == compatibility.PAY and state.by_auction:
        return Reason.PREFERENCE, _OUTBID.format(leg.pay / 100)
    if obstacle - base == compatibility.PAY and leg.word == least_pay_per_km(state.settings.tariff):
        return Reason.PREFERENCE, "their share of the costs would not cover the driver's detour"
    return Reason.PREFERENCE, _PREFERENCES[obstacle - base].format(
        state.spellings.get(int(leg.word))
    )


def _room(kind: str, amount: int) -> str:
    if kind == "wheelchairs":
        return f"{amount} wheelchair{'s' * (amount > 1)}"
    return f"{kind.removeprefix('space_')} that take{'s' * (kind[-1] != 's')} room for {amount}"


def _rides(state: State, leg: Leg, traffic: Traffic) -> list[int]:
    """How long the direct ride takes, for a pickup in each minute of their window."""
    if state.traffic.free:
        leaves = np.array([leg.opens])
    else:
        last = min(leg.closes if leg.closes >= leg.opens else leg.pickup_by, leg.deadline)
        last = min(max(last, leg.opens), leg.opens + DAY)
        leaves = np.append(np.arange(leg.opens, last, 60), last) + leg.board_time
    return (traffic.arrivals(leaves, leg.seconds) - leaves + state.settings.park_time).tolist()


def _is_too_long(state: State, leg: Leg, *, at_times: bool = False) -> bool:
    """Whether the direct ride is over their `max_ride`, whenever they board or only at times."""
    if leg.max_ride >= NEVER:
        return False
    return bool((max if at_times else min)(_rides(state, leg, state.planned)) > leg.max_ride)


def _too_short(state: State, leg: Leg) -> str:
    if _is_too_long(state, leg):
        ride = _with_margin(
            state, *(min(_rides(state, leg, t)) for t in (state.traffic, state.planned))
        )
        return f"the ride takes {ride}, and they may be aboard for only {span(leg.max_ride)}"
    if leg.outward and leg.ready <= leg.closes < leg.area_opens:
        return "the ride home would have to leave before its outward ride can arrive"
    if leg.earliest_arrival > leg.deadline or leg.pickup_by < leg.opens:
        return "their limits on the pickup, the ride and the arrival leave no time that keeps all"
    rides = (_rides(state, leg, t)[0] + leg.board_time for t in (state.traffic, state.planned))
    allowed = span(max(leg.deadline - leg.opens, 0))
    return f"their own window is too short: {allowed} for a ride of {_with_margin(state, *rides)}"


def _with_margin(state: State, expected: int, planned: int) -> str:
    return span(expected) + f", or {span(planned)} with the margin of --on-time" * (
        state.margin > 1
    )


def _no_gain(state: State, leg: Leg) -> tuple[Reason, str]:
    settings = state.settings
    if state.by_auction:
        return Reason.PASSED_OVER, "a car had room, but the auction brought no bid within the quote"
    if settings.profit_function is not None:
        return Reason.UNPROFITABLE, "the profit function gives the ride too little value"
    if not state.by_meters and leg.limit < np.inf:
        return Reason.PASSED_OVER, _CARS_SHORT
    if settings.policy == "paper" or not state.by_meters:
        return Reason.PASSED_OVER, "a car had room, but the policy did not choose it"
    if settings.objective == "distance":
        return Reason.NO_SAVING, "the ride would add more driving than it saves"
    return Reason.UNPROFITABLE, "the ride would lose money: its driving costs more than its fare"
