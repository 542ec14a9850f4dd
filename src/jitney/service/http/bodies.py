"""The JSON that callers send. `files.records` judges the values, as it does a file's."""

from collections.abc import Callable
from datetime import date, tzinfo
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    StringConstraints,
    create_model,
    model_validator,
)

from jitney._errors import InputError
from jitney.dispatch.tracking import Report, meters_apart
from jitney.files.records import whole_seconds
from jitney.model.fields import FieldSpec, Kind, space_spec, specs_of
from jitney.model.people import Driver, Rider
from jitney.service.records import Undoable
from jitney.service.roster import Day
from jitney.service.swapped import looks_swapped

_MOST_SPACES = 20
_FAR_METERS = 200_000
_PRINTABLE = r"^[^\x00-\x1f\x7f]*$"

Text = Annotated[str, StringConstraints(max_length=200, pattern=_PRINTABLE)]
Id = Annotated[str, StringConstraints(min_length=1, max_length=100, pattern=_PRINTABLE)]
Lat = Annotated[float, Field(ge=-90, le=90, examples=[40.7580])]
Lon = Annotated[float, Field(ge=-180, le=180, examples=[-73.9855])]


class Body(BaseModel):
    """An unknown field is refused, so that a misspelt wish is not silently lost."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class PersonBody(Body):
    """Takes any `space_NAME` too."""

    model_config = ConfigDict(
        json_schema_extra={"patternProperties": {"^space_": {"type": "integer", "minimum": 0}}}
    )
    _spaces: dict[str, Any] = PrivateAttr(default_factory=dict)

    @model_validator(mode="wrap")
    @classmethod
    def _take_spaces(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(data, dict):
            return validate(data)
        names = [name for name in data if name.startswith("space_") and space_spec(name)]
        if len(names) > _MOST_SPACES:
            raise ValueError(f"give at most {_MOST_SPACES} kinds of space")
        body = validate({name: value for name, value in data.items() if name not in names})
        body._spaces = {name: data[name] for name in sorted(names) if data[name] is not None}
        return body

    def given(self) -> dict[str, Any]:
        """The fields that were filled."""
        return self.model_dump(exclude_none=True) | self._spaces


_TYPES: dict[Kind, Any] = {
    Kind.ID: Id,
    Kind.LABEL: Text,
    Kind.WORDS: Annotated[list[Text], Field(max_length=100)] | Text,
    Kind.PLACE: Text | tuple[Lat, Lon],
    Kind.TIME: float | Text,
    Kind.COUNT: int,
    Kind.MONEY: float,
    Kind.FLAG: bool,
}
_EXAMPLES = {"origin": (40.7580, -73.9855), "destination": (40.7484, -73.9857)}
_FIRST = (  # A stored idempotency key stands for the fields in this order.
    *("origin_lat", "origin_lon", "earliest", "latest", "tags", "needs", "avoid", "circle"),
    *("circle_only", "id", "destination_lat", "destination_lon", "announced"),
)


def _field(spec: FieldSpec, help: str) -> tuple[Any, Any]:
    kind = _TYPES.get(spec.kind, float | Text)
    limits: dict[str, Any] = {}
    if spec.kind == Kind.DEGREES:
        end, axis = spec.name.split("_")
        kind, limits = Lat if axis == "lat" else Lon, {"examples": [_EXAMPLES[end][axis == "lon"]]}
    elif spec.kind in (Kind.COUNT, Kind.MONEY):
        limits = dict(zip(("ge", "le"), spec.bounds, strict=True))
    return kind | None, Field(None, description=help, **limits)


def _body(person: type, doc: str, id_help: str, **more: Any) -> Any:
    """A `name`, the declared fields and some more. A ride is cancelled by its own route."""
    specs = specs_of(person)
    names = [
        name for name in dict.fromkeys([*_FIRST, *specs]) if name in specs.keys() - {"cancelled"}
    ]
    fields: dict[str, Any] = {"name": (Text | None, None)}
    fields |= {
        name: _field(specs[name], id_help if name == "id" else specs[name].help) for name in names
    }
    fields |= {
        name: (kind | None, Field(None, description=help)) for name, (kind, help) in more.items()
    }
    return create_model(f"{person.__name__}Body", __base__=PersonBody, __doc__=doc, **fields)


if TYPE_CHECKING:
    RiderBody = PersonBody
    DriverBody = PersonBody
else:
    RiderBody = _body(
        Rider,
        "A rider's fields. A time is ISO 8601, or seconds since 1970. With none, it is for now.",
        "Your id for the person, which `avoid` may name.",
        phone=(Text, "For the driver and the staff."),
        note=(Text, "For the driver, such as which door."),
        replaces=(Id, "A ride to change. Fields that are not given stay, but for the times."),
    )
    DriverBody = _body(
        Driver,
        "A driver's fields.",
        "Made up if absent. It cannot hold a slash.",
        phone=(Text, "For the riders and the staff."),
        vehicle=(Text, "What riders should look out for."),
    )


class RosterBody(DriverBody):
    """A driver's fields, with `id`, `earliest` and `latest`."""

    days: list[Day] | None = Field(None, max_length=7, description="Repeat it on these.")
    until: date | None = Field(None, description="The last day. With `days` alone, a week.")


class ReportBody(Body):
    """When and where it happened, for a report that may arrive late."""

    time: float | Text | None = Field(None, description="ISO 8601, or seconds since 1970.")
    lat: Lat | None = None
    lon: Lon | None = None

    def report(self, zone: tzinfo) -> Report:
        if (self.lat is None) != (self.lon is None):
            raise InputError("give both lat and lon, or neither")
        time = None if self.time is None else whole_seconds(self.time, zone)
        return Report(time) if self.lat == self.lon == 0 else Report(time, self.lat, self.lon)

    def check_against(self, lat: float, lon: float) -> None:
        """Refuse a place that would be near this stop of a ride, were it the other way round."""
        if self.lat is None or self.lon is None:
            return
        away = meters_apart(self.lat, self.lon, lat, lon)
        if away > _FAR_METERS and looks_swapped((self.lat, self.lon), (lat, lon)):
            raise InputError(
                f"lat {self.lat}, lon {self.lon} is {away / 1000:.0f} km from the ride, "
                "as the two are swapped; swap them back"
            )


class PositionBody(ReportBody):
    """Where a driver is now, or was at `time`."""

    lat: Lat
    lon: Lon


class BookingBody(Body):
    """Accepts a quote."""

    quote: Id
    firm: bool = Field(False, description="A car within the quote's times, or else 409.")


class DetailsBody(Body):
    """What no plan depends on."""

    name: Text | None = None
    phone: Text | None = None
    note: Text | None = None


class MoveBody(Body):
    """Names the driver who is to take a ride."""

    driver: Text
    force: bool = Field(False, description="This rider may be up to an hour late.")


class UndoBody(Body):
    """Names the report, so that sending it twice does not undo two."""

    report: Undoable


class FareBody(Body):
    """What the rider is to pay."""

    fare: float = Field(ge=0, le=1e9)
    reason: Text | None = None
