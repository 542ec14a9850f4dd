"""Why a rider is not served, as a code and as a sentence."""

from enum import StrEnum

from jitney.dispatch import diagnosis, wishes
from jitney.dispatch.state import State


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


_PLAIN = {
    diagnosis.NO_DRIVER: (Reason.NO_DRIVER, "no driver was on duty"),
    diagnosis.BETWEEN_ROUNDS: (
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

_WISHES = {
    wishes.NEEDS: "they need '{}', which no driver who could take them offers",
    wishes.DRIVER_NEEDS: "a driver who could take them needs riders with the tag '{}'",
    wishes.AVOID: "they avoid '{}', whom they would meet in a car that could take them",
    wishes.AVOIDED: "someone in a car that could take them has them in their avoid list",
    wishes.CIRCLE: "members of the circle '{}' ride only with each other (circle_only)",
    wishes.ALONE: "they ride alone, and the cars that could take them carry others",
    wishes.DETOUR: "the detour is longer than the driver's max_detour",
    wishes.PAY: "the pay for the detour is below the least that the driver takes (min_pay_per_km)",
    wishes.PROFIT: "the profit is below the driver's min_profit",
}


def explain(state: State, row: int) -> tuple[Reason, str]:
    """The reason for a leg that has been diagnosed, or whose window is empty."""
    leg = state.legs[row]
    obstacle = int(leg["obstacle"])
    if leg["closes"] < leg["opens"]:
        allowed, needed = leg["deadline"] - leg["opens"], leg["seconds"] + state.settings.stop_time
        detail = f"their own window is too short: {max(allowed, 0)} s for a ride of {needed} s"
        return Reason.WINDOW_TOO_SHORT, detail
    if obstacle == diagnosis.PARTY:
        return Reason.PARTY_TOO_LARGE, f"a party of {leg['party']} fits no car on duty"
    if obstacle == diagnosis.OUT_OF_REACH and leg["party"] > 1:
        return Reason.OUT_OF_REACH, f"no driver with {leg['party']} seats could reach them in time"
    if obstacle in _PLAIN:
        return _PLAIN[obstacle]
    if obstacle == diagnosis.NO_GAIN:
        return _no_gain(state)
    base = diagnosis.WISH if obstacle > diagnosis.WISH else diagnosis.WISH_OF_BUSY_CAR
    return Reason.PREFERENCE, _WISHES[obstacle - base].format(state.spellings.get(int(leg["word"])))


def _no_gain(state: State) -> tuple[Reason, str]:
    settings = state.settings
    if settings.profit_function is not None:
        return Reason.UNPROFITABLE, "the profit function gives the ride too little value"
    if settings.policy == "paper" or settings.objective == "riders":
        return Reason.PASSED_OVER, "a car had room, but the policy did not choose it"
    if settings.objective == "distance":
        return Reason.NO_SAVING, "the ride would add more driving than it saves"
    return Reason.UNPROFITABLE, "the ride would lose money: its driving costs more than its fare"
