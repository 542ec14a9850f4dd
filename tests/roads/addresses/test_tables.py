"""Addresses wherever a place is read."""

import polars as pl
import pytest
from typer.testing import CliRunner

import jitney
from jitney import Dispatcher, Driver, InputError, Rider
from jitney.cli.main import app
from jitney.model.settings import Settings
from jitney.roads.addresses.index import open_index
from jitney.roads.addresses.nearby import names_near
from jitney.simulation.loading import load_inputs
from tests.files.samples import save
from tests.roads.addresses.county import meters_of

HOME, WORK = "Hauptstraße 9, 01234 Altdorf", "High Street 12, AB1 2CD Millbrook"
TRIP = {"origin": "hauptstr 9 altdorf", "destination": "12 High St", "earliest": "2026-03-02 08:00"}


def load(folder, county, riders, drivers=None, **options):
    drivers = drivers and save(folder, drivers, "drivers.csv")
    riders = save(folder, riders) if isinstance(riders, str) else riders
    settings = Settings(roads=county, fleet=None if drivers else 1, **options)
    return load_inputs(riders, drivers, settings, live=False)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("from,to", "Hauptstr. 9 Altdorf,12 High St"),
        ("Pickup address,Dropoff address", "Hauptstr. 9 Altdorf,12 High St"),
        ("Town,Street,No,Email address,work", "Altdorf,Hauptstr.,9,a@example.org,12 High St"),
        ("Straße,Hausnummer,PLZ,destination", "Hauptstr.,9,1234,12 High St"),
        ("home_street,work_street,home_city,work_city", "Hauptstr. 9,12 High St,Altdorf,Millbrook"),
        ("Pickup,City,Dropoff,City", "Hauptstr. 9,Altdorf,12 High St,Millbrook"),
        ("Home address,Home number,Town,Office", "Hauptstr. 9 Altdorf,040 123 4567,,12 High St"),
        ("origin_lat,origin_lon,pickup address,destination", ",,Hauptstr. 9 Altdorf,12 High St"),
    ],
)
def test_an_address_may_be_in_one_column_or_several(tmp_path, county, header, row):
    riders = load(tmp_path, county, f"time,{header}\n8:00,{row}\n").riders
    assert riders.select("problem", "origin_found", "destination_found").row(0) == (
        None,
        HOME,
        WORK,
    )
    assert "040" not in riders["origin_name"][0]


def test_columns_under_other_titles_can_be_named(tmp_path, county):
    text = "time,A,B,C,destination\n8:00,Altdorf,9,Hauptstr.,12 High St\n"
    columns = {"origin_street": "C", "origin_number": "B", "origin_town": "A"}
    assert load(tmp_path, county, text, columns=columns).riders["origin_found"][0] == HOME


def test_a_town_is_not_added_to_coordinates_or_to_an_id(tmp_path, county):
    rows = "".join(
        f"8:00,{cell},Altdorf,12 High St\n" for cell in ('"0.01, 10.01"', "Yard", "Hauptstr. 9")
    )
    places = [{"id": "Yard", "lat": 0.02, "lon": 10.02}]
    riders = load(tmp_path, county, "time,origin,town,destination\n" + rows, places=places).riders
    assert riders["origin_lat"].to_list()[:2] == [0.01, 0.02]
    assert riders["origin_found"].to_list() == [None, None, HOME]


def test_drivers_with_coordinates_keep_their_own_columns(tmp_path, county):
    drivers = "id,lat,lon,Street,City,office street\nvan,0.01,10.01,Moon Walk,Nowhere,Elsewhere\n"
    inputs = load(tmp_path, county, [TRIP], drivers)
    assert inputs.drivers.select("problem", "origin_lat", "destination_lat").row(0) == (
        None,
        0.01,
        None,
    )
    assert inputs.driver_columns.frame.columns == ["Street", "City", "office street"]


