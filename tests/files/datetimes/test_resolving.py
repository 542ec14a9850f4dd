from zoneinfo import ZoneInfo

import polars as pl
import pytest

from jitney import InputError
from jitney.files.datetimes.zones import localize
from jitney.files.output import write_csv
from tests.files.samples import PLACES, TRIP, people_of, riders_of, said, trips, utc

NEW_YORK = {"timezone": "America/New_York"}


def read(folder, *times, **options):
    return riders_of(folder, trips("requested", *(f'"{time}"' for time in times)), **options)


def written(folder, loaded, column="requested"):
    write_csv(localize(loaded.frame.select(column), [column], loaded.zone), folder / "out.csv")
    return pl.read_csv(folder / "out.csv", infer_schema=False)[column].to_list()


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-14T20:30:00",
        "2026-03-14 20:30",
        "2026-03-14 20:30:00.000000000",
        "2026-03-14T20:30:00Z",
        "2026-03-14 20:30:00 UTC",
        "2026-03-14 22:30:00+02",
        "2026-03-14T15:30:00-0500",
        "2026-03-15T02:00:00+05:30",
        "2026-03-14T21:30:00+01:00[Europe/Berlin]",
        "20260314T203000",
        "20260314203000",
        "2026/3/14 20:30",
        "2026年3月14日 下午8:30",
        "03/14/2026 08:30:00 PM",
        "3/14/26 8:30 p.m.",
        "3/14/2026, 8:30:00\u202fPM",
        "14/03/2026 20:30",
        "14-03-2026 20h30",
        "14.03.2026 20.30",
        "14 Mar 2026 20:30",
        "14-MAR-26 8:30PM",
        "March 14th, 2026 at 8:30 pm",
        "Sat, 14 Mar 2026 20:30:00 GMT",
        "Sat Mar 14 2026 16:30:00 GMT-0400 (Eastern Daylight Time)",
        "2026 Mar 14 08:30:00 PM",
        "1773520200",
        "1773520200000",
        "1773520200000000",
        "1773520200000000000",
        "1.7735202E+09",
        "46095.8541666667",
        "46095,85417",
    ],
)
def test_each_spelling_gives_the_same_moment(tmp_path, text):
    assert read(tmp_path, text).frame["requested"].to_list() == [utc("2026-03-14 20:30")]


def test_noon_and_midnight_on_a_twelve_hour_clock(tmp_path):
    loaded = read(tmp_path, "3/14/2026 12:05 AM", "3/14/2026 12:05 PM")
    assert written(tmp_path, loaded) == ["2026-03-14T00:05:00", "2026-03-14T12:05:00"]


@pytest.mark.parametrize(
    "text",
    [
        *["soon", "2026-02-30 08:00", "2026-03-14 25:00", "0001-01-01 00:00:00", "13/13/2026 8:00"],
        *["8:75", "1e30", "inf", "-5", "2026-03-14 08:00 CST", "2026-03-14T08:00:00+99:00"],
        "99999999T9999",
    ],
)
def test_a_time_that_cannot_be_read_costs_its_row(tmp_path, text):
    assert read(tmp_path, "2026-03-14 08:00:00", text).frame["problem"].to_list() == [
        None,
        f"requested is '{text}'; give a time such as 2026-03-02 08:30:00",
    ]


def test_fractions_round_so_that_windows_only_shrink(tmp_path):
    text = trips("earliest,latest", "2026-03-14T08:00:00.2,2026-03-14T09:00:00.9")
    assert riders_of(tmp_path, text).frame.select("earliest", "latest", "rounded").row(0) == (
        utc("2026-03-14 08:00:01"),
        utc("2026-03-14 09:00"),
        True,
    )


def test_a_date_that_could_be_either_names_the_option(tmp_path):
    with pytest.raises(InputError, match=r"line 2: '03/04/2026 08:00' could .* --date-order"):
        read(tmp_path, "03/04/2026 08:00")
    for order, day in (("dmy", "2026-04-03"), ("mdy", "2026-03-04")):
        assert read(tmp_path, "03/04/2026 00:00", date_order=order).frame["requested"][0] == utc(
            day
        )


def test_am_and_pm_settle_the_order_only_for_a_single_day(tmp_path):
    loaded = read(tmp_path, "03/04/2026 8:00 AM", "03/04/2026 9:00 AM")
    assert loaded.frame["requested"][0] == utc("2026-03-04 08:00")
    assert said(loaded, "could have the day or the month first", "--date-order")
    with pytest.raises(InputError, match="--date-order"):
        read(tmp_path, "03/04/2026 8:00 AM", "04/04/2026 9:00 AM")


