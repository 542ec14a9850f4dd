"""Why a rider is not served, as a code and as a sentence."""

from enum import StrEnum

from jitney.routing import compatibility
from jitney.routing.records import Leg
from jitney.routing.state import State
from jitney.search import diagnosis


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
        "no driver who could reach them in time could also finish their own trip or shift in time",
    ),
    diagnosis.TAKEN: (
        Reason.SEATS_TAKEN,
        "the seats or the time of the drivers who could have taken them went to other riders",
    ),
}

_PREFERENCES = {
    compatibility.NEEDS: "they need '{}', which no driver who could take them offers",
    compatibility.DRIVER_NEEDS: "a driver who could take them needs riders with the tag '{}'",
    compatibility.AVOID: "they avoid '{}', whom they would meet in a car that could take them",
    compatibility.AVOIDED: "someone in a car that could take them has them in their avoid list",
    compatibility.CIRCLE: "members of the circle '{}' ride only with each other (circle_only)",
    compatibility.ALONE: "they ride alone, and the cars that could take them carry others",
    compatibility.DETOUR: "the detour is longer than the driver's max_detour",
    compatibility.PAY: "the pay for the detour is below the driver's least (min_pay_per_km)",
    compatibility.PROFIT: "the profit is below the driver's min_profit",
}


def explain(state: State, row: int) -> tuple[Reason, str]:
    """The reason for a leg that has been diagnosed, or whose window is empty."""
    reason, sentence = _explain(state, row)
    if state.legs.requeued[row]:
        return Reason.DRIVER_LEFT, f"their driver dropped out, and then {sentence}"
    return reason, sentence


def _explain(state: State, row: int) -> tuple[Reason, str]:
    leg: Leg = state.legs.rows[row]
    obstacle = int(leg.obstacle)
    if leg.off_map:
        return Reason.OUT_OF_REACH, "the map no longer covers their trip"
    if leg.closes < leg.opens:
        allowed, needed = leg.deadline - leg.opens, leg.seconds + state.settings.stop_time
        detail = f"their own window is too short: {max(allowed, 0)} s for a ride of {needed} s"
        return Reason.WINDOW_TOO_SHORT, detail
    if obstacle == diagnosis.PARTY:
        return Reason.PARTY_TOO_LARGE, f"a party of {leg['party']} fits no car on duty"
    if obstacle == diagnosis.OUT_OF_REACH and leg.party > 1:
        return Reason.OUT_OF_REACH, f"no driver with {leg['party']} seats could reach them in time"
    if obstacle in _PLAIN:
        return _PLAIN[obstacle]
    if obstacle == diagnosis.NO_GAIN:
        return _no_gain(state)
    base = (
        diagnosis.PREFERENCE
        if obstacle > diagnosis.PREFERENCE
        else diagnosis.PREFERENCE_OF_BUSY_CAR
    )
    return Reason.PREFERENCE, _PREFERENCES[obstacle - base].format(
        state.spellings.get(int(leg.word))
    )


def _no_gain(state: State) -> tuple[Reason, str]:
    settings = state.settings
    if settings.profit_function is not None:
        return Reason.UNPROFITABLE, "the profit function gives the ride too little value"
    if settings.policy == "paper" or settings.objective == "riders":
        return Reason.PASSED_OVER, "a car had room, but the policy did not choose it"
    if settings.objective == "distance":
        return Reason.NO_SAVING, "the ride would add more driving than it saves"
    return Reason.UNPROFITABLE, "the ride would lose money: its driving costs more than its fare"
