"""Routes for keys, tokens and the log of what staff did."""

from dataclasses import asdict, replace
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, Field

from jitney._errors import InputError
from jitney.dispatch.tracking import Conflict
from jitney.service import access
from jitney.service.access import OPERATOR, Caller, KeyRecord, StaffRole
from jitney.service.errors import NotFound
from jitney.service.http.answers import Json
from jitney.service.http.bodies import Body, Id
from jitney.service.http.context import context, problems, require_admin, require_operator, service
from jitney.service.leadership import now
from jitney.service.request_context import RequestContext
from jitney.service.store.reader import LAST_NUMBER, Reader

router = APIRouter(prefix="/v1", tags=["staff"], responses=problems(404, 409))


class KeyBody(Body):
    """Whom a key is for."""

    name: Id = Field(description="What the log calls them.")
    role: StaffRole = Field("dispatcher", description="An admin also makes keys, erases, exports.")


class Me(BaseModel):
    role: str = Field(description="admin, dispatcher, rider or driver.")
    id: str = Field(description="Of the key, the ride or the driver.")
    name: str | None


class Key(BaseModel):
    id: str
    name: str
    role: StaffRole
    created: datetime | None
    revoked: datetime | None


class NewKey(Key):
    key: str = Field(description="It is shown only this once.")


class Keys(BaseModel):
    keys: list[Key]


class Token(BaseModel):
    token: str


class Entry(BaseModel):
    id: int
    time: datetime
    key: str = Field(description="The id of the key.")
    by: str = Field(description="The name that the key was made for.")
    action: str = Field(description="The route's operationId.")
    ride: str | None
    driver: str | None
    details: dict[str, Any]


class Log(BaseModel):
    entries: list[Entry]
    next: int | None = Field(description="Send it as `before` to get older entries.")


@router.get("/me", response_model=Me)
async def get_caller(request: Request) -> Json:
    """Whose key or token this is."""
    async with context(request) as here:
        caller = here.caller
        if caller.is_staff:
            name: str | None = access.name_of(caller, here.shelf)
        elif caller.role == "rider":
            name = (await here.ride(caller.id)).trip.name
        else:
            name = (await here.car(caller.id)).shift.name
        return {"role": caller.role, "id": caller.id, "name": name}


@router.post("/keys", status_code=201, response_model=NewKey)
async def make_key(request: Request, body: KeyBody) -> Json:
    """Give a member of staff a key of their own."""
    require_admin(request)
    if body.name.strip().casefold() in ("", OPERATOR.id):
        raise InputError(f"name is {body.name!r}; give the name of whoever will hold the key")
    async with context(request) as here:
        record, key = access.new_key(body.name, body.role, now())
        here.shelf.put(record)
        here.note(id=record.id, role=record.role)
        return _key(request, record) | {"key": key}


@router.get("/keys", response_model=Keys)
async def list_keys(request: Request) -> Json:
    """The operator's key, and then all that were made, oldest first."""
    require_admin(request)
    async with context(request) as here:
        made = (key for key in here.shelf.all(KeyRecord).values() if key.created is not None)
        keys = [_operators(request, here), *sorted(made, key=lambda key: key.created or 0)]
        return {"keys": [_key(request, key) for key in keys]}


@router.delete("/keys/{id}", response_model=Key)
async def revoke_key(request: Request, id: str) -> Json:
    """Void a key for good, and end its streams."""
    require_admin(request)
    async with context(request) as here:
        key = _operators(request, here) if id == OPERATOR.id else here.shelf.get(KeyRecord, id)
        if key is None:
            raise NotFound("key", id)
        if id == here.caller.id:
            raise Conflict("a key cannot revoke itself, lest none be left; use another admin's")
        if key.revoked is None:
            here.shelf.put(key := replace(key, revoked=now()))
            here.leadership.feed.wake()
        here.note(id=id)
        return _key(request, key)


@router.get("/rides/{id}/token", response_model=Token)
async def get_ride_token(request: Request, id: str) -> Json:
    """The rider's token, as for a link."""
    require_operator(request)
    async with context(request) as here:
        return {"token": here.token(Caller("rider", (await here.ride(id)).id))}


@router.delete("/rides/{id}/token", response_model=Token)
async def revoke_ride_token(request: Request, id: str) -> Json:
    """Void the rider's token, and end its streams. Answers with a new one."""
    require_operator(request)
    async with context(request) as here:
        return _replace_token(here, Caller("rider", (await here.ride(id)).id))


@router.get("/drivers/{id}/token", response_model=Token)
async def get_driver_token(request: Request, id: str) -> Json:
    """The token of the driver's shift, as for a link."""
    require_operator(request)
    async with context(request) as here:
        return {"token": here.token(Caller.driving(await here.car(id)))}


@router.delete("/drivers/{id}/token", response_model=Token)
async def revoke_driver_token(request: Request, id: str) -> Json:
    """Void the driver's token, and end its streams. Answers with a new one."""
    require_operator(request)
    async with context(request) as here:
        return _replace_token(here, Caller.driving(await here.car(id)))


@router.get("/log", response_model=Log)
async def get_log(
    request: Request,
    ride: Annotated[Id | None, Query()] = None,
    driver: Annotated[Id | None, Query()] = None,
    key: Annotated[Id | None, Query(description="The id of a key.")] = None,
    before: Annotated[int, Query(ge=0, le=LAST_NUMBER)] = LAST_NUMBER,
    limit: Annotated[int, Query(ge=1, le=500)] = 100,
) -> Json:
    """What was done with a key, newest first. Quotes and positions are left out."""
    require_operator(request)
    async with context(request) as here:
        about = {"ride": ride, "driver": driver, "key": key}
    found = await here.area.read(Reader.actions, about, before, limit + 1)
    time = service(request).views.time
    return {
        "entries": [asdict(entry) | {"time": time(entry.time)} for entry in found[:limit]],
        "next": found[limit - 1].id if len(found) > limit else None,
    }


def _replace_token(here: RequestContext, holder: Caller) -> Json:
    access.revoke(holder, here.shelf)
    here.leadership.feed.wake()
    return {"token": here.token(holder)}


def _operators(request: Request, here: RequestContext) -> KeyRecord:
    key = request.app.state.key
    digest = access.digest(key)
    valid = KeyRecord(id=digest, name=OPERATOR.id, role="admin", digest=digest, created=None)
    return access.operator_revoked(key, here.shelf) or valid


def _key(request: Request, key: KeyRecord) -> Json:
    time = service(request).views.time
    label = OPERATOR.id if key.created is None else key.id
    times = {"created": time(key.created), "revoked": time(key.revoked)}
    return {"id": label, "name": key.name, "role": key.role, **times}
