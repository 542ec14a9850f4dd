"""Nobody rides with someone whom they, or the other, ruled out."""

import polars as pl
from polars import col

from jitney.checker.faults import Faults, broken
from jitney.results.history import History

_WISHES = ("tags", "needs", "avoid", "circle", "circle_only")


def preference_faults(history: History) -> Faults:
    """The faults among all pairs of people who met."""
    yield from _sharing_faults(history)
    if not (_has_wishes(history.riders) or _has_wishes(history.drivers)):
        return
    riders = _people(
        history.riders.with_columns(id=pl.coalesce("part_of", "rider")),
        "rider",
        anyone=pl.lit(False),
    )
    is_neutral = ~col("carpool") & col("circle").is_null()
    drivers = _people(history.drivers, "driver", anyone=is_neutral)
    fellows = _pairs(history.meetings.select(one="rider", other="other", row="row"), riders, riders)
    carried = _pairs(history.legs.select(one="rider", other="driver", row="board"), riders, drivers)
    carrying = _pairs(
        history.legs.select(one="driver", other="rider", row="board"), drivers, riders
    )

    avoided = col("avoid").list.set_intersection("names_other").list.len() > 0
    stranger = col("circle").ne_missing(col("circle_other")) & ~col("anyone_other")
    rules = {
        "{one} meets {other}, whom they avoid": avoided,
        "{one} meets {other}, who is outside their circle": col("circle_only") & stranger,
    }
    yield from broken(fellows, rules)
    lacking = col("needs").list.set_difference("tags_other").list.len() > 0
    for pairs in (carried, carrying):
        yield from broken(pairs, {**rules, "{one} needs {needs}, and {other} lacks some": lacking})


def _sharing_faults(history: History) -> Faults:
    alone = history.riders.filter(col("alone") | (not history.inputs.settings.pooling))["rider"]
    shares = col("rider").is_in(alone.implode())
    private = col("driver").is_in(history.drivers.filter(~col("pooling"))["driver"].implode())
    meetings = history.meetings
    if history.riders["part_of"].count():
        party = dict(history.riders.select("rider", "part_of").drop_nulls().iter_rows())
        meetings = meetings.filter(col("rider").replace(party) != col("other").replace(party))
    yield from broken(
        meetings,
        {
            "{rider} must ride alone, but meets {other}": shares,
            "{driver} takes one party at a time, but has {rider} and {other} aboard": private
            & (col("rider") < col("other")),
        },
    )


def _has_wishes(people: pl.DataFrame) -> bool:
    wishes = pl.any_horizontal(col("needs", "avoid").list.len() > 0, col("circle_only"))
    return bool(people.select(wishes.any()).item())


def _people(frame: pl.DataFrame, key: str, *, anyone: pl.Expr) -> pl.DataFrame:
    """`anyone` marks those who count as a member of every circle."""
    folded = pl.Series([name.casefold() for name in frame["id"]], dtype=pl.String)
    return frame.with_columns(folded=folded).select(
        *_WISHES, id=key, names=pl.concat_list("tags", "folded"), anyone=anyone
    )


def _pairs(met: pl.DataFrame, ones: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    pairs = met.join(ones, left_on="one", right_on="id")
    return pairs.join(others, left_on="other", right_on="id", suffix="_other")
