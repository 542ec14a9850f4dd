import base64
from datetime import UTC

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jitney.report import geometry, packing, series, thinning, timeline
from jitney.report.geometry import Box, Plane, Shapes
from tests.report import samples
from tests.report.samples import car, rider, run_of


def unpack(column):
    data, width = base64.b64decode(column["data"]), column["width"]
    codes = [int.from_bytes(data[k : k + width], "little") for k in range(0, len(data), width)]
    return [column["base"] + code if code else None for code in codes]


@given(st.lists(st.none() | st.integers(-(2**40), 2**40) | st.integers(0, 256)))
def test_packed_numbers_read_back(values):
    assert unpack(packing.numbers(pl.Series(values, dtype=pl.Int64))) == values


@given(st.lists(st.none() | st.sampled_from(["", "a", "B", "\u00e9", "<b>"])))
def test_packed_labels_read_back(values):
    column = packing.labels(pl.Series(values, dtype=pl.String))
    assert [column["labels"][code] for code in unpack(column)] == [text or "" for text in values]


def test_occupancy_agrees_with_a_count_second_by_second():
    run = samples.town_run()
    driving = series.driving(run)
    expected = np.zeros((series.FULLEST + 1, len(driving["starts"])), int)
    aboard = {}
    for stop in run.stops.iter_rows(named=True):
        seconds = np.arange(stop["time"] - stop["seconds"], stop["time"])
        bins = np.searchsorted(driving["starts"], seconds, "right") - 1
        np.add.at(expected[min(aboard.get(stop["driver"], 0), series.FULLEST)], bins, 1)
        aboard[stop["driver"]] = stop["aboard"]
    assert driving["loads"] == expected.tolist()
    assert expected.sum() / 3600 == pytest.approx(run.summary["driving_hours"], abs=0.001)


def test_demand_counts_each_usable_rider_once_when_they_were_ready():
    demand = series.demand(samples.mixed_run())
    assert (demand["served"], demand["unserved"], demand["cancelled"]) == ([2, 0], [0, 1], [0, 1])
    assert demand["mean_wait"] == [90, None]


@given(st.lists(st.integers(0, 2 * 10**9) | st.integers(0, 9000), min_size=1, max_size=200))
def test_few_bins_hold_every_moment(moments):
    moments = np.sort(moments)
    bins = timeline.bins_over(timeline.Spans(moments, moments), 24, UTC)
    own = bins.starts[np.searchsorted(bins.starts, moments, "right") - 1]
    assert len(bins.starts) <= 24
    assert ((own <= moments) & (moments < own + bins.width)).all()


def test_a_stray_date_does_not_flatten_the_busy_hour():
    moments = np.append(0, 10**9 + np.arange(3600))
    assert timeline.bins_over(timeline.Spans(moments, moments), 100, None).width == 60


def test_a_stray_trip_does_not_shrink_the_town():
    riders = [rider(f"r{k}", k / 20, 5 + k / 20) for k in range(100)] + [rider("far", 900, 905)]
    _, view = geometry.frame_map(run_of(riders, [car("van", 0)]))
    assert view.right - view.left == pytest.approx(9950, abs=10)


def test_the_plane_is_in_meters_and_joins_up_over_the_date_line():
    x, y = Plane(60, 179.99).project(np.array([60, 60.01]), np.array([-179.99, 179.99]))
    assert (x.tolist(), y.tolist()) == ([1112, 0], [0, -1112])


@given(st.lists(st.integers(1, 60), min_size=1, max_size=20), st.integers(0, 300))
def test_simplified_lines_keep_their_ends_and_fit_if_they_can(sizes, most):
    x, y = np.random.default_rng(0).integers(-50, 50, (2, sum(sizes))).cumsum(axis=1)
    before = Shapes(np.array(sizes), x, y)
    after = geometry.simplified(before, most)

    def ends(shapes):
        last = shapes.sizes.cumsum() - 1
        return [
            v[k].tolist() for v in (shapes.x, shapes.y) for k in (last - shapes.sizes + 1, last)
        ]

    assert ends(after) == ends(before)
    assert len(after.x) <= max(most, 2 * len(sizes))


def test_of_too_many_streets_the_nearest_stay():
    x = np.array([900, 901, 0, 1, 99_000, 99_001, 300, 301])
    streets, view = Shapes(np.full(4, 2), x, 0 * x), Box(-500, -500, 500, 500)
    assert geometry.nearest(streets, view, 9).x.tolist() == [900, 901, 0, 1, 300, 301]
    assert geometry.nearest(streets, view, 2).x.tolist() == [0, 1, 300, 301]


def test_a_small_run_is_not_thinned():
    run = samples.town_run()
    assert thinning.notice(run, thinning.sample(run)) == ""


@pytest.mark.parametrize("limit", ["RIDERS", "DRIVERS", "STOPS", "TEXT"])
def test_thinning_keeps_whole_routes_with_their_riders(monkeypatch, limit):
    run = samples.town_run()
    text = "".join([*run.riders["id"], *run.drivers["id"]])
    whole = {"RIDERS": run.riders, "DRIVERS": run.drivers, "STOPS": run.stops, "TEXT": text}
    monkeypatch.setattr(thinning, f"MOST_{limit}", len(whole[limit]) // 4)
    shown = thinning.sample(run)
    assert 0 < len(shown.riders) < len(run.riders) / 2
    kept = pl.col("driver").is_in(shown.drivers["id"].implode())
    assert shown.stops.equals(run.stops.filter(kept))
    assert set(shown.riders.filter(status="served")["id"]) == set(shown.stops["rider"]) - {None}
    assert set(shown.riders["status"]) == set(run.riders["status"])


def test_bookings_on_the_half_hour_are_charted_without_skips():
    starts = np.arange(0, 12 * 3600, 1800)
    bins = timeline.bins_over(timeline.Spans(starts, starts + 59), 60, None)
    assert set(np.diff(bins.starts)) == {bins.width}
