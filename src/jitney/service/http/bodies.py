"""The JSON that callers send. `files.records` judges the values, as it does a file's."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

_PRINTABLE = r"^[^\x00-\x1f\x7f]*$"

Text = Annotated[str, StringConstraints(max_length=200, pattern=_PRINTABLE)]
Id = Annotated[str, StringConstraints(min_length=1, max_length=100, pattern=_PRINTABLE)]
Words = Annotated[list[Text], Field(max_length=100)] | Text | None
Lat = Annotated[float, Field(ge=-90, le=90, examples=[40.7580])]
Lon = Annotated[float, Field(ge=-180, le=180, examples=[-73.9855])]
Time = Annotated[float | Text | None, Field(description="ISO 8601, or seconds since 1970.")]
Money = Annotated[float, Field(ge=0, le=1e9)]


class Body(BaseModel):
    """An unknown field is refused, so that a misspelt wish is not silently lost."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class PersonBody(Body):
    name: Text | None = None
    origin_lat: Lat
    origin_lon: Lon
    earliest: Time = None
    latest: Time = None
    tags: Words = None
    needs: Words = None
    avoid: Words = None
    circle: Text | None = None
    circle_only: bool | None = None


class RiderBody(PersonBody):
    """A rider's fields. With no times, the ride is wanted now."""

    id: Id | None = Field(None, description="Your id for the person, which `avoid` may name.")
    destination_lat: Lat = Field(examples=[40.7484])
    destination_lon: Lon = Field(examples=[-73.9857])
    requested: Time = None
    party: int | None = Field(None, ge=1, le=1000)
    max_transfers: int | None = Field(None, ge=0, le=5)
    alone: bool | None = None


class DriverBody(PersonBody):
    """A driver's fields. With a destination, the driver is a carpool driver."""

    id: Id | None = Field(None, description="Made up if absent. It cannot hold a slash.")
    destination_lat: Lat | None = None
    destination_lon: Lon | None = None
    announced: Time = None
    seats: int | None = Field(None, ge=0, le=1000)
    max_detour: float | Text | None = None
    min_pay_per_km: Money | None = None
    min_profit: float | None = Field(None, ge=-1e9, le=1e9)
    tolls: Money | None = None


class PositionBody(Body):
    """Where a driver is now."""

    lat: Lat
    lon: Lon


class BookingBody(Body):
    """Accepts a quote."""

    quote: Id
