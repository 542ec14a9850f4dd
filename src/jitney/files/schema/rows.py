"""Turn the columns of a riders' or drivers' table into the model's, and mark the bad rows."""

from collections.abc import Iterable

import polars as pl

from jitney.files import cells, values
from jitney.files.cells import Parsed
from jitney.files.datetimes.parsing import DAY, SECOND
from jitney.files.formats.tables import InputTable
from jitney.files.limits import MAX_TEXT
from jitney.files.places import PlaceNames
from jitney.files.schema import coordinates, ids, rules
from jitney.files.schema.coordinates import ServiceArea
from jitney.files.schema.durations import read_durations
from jitney.files.schema.place_columns import precision_note
from jitney.files.schema.titles import first_of, key, mapping_for
from jitney.model.fields import FieldSpec, Kind, space_spec, specs_of
from jitney.model.people import Rider
from jitney.model.settings import Settings
from jitney.model.tables import DRIVER_SCHEMA, DTYPES, RIDER_SCHEMA

_NAMES = ("origin_name", "destination_name")
_PLACE = {"name": pl.String, "lat": pl.Float64, "lon": pl.Float64, "node": pl.Int64}
_PLACE |= dict.fromkeys(("problem", "precision", "found"), pl.String)
_OF_NAME = ("name", "node", "precision", "found")


