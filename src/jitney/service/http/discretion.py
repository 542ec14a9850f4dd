"""What a token is told of a reason. The full one is written for the staff."""

from jitney.dispatch.reasons import Reason
from jitney.service.access import Caller
from jitney.service.http.answers import Json

_GENERAL = {
    Reason.PREFERENCE: "no car that could take them suits everyone's preferences",
    Reason.OTHER_RIDE: "it goes together with a ride that is not taking place",
    Reason.DRIVER_LEFT: "their driver dropped out",
}
"""For the codes whose sentence may tell who else travels, or what they wish."""


def told(caller: Caller, answer: Json) -> Json:
    """A ride, an event or a receipt. A reason with no code is one that the staff typed."""
    if caller.is_staff or answer["reason"] is None:
        return answer
    code = answer.get("reason_code")
    return answer | {"reason": _GENERAL.get(code, answer["reason"]) if code else None}
