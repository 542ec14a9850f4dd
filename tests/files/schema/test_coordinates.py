import pytest

from tests.files.samples import PLACES, riders_of, said

CHICAGO = ["41.88,-87.63,41.95,-87.65", "41.79,-87.60,41.88,-87.62"]


def read(folder, *trips):
    return riders_of(folder, "\n".join([f"time,{PLACES}", *(f"8:00,{trip}" for trip in trips)]))


@pytest.mark.parametrize("others", [1, 2])
@pytest.mark.parametrize(
    "trip", ["41.8,-87.6,41.9,87.7", "-41.8,-87.6,41.9,-87.7", "41.8,-87.6,51.5,-0.1"]
)
def test_an_end_on_another_continent_costs_its_row(tmp_path, trip, others):
    problems = read(tmp_path, trip, *CHICAGO[:others]).frame["problem"]
    assert problems.str.contains("km from the middle").to_list() == [True, *[None] * others]


def test_so_does_a_trip_beside_zero(tmp_path):
    assert read(tmp_path, *CHICAGO, "0.01,0.02,0.03,0.01").frame["problem"][2]


def test_a_second_city_is_served_with_a_note(tmp_path):
    loaded = read(tmp_path, *CHICAGO, "34.05,-118.24,34.1,-118.3")
    assert loaded.frame["problem"].count() == 0
    assert said(loaded, "line 4", "km from the middle")


@pytest.mark.parametrize(
    "trips", [["-16.8,179.99,-16.8,-179.98"] * 2, ["48.1,11.5,52.5,13.4", "48.1,11.6,53.5,10.0"]]
)
def test_the_date_line_and_long_trips_are_no_mistake(tmp_path, trips):
    loaded = read(tmp_path, *trips)
    assert (loaded.frame["problem"].count(), said(loaded, "km from")) == (0, False)
