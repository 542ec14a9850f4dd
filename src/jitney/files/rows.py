"""Turn the columns of a riders' or drivers' table into the model's, and mark the bad rows."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import polars as pl

from jitney.files import cells, places, rules, values
from jitney.files.cells import Parsed
from jitney.files.columns import key
from jitney.files.limits import MAX_TEXT
from jitney.files.stamps import SECOND
from jitney.files.tables import Table
from jitney.model.tables import DRIVER_SCHEMA, RIDER_SCHEMA


class Rows:
    """A table on its way to a frame. Each row keeps the first problem that is found in it."""

    def __init__(self, table: Table, columns: dict[str, pl.Series], notes: list[str]) -> None:
        self.table, self.columns, self.notes = table, columns, notes
        self.frame = table.lines.to_frame("line").with_columns(
            problem=pl.lit(None, pl.String) if table.faults is None else table.faults
        )

    def riders(self, instants: dict[str, Parsed]) -> pl.DataFrame:
        self._shared(instants, ("requested", "earliest", "latest", "cancelled"))
        self._reject(pl.coalesce("requested", "earliest").is_null(), pl.lit(rules.NO_TIME))
        self._set(
            requested=pl.coalesce("requested", "earliest"),
            earliest=pl.coalesce("earliest", "requested"),
        )
        self._check_window()
        same = [
            pl.col(f"origin_{axis}") == pl.col(f"destination_{axis}") for axis in ("lat", "lon")
        ]
        self._reject(pl.all_horizontal(same), pl.lit(rules.SAME_PLACE))
        self._whole("party", 1)
        self._whole("max_transfers", None)
        self._each("alone", values.switch, pl.Boolean, False)
        self._set(
            rounded=(
                (pl.col("requested") % SECOND != 0) | (pl.col("earliest") % SECOND != 0)
            ).fill_null(False),
            requested=_up("requested"),
            cancelled=_up("cancelled"),
        )
        return self._finish("r", RIDER_SCHEMA)

    def drivers(self, instants: dict[str, Parsed], seats: int) -> pl.DataFrame:
        self._shared(instants, ("announced", "earliest", "latest"))
        self._check_window()
        self._whole("seats", seats)
        unit = "m" if re.search(r"min(ute)?s?$", self._title("max_detour")) else ""
        self._each("max_detour", partial(values.duration, unit=unit), pl.Int64, None)
        for name in rules.MONEY_RANGES:
            self._money(name)
        self._set(announced=_up("announced"), tolls=pl.col("tolls").fill_null(0))
        return self._finish("d", DRIVER_SCHEMA)

    def read_places(
        self, *, needs_destination: bool, centre: places.Point | None = None
    ) -> places.Point | None:
        """Read the coordinates, and return the middle of the run, which may be given."""
        for name in ("origin_lat", "origin_lon", "destination_lat", "destination_lon"):
            self._take(name, cells.degrees, pl.Float64)
        centre = centre or places.middle(self.frame["origin_lat"], self.frame["origin_lon"])
        for end in ("origin", "destination"):
            lat, lon = pl.col(f"{end}_lat"), pl.col(f"{end}_lon")
            needed = end == "origin" or needs_destination
            absent = lat.is_null() | lon.is_null() if needed else lat.is_null() ^ lon.is_null()
            self._reject(absent, pl.lit(rules.no_coordinates(end)))
            for condition, message in places.faults(lat, lon, end, centre):
                self._reject(condition, message)
        return centre

    def _shared(self, instants: dict[str, Parsed], times: tuple[str, ...]) -> None:
        for name in times:
            self._keep(name, instants.get(name), pl.Int64)
        for name in rules.WORD_LISTS:
            self._each(name, values.words, pl.List(pl.String), [])
        self._each("circle", values.circle, pl.String, None)
        self._each("circle_only", values.switch, pl.Boolean, False)
        self._reject(pl.col("circle_only") & pl.col("circle").is_null(), pl.lit(rules.NO_CIRCLE))

    def _check_window(self) -> None:
        self._reject(pl.col("latest") < pl.col("earliest"), pl.lit(rules.BACKWARDS))

    def _finish(self, prefix: str, schema: pl.Schema) -> pl.DataFrame:
        self._set(earliest=_up("earliest"), latest=pl.col("latest") // SECOND)
        self._name(prefix)
        return self.frame.select(schema.names()).cast(schema).rechunk()

    def _name(self, prefix: str) -> None:
        """Give an id to each row that has none. Of rows that share one, the first usable stays."""
        self._take("id", lambda column: Parsed(cells.text(column)), pl.String)
        ids = self.frame["id"]
        if ids.null_count():
            made = (prefix + pl.int_range(1, len(ids) + 1, eager=True).cast(pl.String)).set(
                ids.is_not_null(), None
            )
            while (taken := made.is_in(ids.drop_nulls().implode())).any():
                made = (made + "_").zip_with(taken.fill_null(False), made)
            self._set(id=ids.fill_null(made))
            if self.table.in_file:
                self.notes.append(
                    f"{self.table.name}: rows without an id are named by their place, "
                    f"as in {made.drop_nulls()[0]}."
                )
        too_long = pl.col("id").str.len_chars() > MAX_TEXT
        self._reject(too_long, pl.lit(rules.LONG_ID))
        self._set(id=pl.col("id").str.head(MAX_TEXT))
        if self.frame["id"].n_unique() < len(ids):
            first = pl.when(pl.col("problem").is_null()).then("line").min().over("id")
            unit = "line" if self.table.in_file else "row"
            message = pl.format(f"its id repeats that of {unit} {{}}; give each its own", first)
            self._reject(pl.col("line") > first, message)

    def _whole(self, name: str, default: int | None) -> None:
        self._number(name)
        number = pl.col(name)
        if name == "party" and self._title(name) == "passengercount":
            self._count_unrecorded_as_one()
        usable = number.is_between(*rules.WHOLE_RANGES[name]) & (number == number.floor())
        self._refuse_cells(name, ~usable, pl.lit(rules.whole_remedy(name)))
        self._set(**{name: pl.when(usable).then(number).fill_null(pl.lit(default, pl.Float64))})

    def _count_unrecorded_as_one(self) -> None:
        """A taxi meter records no passengers when the driver does not key them in."""
        if count := (self.frame["party"] == 0).sum():
            self._set(party=pl.col("party").replace(0, 1))
            self.notes.append(
                f"{self.table.name}: a passenger count of 0 counts as 1 ({count:,} of its rows)."
            )

    def _money(self, name: str) -> None:
        self._number(name)
        usable = pl.col(name).is_between(*rules.MONEY_RANGES[name])
        self._refuse_cells(name, ~usable, pl.lit(rules.money_remedy(name)))
        self._set(**{name: pl.when(usable).then((pl.col(name) * 100 + rules.HALF_CENT).floor())})

    def _title(self, name: str) -> str:
        return key(self.columns[name].name) if name in self.columns else ""

    def _number(self, name: str) -> None:
        self._take(name, lambda column: cells.numbers(column, self.table.separator), pl.Float64)

    def _each(self, name: str, read: Callable[[str], Any], dtype: Any, default: Any) -> None:
        self._take(name, lambda column: cells.each(cells.filled(column), read, dtype), dtype)
        if default is not None:
            self._set(**{name: pl.col(name).fill_null(pl.lit(default, dtype))})

    def _take(self, name: str, read: Callable[[pl.Series], Parsed], dtype: Any) -> None:
        self._keep(name, read(self.columns[name]) if name in self.columns else None, dtype)

    def _keep(self, name: str, parsed: Parsed | None, dtype: Any) -> None:
        found, remedies = parsed or (pl.lit(None, dtype), None)
        self._set(**{name: found})
        if remedies is not None:
            self._refuse_cells(name, pl.lit(remedies).is_not_null(), pl.lit(remedies))

    def _refuse_cells(self, name: str, condition: pl.Expr, remedy: pl.Expr) -> None:
        if name in self.columns and self._any(condition):
            column = self.columns[name]
            cell = pl.lit(cells.text(column)).str.head(60).str.replace_all(r"[\p{Cc}]", " ")
            self._reject(condition, pl.format("{} is '{}'; {}", pl.lit(column.name), cell, remedy))

    def _reject(self, condition: pl.Expr, message: pl.Expr) -> None:
        if self._any(condition):
            self._set(problem=pl.coalesce("problem", pl.when(condition).then(message)))

    def _any(self, condition: pl.Expr) -> bool:
        return self.frame.select(condition.any()).item()

    def _set(self, **columns: pl.Expr | pl.Series) -> None:
        self.frame = self.frame.with_columns(**columns)


def _up(name: str) -> pl.Expr:
    return (pl.col(name) + (SECOND - 1)) // SECOND
