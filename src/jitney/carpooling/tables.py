"""The tables of a carpool as users see them, in frames and in files."""

import polars as pl
from polars import col

from jitney.carpooling.outcome import Outcome
from jitney.carpooling.trips import HOME, IN
from jitney.files.datetimes.zones import localize

MONEY = ("pays", "gets", "amount")
_TIMES = ("time", "leaves_home", "at_work", "leaves_work", "back_home")


def commutes(outcome: Outcome) -> pl.DataFrame:
    """A row for each person and day, and one with no day for each row that cannot be used."""
    there, back = (outcome.trips.filter(way=way) for way in (IN, HOME))
    days = there.select(
        "row",
        "day",
        "status",
        "reason",
        "reason_code",
        driver_in="driver",
        driver_home=back["driver"],
        leaves_home="leaves",
        at_work="arrives",
        leaves_work=back["leaves"],
        back_home=back["arrives"],
        pays=col("pay") + back["pay"],
        gets=col("get") + back["get"],
    )
    people = outcome.signups.frame.with_columns(row=pl.int_range(pl.len()))
    places = {
        f"{ours}{'' if part == 'name' else '_' + part}": f"{end}_{part}"
        for ours, end in (("home", "origin"), ("work", "destination"))
        for part in ("name", "lat", "lon", "precision", "found")
        if f"{end}_{part}" in people.columns
    }
    invalid = pl.when(col("problem").is_not_null()).then(pl.lit("invalid"))
    table = people.select("row", "id", "line", "name", "role", "problem", **places)
    table = table.join(days, on="row", how="left", maintain_order="left_right").with_columns(
        status=pl.coalesce(invalid, "status"),
        reason=pl.coalesce("problem", "reason"),
        reason_code=pl.coalesce(invalid, "reason_code"),
    )
    order = "id", *days.columns[1:], "line", "name", "role", *places
    return _public(outcome, table.select(order))


def stops(outcome: Outcome) -> pl.DataFrame:
    return _public(outcome, outcome.stops.drop("car", "leg"))


def payments(outcome: Outcome) -> pl.DataFrame:
    """What each rider owes their driver for each ride. Empty unless costs are shared."""
    rides = outcome.trips.filter(col("status") == "rides", pl.lit(outcome.shares_costs))
    return _public(outcome, rides.select("day", "way", rider="id", driver="driver", amount="pay"))


def rota(outcome: Outcome) -> pl.DataFrame:
    """A row for each person, with a few words under each day."""
    there, back = (outcome.trips.filter(way=way) for way in (IN, HOME))
    names = outcome.signups.frame["name"].gather(outcome.trips["row"])
    first, second = (
        pl.lit(names.gather(way["car"].set(way["car"] < 0, None))) for way in (there, back)
    )
    shared = outcome.trips.filter(status="rides")["car"].implode()
    carries = there["number"].is_in(shared) | back["number"].is_in(shared)
    words = (
        pl.when(status="unserved").then(pl.lit("no ride"))
        .when(pl.lit(carries)).then(pl.lit("drives"))
        .when(status="drives").then(pl.lit("drives alone"))
        .when(there["driver"] == back["driver"]).then(pl.format("with {}", first))
        .otherwise(pl.format("in with {}, home with {}", first, second))
    )  # fmt: skip
    day = col("day").cast(pl.Date).dt.to_string("%a %-d %b")
    cells = there.select("id", "row", day=day, words=words)
    table = cells.pivot("day", index="id", values="words", aggregate_function="first")
    people = cells.group_by("id").agg(col("row").min()).sort("row")
    people = people.select("id", name=outcome.signups.frame["name"].gather(people["row"]))
    return people.join(table, on="id", maintain_order="left")


def doubtful_addresses(commutes: pl.DataFrame) -> pl.DataFrame:
    """Those that were found only as a street or a postcode, with what each was taken for."""
    found = [
        commutes.filter(col(f"{end}_precision").is_in(["street", "postcode"]))
        .select("name", "line", address=end, found=f"{end}_found", precision=f"{end}_precision")
        .unique("address" if end == "work" else "line", keep="first", maintain_order=True)
        for end in ("home", "work")
        if f"{end}_precision" in commutes.columns
    ]
    return pl.concat(found) if found else pl.DataFrame()


def _public(outcome: Outcome, frame: pl.DataFrame) -> pl.DataFrame:
    frame = localize(frame, [name for name in _TIMES if name in frame], outcome.signups.zone)
    money = col([name for name in MONEY if name in frame])
    return frame.with_columns(col("day").cast(pl.Date), (money / 100).round(2))
