"""No car carries more than it has room for."""

import polars as pl
from polars import col

from jitney.checker.faults import Faults, broken
from jitney.results.history import History


def room_faults(history: History) -> Faults:
    """The faults in seats, wheelchair places and each other kind of room."""
    riders, drivers = history.riders, history.drivers
    spaces = [name for name in riders.columns if name.startswith("space_")]
    kinds = [name for name in ("wheelchairs", *spaces) if riders[name].sum()]
    sign = pl.when(action="pickup").then(1).otherwise(-1)
    stops = (
        history.stops.select("driver", "action", "rider", "time", "aboard")
        .with_row_index("row")
        .join(riders.select("rider", "party", *kinds), "rider", "left", maintain_order="left")
        .with_columns((col("party", *kinds) * sign).fill_null(0).cum_sum().over("driver"))
    )
    yield from broken(
        stops, {"{driver} carries {party}, recorded as {aboard}": col("party") != col("aboard")}
    )
    pickups = stops.filter(action="pickup").join(
        drivers.select("driver", "seats", "seats_per_wheelchair"), "driver", maintain_order="left"
    )
    chairs = col("wheelchairs") if "wheelchairs" in kinds else pl.lit(0)
    pickups = pickups.with_columns(
        load=col("party") - chairs + chairs * col("seats_per_wheelchair").fill_null(0)
    )
    then = " once {rider} boards at {time:clock}"
    yield from broken(
        pickups,
        {"{driver} needs {load} seats, and has {seats}," + then: col("load") > col("seats")},
    )
    for kind in kinds:
        room = drivers.select("driver", room=col(kind) if kind in drivers else pl.lit(0))
        loads = pickups.join(room, "driver", maintain_order="left").with_columns(
            col("room").fill_null(0), load=kind, kind=pl.lit(kind.removeprefix("space_"))
        )
        text = "{driver} has too little room for {kind}: it takes {room}, and carries {load}"
        yield from broken(loads, {text + then: col("load") > col("room")})
