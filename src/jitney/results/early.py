"""Notices riders who booked an arrival, and were taken as soon as they had booked."""

from polars import col

from jitney.files.values import shown
from jitney.results.inputs import Inputs, usable
from jitney.results.run import Run

_HOUR = 3600


def early_arrivals(inputs: Inputs, run: Run) -> str | None:
    """A note if any who have no `earliest` arrive two hours or more before their `latest`."""
    if not inputs.riders["arrive_by"].any():
        return None
    unbounded = usable(inputs.riders).filter("arrive_by", col("earliest_arrival").is_null())
    early = (
        run.riders.filter(col("id").is_in(unbounded["id"].implode()), status="served")
        .select("id", hours=(col("latest") - col("dropoff")) // _HOUR)
        .filter(col("hours") >= 2)
    )
    if early.is_empty():
        return None
    name, hours = early.row(early["hours"].arg_max() or 0)
    others = f", and {len(early) - 1:,} more riders 2 hours or more" * (len(early) > 1)
    return (
        f"{shown(name)} arrives {hours:,} hours before their latest{others}. If it is the time of "
        "an appointment, say how early riders may arrive, as in --max-early 30m."
    )
