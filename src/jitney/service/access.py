"""Who is calling: the keys of the operator and their staff, and riders' and drivers' tokens."""

import base64
import hashlib
import hmac
import secrets
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

from jitney.service.records import CarRecord
from jitney.service.store.shelf import Shelf

StaffRole = Literal["admin", "dispatcher"]


class Caller(NamedTuple):
    """`id` is that of the key, the ride or the driver. A driver's token is good for one `shift`."""

    role: StaffRole | Literal["rider", "driver"]
    id: str = ""
    shift: str = ""

    @classmethod
    def driving(cls, car: CarRecord) -> "Caller":
        """The driver of a car."""
        return cls("driver", car.id, car.shift.id)

    @property
    def is_staff(self) -> bool:
        """Whether they hold a key, which reaches every ride and driver."""
        return self.role in ("admin", "dispatcher")


OPERATOR = Caller("admin", "operator")
TOKEN_PREFIX = b"jt."
KEY_PREFIX = b"jk."


@dataclass(frozen=True, kw_only=True, slots=True)
class KeyRecord:
    """A key, of which only a digest is stored. The operator's has a record once it is revoked."""

    KIND: ClassVar[str] = "key"
    id: str
    name: str
    role: StaffRole
    digest: str
    created: int | None
    revoked: int | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class Revocation:
    """How often the token of a ride or of a shift was replaced."""

    KIND: ClassVar[str] = "revocation"
    id: str
    """The ride's or the shift's."""
    count: int


def new_key(name: str, role: StaffRole, now: int) -> tuple[KeyRecord, str]:
    """A key's record, and the key."""
    label = f"k_{secrets.token_hex(6)}"
    key = f"{KEY_PREFIX.decode()}{label}.{secrets.token_urlsafe(24)}"
    return KeyRecord(id=label, name=name, role=role, digest=digest(key.encode()), created=now), key


def digest(key: bytes) -> str:
    return hashlib.sha256(key).hexdigest()


def operator_revoked(key: bytes, shelf: Shelf) -> KeyRecord | None:
    """The record of this operator's key, if it was revoked. Each such key has its own."""
    return shelf.get(KeyRecord, digest(key))


def name_of(caller: Caller, shelf: Shelf) -> str:
    """What the log calls a key's holder."""
    record = shelf.get(KeyRecord, caller.id)
    return record.name if record else caller.id


def issue(caller: Caller, secret: bytes, shelf: Shelf) -> str:
    """A token. It is signed rather than stored, so a repeated request gets the same one."""
    claim = _encode(f"{_role(caller, shelf)}:{caller.shift}:{caller.id}".encode())
    return _signed(claim, secret).decode()


def revoke(caller: Caller, shelf: Shelf) -> None:
    """Void a rider's or driver's token. `issue` then gives another."""
    shelf.put(Revocation(id=caller.shift or caller.id, count=_revocations(caller, shelf) + 1))


def verify(offered: bytes, secret: bytes, shelf: Shelf) -> Caller | None:
    """Who holds a token or a staff key, or None if it was never issued or is revoked."""
    if offered.startswith(KEY_PREFIX):
        record = shelf.get(KeyRecord, offered.split(b".")[1].decode("latin-1"))
        if (
            record
            and record.revoked is None
            and hmac.compare_digest(record.digest, digest(offered))
        ):
            return Caller(record.role, record.id)
        return None
    claim = offered.removeprefix(TOKEN_PREFIX).partition(b".")[0]
    if not hmac.compare_digest(offered, _signed(claim, secret)):
        return None
    role, shift, name = base64.urlsafe_b64decode(claim + b"==").decode().split(":", 2)
    caller = Caller("rider" if role.startswith("rider") else "driver", name, shift)
    return caller if role == _role(caller, shelf) else None


def _revocations(caller: Caller, shelf: Shelf) -> int:
    record = shelf.get(Revocation, caller.shift or caller.id)
    return record.count if record else 0


def _role(caller: Caller, shelf: Shelf) -> str:
    return f"{caller.role}{_revocations(caller, shelf) or ''}"


def _signed(claim: bytes, secret: bytes) -> bytes:
    signature = hmac.new(secret, claim, "sha256").digest()  # `hmac.digest` gives up Python's lock.
    return TOKEN_PREFIX + claim + b"." + _encode(signature)


def _encode(data: bytes) -> bytes:
    return base64.urlsafe_b64encode(data).rstrip(b"=")