def test_one_telling_date_settles_both_files(tmp_path):
    riders, drivers = trips("earliest", "12/04/2026 8:00"), trips("latest", "13/04/2026 8:00")
    assert people_of(tmp_path, riders, drivers)[0].frame["earliest"][0] == utc("2026-04-12 08:00")


def test_dates_in_both_orders_are_refused_or_cost_their_rows(tmp_path):
    times = "13/04/2026 08:00", "04/13/2026 08:00"
    with pytest.raises(InputError, match=r"line 2.*day first.*line 3.*month first"):
        read(tmp_path, *times)
    assert "write the day first" in read(tmp_path, *times, date_order="dmy").frame["problem"][1]


@pytest.mark.parametrize(
    "times",
    [
        ["2026-03-14T08:00:00"],
        ["2026-03-14T08:00:00+00:00"],
        ["2026-03-14T08:00:00-05:00"],
        ["2026-03-14T08:00:00+05:45"],
        ["2026-11-01T01:59:00-04:00", "2026-11-01T01:01:00-05:00"],
        ["2026-04-05T02:59:00+10:30", "2026-04-05T02:01:00+09:30"],
    ],
)
def test_times_come_out_as_they_went_in(tmp_path, times):
    assert written(tmp_path, read(tmp_path, *times)) == times


def test_the_timezone_option_places_naive_times_and_shows_the_others(tmp_path):
    loaded = read(tmp_path, "2026-07-01 08:00", "2026-07-01T12:00Z", "1782907200", **NEW_YORK)
    assert loaded.zone == ZoneInfo("America/New_York")
    assert written(tmp_path, loaded) == ["2026-07-01T08:00:00-04:00"] * 3


def test_a_file_without_offsets_takes_the_zone_of_the_other(tmp_path):
    naive, aware = (
        trips("earliest", "2026-03-14 08:00"),
        trips("earliest", "2026-03-14T08:00+01:00"),
    )
    for files, noted in (((naive, aware), 0), ((aware, naive), 1)):
        loaded = people_of(tmp_path, *files)
        assert [table.frame["earliest"][0] for table in loaded] == [utc("2026-03-14 07:00")] * 2
        assert said(loaded[noted], "UTC+01:00", "--timezone")


def test_a_skipped_hour_costs_the_rows_in_it(tmp_path):
    frame = read(
        tmp_path, "2026-03-08 01:59", "2026-03-08 02:30", "2026-03-08 03:00", **NEW_YORK
    ).frame
    assert frame["requested"][2] - frame["requested"][0] == 60
    assert "the clocks skipped that time in America/New_York" in frame["problem"][1]


