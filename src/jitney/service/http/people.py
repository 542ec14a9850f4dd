"""The route that erases a person."""

from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query, Request
from pydantic import BaseModel, Field

from jitney.service import privacy
from jitney.service.errors import NotFound
from jitney.service.http.answers import Json
from jitney.service.http.context import context, problems, require_admin

router = APIRouter(prefix="/v1", tags=["staff"], responses=problems(404, 409))


class Erasure(BaseModel):
    rides: int
    shifts: int
    remains: str | None = Field(description="What the database's files still hold, if anything.")


@router.delete("/people/{id:path}", response_model=Erasure)
async def erase_person(
    request: Request,
    id: Annotated[str, Path(description="The `id` that they were booked under, or a ride's.")],
    role: Annotated[Literal["rider", "driver"], Query()] = "rider",
) -> Json:
    """Remove a person's name and places for good. The times and money of their rides stay."""
    require_admin(request)
    if "\0" in id:
        raise NotFound("person", id)
    async with context(request) as here:
        traces = await privacy.erase(here.leadership, id, role == "driver")
        counts = {"rides": len(traces.rides), "shifts": len(traces.shifts)}
        here.note(role=role, **counts)
    return counts | {"remains": await privacy.wipe(here.leadership)}
