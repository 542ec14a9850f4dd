import pickle
from datetime import UTC, datetime
from importlib.resources import files
from zoneinfo import ZoneInfo

import polars as pl
import pytest

from jitney.files.datetimes import zone_rules
from jitney.files.datetimes.zone_rules import named_zone
from jitney.files.datetimes.zones import localize, to_instants, to_wall
from tests.files.samples import people_of, trips, utc

ZONES = "America/Vancouver", "Australia/Lord_Howe", "Africa/Casablanca", "America/Santiago"


def packaged(name):
    with files("tzdata").joinpath("zoneinfo", *name.split("/")).open("rb") as file:
        return ZoneInfo.from_file(file)


@pytest.mark.parametrize("name", ZONES)
def test_columns_agree_with_zoneinfo_through_a_year_of_changes(name):
    zone, seconds = named_zone(name), range(utc("2026-01-01"), utc("2027-01-01"), 1800)
    instants = pl.Series(seconds) * 10**6
    walls = to_wall(instants, zone)
    slow = [datetime.fromtimestamp(s, zone).replace(tzinfo=UTC).timestamp() for s in seconds]
    assert (walls // 10**6).to_list() == slow
    first, last = to_instants(walls, zone)
    assert ((first == instants) | (last == instants)).all(ignore_nulls=False)
    assert (first <= last).all()


@pytest.mark.parametrize("name", ZONES)
def test_the_package_wins_over_older_rules_of_the_system(monkeypatch, name):
    monkeypatch.setattr(zone_rules, "_system_version", lambda: "2020a")
    zone, time = named_zone.__wrapped__(name), datetime(2027, 1, 15)
    assert zone.utcoffset(time) == packaged(name).utcoffset(time)
    assert pickle.loads(pickle.dumps(zone)).key == name


@pytest.mark.parametrize("name", ZONES)
def test_times_are_read_and_shown_by_the_newest_rules(tmp_path, name):
    right = datetime(2027, 1, 15, 8, tzinfo=named_zone(name))
    tables = trips("earliest", right.isoformat()), trips("earliest", "2027-01-15 08:00")
    riders, drivers = people_of(tmp_path, *tables, timezone=name)
    assert riders.frame["earliest"][0] == drivers.frame["earliest"][0] == right.timestamp()
    shown = localize(riders.frame, ["earliest", "latest"], riders.zone)
    assert shown["earliest"].dt.to_string("%FT%T%:z")[0] == right.isoformat()
    assert shown["earliest"][0].isoformat() == right.isoformat()
    assert shown["earliest"].dtype == shown["latest"].dtype