def test_a_log_in_order_runs_through_a_repeated_hour(tmp_path):
    clocks = ["00:50", "01:20", "01:50", "01:10", "01:55", "02:05"]
    loaded = read(tmp_path, *(f"2026-11-01 {clock}" for clock in clocks), **NEW_YORK)
    assert (loaded.frame["requested"].diff() // 60).to_list() == [None, 30, 30, 20, 45, 10]
    assert said(loaded, "twice")


def test_a_window_may_end_in_the_second_pass_of_an_hour(tmp_path):
    text = trips("earliest,latest", "2026-11-01 01:50,2026-11-01 01:20")
    frame = riders_of(tmp_path, text, **NEW_YORK).frame
    assert (frame["latest"] - frame["earliest"]).to_list() == [1800]


@pytest.mark.parametrize("text", ["8:30", "08:30:00", "8:30 AM", "8.30", "0830", "0.354166667"])
def test_a_bare_clock_time_runs_on_a_stated_day(tmp_path, text):
    loaded = read(tmp_path, text)
    assert written(tmp_path, loaded) == ["2000-01-01T08:30:00"]
    assert said(loaded, "without a date", "2000-01-01")


@pytest.mark.parametrize(
    ("clocks", "minutes"),
    [
        (["00:10", "23:50"], -20),
        (["23:50", "24:10"], 20),
        (["06:00", "19:00"], 780),
        (["00:05", "05:00", "10:00", "15:00", "20:00", "23:55"], 1430),
    ],
)
def test_bare_clock_times_pass_midnight_only_if_they_gather_there(tmp_path, clocks, minutes):
    times = read(tmp_path, *clocks).frame["requested"]
    assert times[-1] - times[0] == minutes * 60


def test_the_clock_times_of_a_row_are_dated_by_its_start(tmp_path):
    rows = "23:40,23:50,00:20", "18:00,23:55,23:59", "23:58,00:10,00:40", "23:00,23:30,23:00"
    frame = riders_of(tmp_path, trips("requested,earliest,latest", *rows)).frame
    assert ((frame["earliest"] - frame["requested"]) // 60).to_list() == [10, 355, 12, 30]
    assert ((frame["latest"] - frame["earliest"]) // 60).to_list() == [30, 4, 30, -30]
    assert frame["problem"].is_null().to_list() == [True, True, True, False]


def test_drivers_with_clock_times_work_on_the_riders_day(tmp_path):
    riders = trips("requested", "2026-03-14T00:30+01:00", "2026-03-14T02:00+01:00")
    drivers = trips("earliest,latest", "22:00,06:00", "01:00,", "03:00,04:00", ",05:00")
    _, loaded = people_of(tmp_path, riders, drivers)
    assert written(tmp_path, loaded, "earliest")[:3] == [
        "2026-03-13T22:00:00+01:00",
        "2026-03-14T01:00:00+01:00",
        "2026-03-14T03:00:00+01:00",
    ]
    assert loaded.frame["latest"].gather([0, 3]).to_list() == [
        utc("2026-03-14T06:00+01:00"),
        utc("2026-03-14T05:00+01:00"),
    ]


@pytest.mark.parametrize("start", ["2026-03-14 00:00", "2026-03-13 22:00"])
def test_riders_with_clock_times_ride_on_the_drivers_day(tmp_path, start):
    riders, _ = people_of(tmp_path, trips("earliest", "1:00"), trips("earliest", start))
    assert riders.frame["earliest"][0] == utc("2026-03-14 01:00")


@pytest.mark.parametrize("date", ["2026-03-14", "14/03/2026", "46095", "20260314"])
def test_a_date_column_dates_the_clock_times_beside_it(tmp_path, date):
    text = f"Date,Time,Arrive by,{PLACES}\n{date},23:50,0:20,{TRIP}\nMonday,8:00,,{TRIP}\n"
    frame = riders_of(tmp_path, text).frame
    assert frame.select("requested", "latest").row(0) == (
        utc("2026-03-14 23:50"),
        utc("2026-03-15 00:20"),
    )
    assert "its date cannot be read" in frame["problem"][1]


@pytest.mark.parametrize(
    ("title", "zone", "meant"),
    [
        ("Pickup time (UTC)", "Europe/Berlin", "Z"),
        ("pickup_utc", "Europe/London", "Z"),
        ("Pickup (GMT+3)", "Europe/Berlin", "+03:00"),
        ("Pickup (PDT)", "America/New_York", "-07:00"),
        ("Pickup (EST)", "America/New_York", "-04:00"),
        ("Pickup (est)", "Europe/Berlin", "+02:00"),
        ("Pickup (Europe/Paris)", "Europe/Berlin", "+02:00"),
    ],
)
def test_a_zone_in_the_title_counts(tmp_path, title, zone, meant):
    table = trips(title, "2026-07-02 07:30")
    loaded = riders_of(tmp_path, table, timezone=zone, columns={"earliest": title})
    assert loaded.frame["earliest"][0] == utc(f"2026-07-02 07:30{meant}")


def test_a_title_that_names_another_place_stops_the_run(tmp_path):
    title = "Pickup (Asia/Tokyo)"
    with pytest.raises(InputError, match="--timezone Asia/Tokyo"):
        riders_of(tmp_path, trips(title, "8:00"), columns={"earliest": title}, **NEW_YORK)


def test_a_year_that_may_come_first_stops_the_run(tmp_path):
    dates = "26/03/02 07:30", "26/03/03 07:30"
    with pytest.raises(InputError, match="line 2: '26/03/02' could have the year first"):
        read(tmp_path, *dates)
    assert read(tmp_path, *dates, date_order="dmy").frame["earliest"][0] == utc("2002-03-26 07:30")
    loaded = read(tmp_path, "31/12/25 07:30", "01/01/26 07:30")
    assert loaded.frame["earliest"][1] == utc("2026-01-01 07:30")
