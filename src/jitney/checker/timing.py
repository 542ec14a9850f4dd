"""The earliest times that work for an order of stops."""

import math
from collections import defaultdict
from typing import NamedTuple

import polars as pl
from polars import col

from jitney.checker.shifts import lacks_break
from jitney.model.limits import longest_ride
from jitney.results.history import routes_of, starts_group
from jitney.results.inputs import Inputs
from jitney.roads.traffic import Traffic


class _Gap(NamedTuple):
    """What lies between two times: some seconds, a drive of so many at free flow, and some more."""

    before: int
    drive: int = 0
    after: int = 0

    def end(self, traffic: Traffic, start: int) -> int:
        if traffic.free or not self.drive:
            return start + sum(self)
        return int(traffic.arrivals(start + self.before, self.drive)) + self.after

    def start(self, traffic: Traffic, end: int) -> int:
        if traffic.free or not self.drive:
            return end - sum(self)
        return int(traffic.departures(end - self.after, self.drive)) - self.before


def schedule(
    stops: pl.DataFrame, riders: pl.DataFrame, drivers: pl.DataFrame, inputs: Inputs, slack: int
) -> pl.Series:
    """A time for each stop. One that has a `time` keeps it, or at most `slack` seconds more.

    Stops are put off where a limit on a ride or a shift needs it. A limit that cannot hold beside
    the others moves nothing, so that it alone shows as a fault. Each pickup is then as late as
    the next stop allows, so that nobody sits in a parked car.
    """
    settings, traffic = inputs.settings, inputs.traffic
    stops = _with_windows(stops, riders, drivers, slack)
    times = _Times(stops, traffic, slack)
    rides = stops.drop_nulls("rider").sort("leg", "row").group_by("rider", maintain_order=True)
    limits = dict(riders.select("rider", longest_ride(settings)).drop_nulls().iter_rows())
    stays = stops["stay"].to_list()
    journeys = rides.agg("row").rows()
    for _, rows in journeys:
        for alights, boards in zip(rows[1::2], rows[2::2], strict=False):
            times.require(alights, boards, _Gap(settings.transfer_time), always=True)
    for rider, rows in journeys:
        if rider in limits:
            times.require(rows[-1], rows[0], _Gap(-limits[rider] - stays[rows[0]]))
    firsts = stops.filter(starts_group("driver")).select(
        "driver", "parking", drive="seconds", first="row"
    )

    def routes() -> pl.DataFrame:
        time = pl.Series(times.times, dtype=pl.Int64)
        arrives = (time - stops["parking"]).to_numpy()
        seconds = arrives - traffic.departures(arrives, stops["seconds"])
        timed = routes_of(stops.with_columns(time=time, seconds=seconds))
        return timed.join(firsts, on="driver").join(drivers, on="driver").sort("first")

    for route in routes().drop_nulls("max_shift").iter_rows(named=True):
        back = stays[route["last"]] - route["max_shift"]
        times.require(route["last"], route["first"], _Gap(back, route["drive"], route["parking"]))
    unrested = routes().filter(~col("rested"), lacks_break())
    rests = pl.coalesce("break_earliest", "ready")
    for first, time, *gap in unrested.select(
        "first", rests, "break_time", "drive", "parking"
    ).rows():
        times.put_off(first, _Gap(*gap).end(traffic, time))
    for row in reversed(stops.filter(action="pickup")["row"]):
        times.use_slack(row)
    return pl.Series("time", times.times, dtype=pl.Int64)


def _with_windows(
    stops: pl.DataFrame, riders: pl.DataFrame, drivers: pl.DataFrame, slack: int
) -> pl.DataFrame:
    """Add when each stop `opens` and `closes`, and how long the car `stayed` at the last."""
    there = col("ready") + col("pickup_walk").fill_null(0)
    own = riders.select("rider", there, "earliest_arrival", "board_by", "alight_by")
    shifts = drivers.select("driver", "break_earliest", "break_latest", "latest", starts="ready")
    boards = (col("action") == "pickup") & (col("leg") == 1)
    alights = (col("action") == "dropoff") & (col("leg") == col("leg").max().over("rider"))
    rests = col("action") == "break"
    opens = pl.when(boards).then("ready").when(alights).then("earliest_arrival")
    closes = pl.when(boards).then("board_by").when(alights).then("alight_by")
    return (
        stops.with_row_index("row")
        .join(own, on="rider", how="left", maintain_order="left")
        .join(shifts, on="driver", maintain_order="left")
        .with_columns(
            opens=opens.when(rests).then("break_earliest"),
            closes=pl.min_horizontal(
                closes.when(rests).then("break_latest"), "latest", col("time") + slack
            ),
            stayed=pl.when(~starts_group("driver")).then(col("stay").shift()),
        )
    )


class _Times:
    """The least times that keep a growing set of rules, each of the form: b is at least a + gap."""

    def __init__(self, stops: pl.DataFrame, traffic: Traffic, slack: int) -> None:
        self._traffic = traffic
        self.times: list[int] = []
        self._closes = [math.inf if time is None else time for time in stops["closes"]]
        self._given = [math.inf if time is None else time + slack for time in stops["time"]]
        self._after: defaultdict[int, list[tuple[int, _Gap]]] = defaultdict(list)
        rows = stops.select("time", "opens", "starts", "stayed", "seconds", "parking").rows()
        for row, (given, opens, starts, stayed, seconds, parking) in enumerate(rows):
            gap = _Gap(stayed or 0, seconds, parking)
            if stayed is not None:
                self._after[row - 1].append((row, gap))
            reached = gap.end(traffic, starts if stayed is None else self.times[-1])
            opens = reached if opens is None else max(opens, reached)
            is_free = given is None or given <= opens <= given + slack
            self.times.append(opens if is_free else given)

    def require(self, first: int, then: int, gap: _Gap, *, always: bool = False) -> None:
        """Add a rule, unless it would break another or, but for `always`, make a stop late."""
        closes = self._given if always else self._closes
        if self._move(then, gap.end(self._traffic, self.times[first]), closes, fixed=first):
            self._after[first].append((then, gap))

    def put_off(self, row: int, time: int) -> None:
        self._move(row, time, self._closes)

    def use_slack(self, row: int) -> None:
        """Put a stop off as far as moves no other."""
        if limits := [
            gap.start(self._traffic, self.times[later]) for later, gap in self._after[row]
        ]:
            self.put_off(row, int(min(*limits, self._closes[row])))

    def _move(self, row: int, time: int, closes: list[float], fixed: int | None = None) -> bool:
        moved: dict[int, int] = {}
        waiting = [(row, time)]
        for row, time in waiting:
            if time > moved.get(row, self.times[row]):
                if row == fixed or time > closes[row]:
                    return False
                moved[row] = time
                waiting.extend(
                    (later, gap.end(self._traffic, time)) for later, gap in self._after[row]
                )
        for row, time in moved.items():
            self.times[row] = time
        return True