def test_places_and_hubs_may_have_addresses(tmp_path, county):
    places = "id,street,town\nMill,Hauptstr. 9,Altdorf\nLost,Hauptstr. 9,\n"
    riders = [TRIP | {"origin": "mill"}, TRIP | {"origin": "Lost"}]
    hubs = ["Bahnhof Altdorf", "Lhota 27"]
    inputs = load(tmp_path, county, riders, places=save(tmp_path, places, "places.csv"), hubs=hubs)
    assert inputs.riders["origin_found"].to_list() == [HOME, None]
    assert "places.csv is 'Hauptstr. 9', which may be" in inputs.riders["problem"][1]
    assert list(map(meters_of, *inputs.hubs)) == [(900, 900), (9100, 1100)]
    with pytest.raises(InputError, match="line 3: address is 'Billig', which may be"):
        load(tmp_path, county, [TRIP], hubs=save(tmp_path, "address\nLhota 27\nBillig\n", "h.csv"))


def test_a_bad_address_costs_its_row_and_the_plan_can_be_checked(tmp_path, county):
    riders = pl.DataFrame([TRIP, TRIP | {"origin": "Hauptstraße 9"}, TRIP | {"origin": "Storg. 3"}])
    riders.write_csv(tmp_path / "r.csv")
    save(tmp_path, "id,address,destination\nvan,Altdorf station,Oak Rd 6\n", "d.csv")
    result = jitney.match(tmp_path / "r.csv", tmp_path / "d.csv", roads=county, max_wait="1h")
    result.write(tmp_path / "out")
    written = pl.read_csv(tmp_path / "out" / "riders.csv")
    assert written.select("origin_precision", "origin_found").rows() == [
        *(("house", HOME), (None, None), ("street", "Storgatan, Altdorf"))
    ]
    assert (written["status"][0], written["status"][1]) == ("served", "invalid")
    assert written["origin_lat"][1] is None and "Neustadt am Bach" in written["reason"][1]
    assert result.drivers.select("origin_precision", "destination_precision").row(0) == (
        "place",
        "house",
    )
    files = (tmp_path / name for name in ("r.csv", "d.csv", "out"))
    arguments = ["check", *files, "--roads", county, "--max-wait", "1h"]
    assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 0


def test_a_run_without_addresses_has_no_columns_for_them(county):
    trip = TRIP | {"origin": "0.01, 10.01", "destination": "0.02, 10.01"}
    assert "origin_found" not in jitney.match([trip], fleet=1, roads=county).riders.columns


def test_travel_times_and_the_dispatcher_take_addresses(county):
    points = {"origin": "0.00908, 10.01079", "destination": "0.07204, 10.07213"}
    by_address, by_point = jitney.travel_times([TRIP, TRIP | points], roads=county)["meters"]
    assert by_address == pytest.approx(by_point, abs=20) and by_address > 13_000
    dispatcher = Dispatcher(roads=county, hubs=["Lhota 27"], max_wait="1h")
    dispatcher.add(Driver(origin="Altdorf station"), Rider(id="ann", **TRIP))
    with pytest.raises(InputError, match="add the town"):
        dispatcher.add(Rider(**TRIP | {"origin": "Hauptstraße 9"}))
    dispatcher.finish()
    assert dispatcher.rider("ann").status == "served"


def test_a_meeting_point_is_named_by_the_street_beside_it(county):
    driver = Driver(origin="Altdorf station", destination="Talstraße")
    riders = [TRIP | {"destination": "Talstraße"}]
    row = jitney.match(riders, [driver], roads=county, max_walk="4m").riders.row(0, named=True)
    assert row["pickup_walk_seconds"] > 0 and row["pickup_point_name"] == "near Hauptstraße"
    points = [(row["origin_lat"], row["origin_lon"]), (0.04, 10.04)]
    assert names_near(open_index(county), points) == ["near Hauptstraße 9", None]