class RowReader:
    """A table on its way to a frame. Each row keeps the first problem that is found in it."""

    def __init__(
        self,
        person: type,
        table: InputTable,
        columns: dict[str, pl.Series],
        notes: list[str],
        settings: Settings,
    ) -> None:
        self.person, self.table, self.columns, self.notes = person, table, columns, notes
        spaces = {spec.name: spec for spec in map(space_spec, sorted(columns)) if spec}
        self.specs, self.settings = {**specs_of(person), **spaces}, settings
        self._named_points: list[pl.Series] = []
        self._what = "riders" if person is Rider else "drivers"
        self.frame = table.lines.to_frame("line").with_columns(
            problem=pl.lit(None, pl.String) if table.faults is None else table.faults,
            person=pl.lit(None, pl.Int64),
        )

    def repeat(self, rows: pl.Series) -> None:
        """Go on with these rows of the table, in which one may come several times."""
        self.table, self.frame = self.table.rows(rows), self.frame[rows]
        self.columns = {name: column[rows] for name, column in self.columns.items()}

    def unused(self) -> list[pl.Series]:
        """The user's own columns. So are places' names, and a rider's id that repeats."""
        used = {column.name for name, column in self.columns.items() if name != "rider"}
        named = [self.columns[name].name for name in _NAMES if name in self.columns]
        own = [column for column in self.table.frame if column.name not in used]
        return own + [self.table.frame[title] for title in dict.fromkeys(named)]

    def column_called(self, aliases: Iterable[str]) -> pl.Series | None:
        title = first_of(self.table.frame.columns, aliases)
        return None if title is None else self.table.frame[title]

    def read_places(self, area: ServiceArea | None, names: PlaceNames) -> ServiceArea | None:
        """Read the places, and return the area of the run, which may be given."""
        for spec in self._of_kind(Kind.DEGREES):
            self._read(spec, {})
        area = area or coordinates.area_of(self.frame)
        for end in ("origin", "destination"):
            self._look_up(end, names)
            lat, lon = pl.col(f"{end}_lat").is_null(), pl.col(f"{end}_lon").is_null()
            absent = lat | lon if self.specs[end].required else lat ^ lon
            self._reject(
                absent & pl.col(f"{end}_name").is_null(), pl.lit(coordinates.ABSENT.format(end))
            )
            problem = coordinates.problem(f"{end}_lat", f"{end}_lon", end, area and area.centre)
            self._set(problem=pl.coalesce("problem", problem))
        if area and not coordinates.is_compact(self.frame, area):
            far = (coordinates.far_problem(end, area) for end in ("origin", "destination"))
            self._set(problem=pl.coalesce("problem", *far))
            remote = self.frame.select(coordinates.is_remote(area) & pl.col("problem").is_null())
            if len(rows := remote.to_series().arg_true()):
                self.notes.append(
                    f"{self.table.place(rows[0])} has a place hundreds of km from the middle of "
                    f"the run ({len(rows):,} such rows in all); check the coordinates."
                )
        return area

    def finish(self, instants: dict[str, Parsed]) -> pl.DataFrame:
        """Read the other fields, and check them against each other."""
        for spec in self._of_kind(*set(Kind) - {Kind.DEGREES, Kind.PLACE}):
            self._read(spec, instants)
            default = self.settings.seats if spec.name == "seats" else spec.default
            if default is not None:
                default = pl.lit([] if default == () else default, self.frame[spec.name].dtype)
                self._set(**{spec.name: pl.col(spec.name).fill_null(default)})
        if self.person is Rider:
            self._complete_rider()
        else:
            window = pl.coalesce("break_earliest", "break_latest").is_not_null()
            self._reject(window & pl.col("break_time").is_null(), pl.lit(rules.NO_BREAK))
        for rule in rules.ROW_RULES[self.person]:
            self._reject(rule.broken(*map(pl.col, rule.fields.split())), pl.lit(rule.message))
        self._reject(pl.col("circle_only") & pl.col("circle").is_null(), pl.lit(rules.NO_CIRCLE))
        numbers = self._of_kind(Kind.TIME, Kind.MONEY)
        self._set(**{spec.name: rules.whole(spec, pl.col(spec.name)) for spec in numbers})
        self._name()
        for column in self._named_points:  # Only now, as a matrix's nodes may lie anywhere.
            self._set(**{column.name: pl.col(column.name).fill_null(column)})
        schema = RIDER_SCHEMA if self.person is Rider else DRIVER_SCHEMA
        spaces = {name: pl.Int64() for name in self.columns if space_spec(name)}
        schema = pl.Schema({**schema, **spaces})
        return self.frame.select(schema.names()).cast(schema).rechunk()

    def _look_up(self, end: str, names: PlaceNames) -> None:
        if (given := self.columns.get(f"{end}_name")) is None:
            self._set(**{f"{end}_{part}": pl.lit(None, _PLACE[part]) for part in _OF_NAME})
            return
        distinct, unknown = given.drop_nulls().unique(maintain_order=True).to_list(), names.unknown
        known = names.find(distinct)
        rows = [(name, *known.get(name, unknown))[: len(_PLACE)] for name in distinct]
        places = pl.DataFrame(rows, _PLACE, orient="row")
        found = given.to_frame("name").join(places, "name", "left", maintain_order="left")
        self._set(**{f"{end}_{part}": found[part] for part in _OF_NAME})
        if note := precision_note(found, end):
            self._note(note)
        self._named_points += [found[axis].alias(f"{end}_{axis}") for axis in ("lat", "lon")]
        problems = pl.lit(found["problem"])
        message = pl.format("{} is '{}', {}", pl.lit(given.name), _shown(given), problems)
        self._reject(problems.is_not_null(), message)

    def _of_kind(self, *kinds: Kind) -> list[FieldSpec]:
        return [spec for spec in self.specs.values() if spec.kind in kinds]

    def _read(self, spec: FieldSpec, instants: dict[str, Parsed]) -> None:
        column, parsed = self.columns.get(spec.name), instants.get(spec.name)
        if column is not None:
            parsed = parsed or self._parse(spec, column)
            if self._leave_out(spec, column, parsed):
                parsed = None
        found, remedies = parsed or (pl.lit(None, DTYPES[spec.kind]), None)
        if spec.has_factor:
            factor = parsed.values.struct.field("factor") if parsed else pl.lit(None, pl.Float64)
            self._set(**{f"{spec.name}_factor": factor})
        if parsed and spec.kind == Kind.DURATION:
            found = parsed.values.struct.field("seconds")
        self._set(**{spec.name: found})
        if column is not None and remedies is not None:
            cell = _shown(column)
            message = pl.format("{} is '{}'; {}", pl.lit(column.name), cell, pl.lit(remedies))
            self._reject(pl.lit(remedies).is_not_null(), message)

    def _leave_out(self, spec: FieldSpec, column: pl.Series, parsed: Parsed) -> bool:
        """Whether a column only happens to have the title of a field, such as high and low."""
        if not spec.droppable or parsed.remedies is None or self.table.of_objects:
            return False
        text, bad = cells.filled(column), parsed.remedies.is_not_null()
        # Fleets 1, 2 and 3 are no yes and no, though the first reads as one.
        numbered = spec.kind == Kind.FLAG and text.str.contains(r"^\d+$").all()
        readable = (text.is_not_null() & ~bad).any() and not numbered
        if readable or not bad.any() or spec.name in mapping_for(self._what, self.settings.columns):
            return False
        self._note(
            f"left out {values.shown(column.name)}, as it cannot be read as {spec.name}: "
            f"for {values.shown(text.filter(bad)[0])}, {parsed.remedies.filter(bad)[0]}."
        )
        del self.columns[spec.name]
        return True

    def _parse(self, spec: FieldSpec, column: pl.Series) -> Parsed:
        if spec.name == "id":
            return Parsed(cells.text(column))
        if spec.kind == Kind.DEGREES:
            return cells.degrees(column)
        if spec.kind in (Kind.COUNT, Kind.MONEY):
            return self._numbers(spec, column)
        if spec.kind == Kind.DURATION:
            found, note = read_durations(self.table, column, spec, self.settings.time_unit)
            if note:
                self._note(note)
            return found
        if spec.kind == Kind.TIME:  # Yes or no, which `_complete_rider` turns into a time.
            return cells.each(cells.filled(column), values.switch, pl.Boolean)
        return cells.each(cells.filled(column), rules.TEXT_READERS[spec.kind], DTYPES[spec.kind])

    def _numbers(self, spec: FieldSpec, column: pl.Series) -> Parsed:
        if spec.name == "wheelchairs" and cells.is_yes_or_no(cells.filled(column)):
            found, _ = cells.each(cells.filled(column), values.switch, pl.Boolean)
            return Parsed(found.cast(pl.Int64))
        found, remedies = cells.numbers(column, self.table.separator)
        # A taxi meter records no passengers when the driver does not key them in.
        if key(column.name) == "passengercount" and spec.name == "party" and (found == 0).any():
            self._note(f"a passenger count of 0 counts as 1 ({(found == 0).sum():,} of its rows).")
            found = found.replace(0, 1)
        if (outside := ~rules.in_bounds(spec, found)).any():
            remedy = pl.when(outside).then(pl.lit(rules.bounds_remedy(spec))).otherwise(remedies)
            return Parsed(found.set(outside, None), pl.select(remedy).to_series())
        return Parsed(found, remedies)

    def _complete_rider(self) -> None:
        requested, earliest = (
            pl.coalesce("requested", "earliest"),
            pl.coalesce("earliest", "requested"),
        )
        self._reject(pl.coalesce(rules.RIDE_TIMES).is_null(), pl.lit(rules.NO_TIME))
        self._set(no_earliest=pl.col("earliest").is_null())
        self._set(arrive_by=pl.col("no_earliest") & pl.col("latest").is_not_null())
        rounded = (requested % SECOND != 0) | (earliest % SECOND != 0)
        self._set(requested=requested, earliest=earliest, rounded=rounded.fill_null(False))
        if self.frame["cancelled"].dtype == pl.Boolean:
            count = self.frame["cancelled"].sum()
            self._note(f"cancelled holds yes and no, so {count:,} rides are called off at once.")
            self._set(
                cancelled=pl.when("cancelled").then(
                    pl.coalesce("requested", pl.coalesce(rules.RIDE_TIMES) - DAY)
                )
            )
        if "rider" in self.columns:  # So that `avoid` finds them, as it would by their id.
            names = cells.each(cells.text(self.columns["rider"]), values.word, pl.String).values
            self._set(tags=pl.concat_list("tags", names).list.drop_nulls())

    def _name(self) -> None:
        """Give an id to each row that has none. Of rows that clash, the first usable stays."""
        if (given := self.frame["id"]).null_count():
            made = ids.made_up(given, self.frame["line"], self._what[0])
            self._set(id=given.fill_null(made))
            if self.table.in_file:
                example = made.drop_nulls()[0]
                self._note(f"rows without an id are named by their place, as in {example}.")
        self._reject(pl.col("id").str.len_chars() > MAX_TEXT, pl.lit(rules.LONG_ID))
        self._set(id=pl.col("id").str.head(MAX_TEXT))
        if self.frame["id"].n_unique() == len(given):
            return
        clash = f"its id repeats that of {'line' if self.table.in_file else 'row'} {{}}"
        remedy = f"give each its own, or name rows by their place with --columns {self._what}.id="
        if self.person is Rider:
            self._set(other=ids.earlier_line())
        else:
            self._set(other=ids.overlapped_line(self.frame))
            clash += ", and their shifts overlap"
        self._reject(pl.col("other").is_not_null(), pl.format(f"{clash}; {remedy}", "other"))

    def _note(self, sentence: str) -> None:
        self.notes.append(f"{self.table.name}: {sentence}")

    def _reject(self, condition: pl.Expr, message: pl.Expr) -> None:
        if self.frame.select(condition.any()).item():
            self._set(problem=pl.coalesce("problem", pl.when(condition).then(message)))

    def _set(self, **columns: pl.Expr | pl.Series) -> None:
        self.frame = self.frame.with_columns(**columns)


def _shown(column: pl.Series) -> pl.Expr:
    return pl.lit(cells.text(column)).str.head(60).str.replace_all(r"[\p{Cc}]", " ")
