"""Who is calling: the operator's key, and the tokens of riders and drivers."""

import base64
import hmac
from typing import Literal, NamedTuple

from jitney.service.records import CarRecord


class Caller(NamedTuple):
    """For a rider, `id` is the ride's. A driver's token is good for one `shift`."""

    role: Literal["operator", "rider", "driver"]
    id: str = ""
    shift: str = ""

    @classmethod
    def driving(cls, car: CarRecord) -> "Caller":
        """The driver of a car."""
        return cls("driver", car.id, car.shift.id)


OPERATOR = Caller("operator")
TOKEN_PREFIX = b"jt."


def issue(caller: Caller, secret: bytes) -> str:
    """A token. It is signed rather than stored, so a repeated request gets the same one."""
    claim = _encode(f"{caller.role}:{caller.shift}:{caller.id}".encode())
    return _signed(claim, secret).decode()


def verify(token: bytes, secret: bytes) -> Caller | None:
    """Whom a token was issued to, or None if it never was."""
    claim = token.removeprefix(TOKEN_PREFIX).partition(b".")[0]
    if not hmac.compare_digest(token, _signed(claim, secret)):
        return None
    role, shift, name = base64.urlsafe_b64decode(claim + b"==").decode().split(":", 2)
    return Caller("rider" if role == "rider" else "driver", name, shift)


def _signed(claim: bytes, secret: bytes) -> bytes:
    return TOKEN_PREFIX + claim + b"." + _encode(hmac.digest(secret, claim, "sha256"))


def _encode(data: bytes) -> bytes:
    return base64.urlsafe_b64encode(data).rstrip(b"=")
