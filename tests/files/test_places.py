import polars as pl
import pytest

import jitney
from jitney import Driver, InputError, Rider
from jitney.model.settings import Settings
from jitney.simulation.loading import load_inputs
from tests.files.samples import save

STOPS = "id,lat,lon\nMill,50.0,8.0\nClinic,50.02,8.01\n161,50.01,8.03\n12 40,50.03,8.0\n"
ENDS = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")
WHEN = "2026-03-02 08:00"


def load(folder, riders, drivers=None, places=STOPS, **options):
    tables = {"riders": riders, "drivers": drivers, "places": places}
    riders, drivers, places = (
        save(folder, given, f"{name}.csv") if isinstance(given, str) else given
        for name, given in tables.items()
    )
    settings = Settings(places=places, fleet=None if drivers else 1, **options)
    return load_inputs(riders, drivers, settings, live=False)


def roads_of(folder, **tables):
    (folder / "roads").mkdir()
    for name, text in tables.items():
        save(folder / "roads", text, f"{name}.csv")
    return folder / "roads"


def matrix_of(names, **seconds):
    pairs = (f"{a},{b},{seconds.get(a + b, 100)}" for a in names for b in names if a != b)
    return "\n".join(["from,to,seconds", *pairs])


def test_a_cell_holds_a_name_or_coordinates_and_a_bad_one_costs_its_row(tmp_path):
    rows = ["Mill,CLINIC", '"50.04, 8.02",161', "12 40,POINT (8.01 50.0)", "Mil,161", "Mill,Mill"]
    text = "time,origin,destination\n" + "".join(f"8:00,{row}\n" for row in [*rows, ",Mill"])
    riders = load(tmp_path, text).riders
    assert riders.select(ENDS).rows()[:3] == [
        (50.0, 8.0, 50.02, 8.01),
        (50.04, 8.02, 50.01, 8.03),
        (50.03, 8.0, 50.0, 8.01),
    ]
    *sound, unknown, same, empty = riders["problem"]
    assert sound == [None] * 3
    assert "origin is 'Mil'" in unknown and "places.csv" in unknown
    assert "are the same" in same and "has no coordinates" in empty
    assert riders["origin_lat"][3] is None


def test_an_export_with_zone_numbers_opens_with_a_table_of_zones(tmp_path):
    trips = (
        "VendorID,tpep_pickup_datetime,passenger_count,PULocationID,DOLocationID\n"
        "1,2026-03-02 08:00:00,1,7,9\n2,2026-03-02 08:01:00,1,7,264\n"
    )
    zones = "LocationID,Zone,latitude,longitude\n7,West,50,8\n9,East,50,8.02\n264,Unknown,,\n"
    result = jitney.replay(
        save(tmp_path, trips), fleet=1, places=save(tmp_path, zones, "zones.csv"), effort="fast"
    )
    assert result.riders["status"].to_list() == ["served", "invalid"]
    assert result.riders.select(ENDS).row(0) == (50, 8, 50, 8.02)
    assert "zones.csv, line 4" in result.riders["reason"][1]
    with pytest.raises(InputError, match="--places"):
        load(tmp_path, trips, places=None)


def test_a_file_that_names_no_known_place_is_refused_with_its_first_name(tmp_path):
    with pytest.raises(InputError, match=r"line 2: from is 'A'.*places\.csv"):
        load(tmp_path, "time,from,to\n8:00,A,B\n")
    with pytest.raises(InputError, match=r"riders\.origin=NAME"):
        load(tmp_path, "time,zone a,zone b\n8:00,Mill,Clinic\n")
    columns = {"origin": "zone a", "destination": "zone b"}
    riders = load(tmp_path, "time,zone a,zone b\n8:00,Mill,Clinic\n", columns=columns).riders
    assert riders["origin_name"].to_list() == ["Mill"]


def test_an_id_in_two_places_is_not_guessed(tmp_path):
    places = STOPS + "Mill,50.1,8.1\nMill,50.0,8.0\nClinic,50.02,8.01\n"
    text = "time,origin,destination\n8:00,Mill,161\n8:00,Clinic,161\n"
    twice, repeated = load(tmp_path, text, places=places).riders["problem"]
    assert "elsewhere in an earlier row" in twice and repeated is None


@pytest.mark.parametrize("record", [dict, Rider])
def test_records_mix_names_pairs_and_coordinates(tmp_path, record):
    riders = [
        record(earliest=WHEN, origin="Mill", destination=161),
        record(earliest=WHEN, origin=(50.04, 8.02), destination_lat=50.0, destination_lon=8.0),
        record(earliest=WHEN, origin="Mill", origin_lat=50.1, origin_lon=8.1, destination="Clinic"),
    ]
    places = pl.read_csv(STOPS.encode())
    expected = [(50.0, 8.0, 50.01, 8.03), (50.04, 8.02, 50.0, 8.0), (50.1, 8.1, 50.02, 8.01)]
    inputs = load(tmp_path, riders, places=places)
    assert inputs.riders.select(ENDS).rows() == expected
    assert not [note for note in inputs.notes if "did not use" in note]
    if record is Rider:
        dispatcher = jitney.Dispatcher(places=places, max_wait="1h", max_delay="2h", effort="fast")
        dispatcher.add(*riders, Driver(origin="Clinic"))
        pickups = {(e.lat, e.lon) for e in dispatcher.finish() if e.kind == "pickup"}
        assert {(round(lat, 5), round(lon, 5)) for lat, lon in pickups} == {
            ends[:2] for ends in expected
        }


def test_a_record_with_no_usable_place_is_refused():
    dispatcher = jitney.Dispatcher()
    with pytest.raises(InputError, match=r"origin is 'Mill'.*--places"):
        dispatcher.add(Driver(origin="Mill"))
    with pytest.raises(InputError, match="destination has no coordinates"):
        dispatcher.add(Rider(earliest=WHEN, origin=(50, 8)))


def test_a_drivers_destination_is_never_dropped_or_made_up(tmp_path):
    riders = "time,origin,destination\n8:00,Mill,Clinic\n"
    drivers = load(tmp_path, riders, "id,from,to\na,Mill,Clinic\nb,Mill,\nc,Mill,Clnic\n").drivers
    assert drivers["carpool"].to_list()[:2] == [True, False]
    assert "'Clnic'" in drivers["problem"][2]
    with pytest.raises(InputError, match="'Clnic'"):
        load(tmp_path, riders, "id,from,to\nc,Mill,Clnic\n")
    assert not load(tmp_path, riders, "id,lat,lon,office\na,50,8,161\n").drivers["carpool"][0]


def test_a_label_beside_coordinates_stays_a_label(tmp_path):
    riders = f"time,origin,destination,{','.join(ENDS)}\n8:00,Mill,Mill,50.1,8.1,50.2,8.1\n"
    drivers = "lat,lon,destination,destination_lat,destination_lon\n50,8,anywhere,,\n"
    inputs = load(tmp_path, riders, drivers)
    assert inputs.riders.select("problem", *ENDS).row(0) == (None, 50.1, 8.1, 50.2, 8.1)
    assert inputs.drivers["problem"][0] is None


def test_nodes_of_a_network_come_after_the_table_of_places(tmp_path):
    nodes = "id,lat,lon\n1,50,8\n161,50,8.01\n3,50.01,8.03\n4,50,8\n"
    edges = "from,to,seconds\n1,161,60\n161,3,90\n3,4,70\n4,1,5\n"
    roads = roads_of(tmp_path, nodes=nodes, edges=edges)
    text = "time,origin,destination\n8:00,1,161\n8:00,4,161\n"
    riders = load(tmp_path, text, roads=roads).riders
    usable = riders.filter(pl.col("problem").is_null())
    assert usable.select("origin_name", "direct_seconds").rows() in ([("1", 150)], [("4", 155)])
    assert "shares its coordinates" in riders["problem"].drop_nulls().item()


@pytest.mark.parametrize("nodes", [{}, {"nodes": "id,lat,lon\na,0,0\nb,0,0\nc,0,0\nd,0,0\n"}])
@pytest.mark.parametrize("run", [jitney.match, jitney.replay])
def test_nodes_of_a_matrix_are_told_apart_by_name(tmp_path, nodes, run):
    roads = roads_of(tmp_path, matrix=matrix_of("abcd", ab=0, da=20, bd=40), **nodes)
    riders = [
        {"id": "near", "earliest": WHEN, "origin": "a", "destination": "b"},
        {"id": "none", "earliest": WHEN, "origin": "c", "destination": "c"},
    ]
    drivers = [{"id": "v", "origin": "d", "destination": "d"}]
    result = run(riders, drivers, roads=roads, objective="riders", out=tmp_path / "out")
    assert result.riders["status"].to_list() == ["served", "invalid"]
    times = result.stops["time"].dt.strftime("%M:%S")
    assert list(zip(result.stops["action"], times, strict=True)) == [
        ("pickup", "00:20"),
        ("dropoff", "00:20"),
        ("via", "01:00"),
    ]


def test_a_dispatcher_takes_a_ride_of_no_time_between_two_nodes(tmp_path):
    roads = roads_of(tmp_path, matrix=matrix_of("abc", ab=0))
    dispatcher = jitney.Dispatcher(roads=roads, objective="riders")
    (name,) = dispatcher.add(Rider(earliest=WHEN, origin="a", destination="b"))
    dispatcher.add(Driver(origin="c"))
    dispatcher.finish()
    assert dispatcher.rider(name).status == "served"


def test_a_matrix_node_counts_before_the_coordinates_beside_it(tmp_path):
    nodes = "id,lat,lon\na,50,8\nb,50,8\nc,50,8\n"
    roads = roads_of(tmp_path, nodes=nodes, matrix=matrix_of("abc", cb=7))
    text = f"time,origin,destination,{','.join(ENDS)}\n8:00,c,b,50,8,50,8\n"
    inputs = load(tmp_path, text, places=None, roads=roads)
    assert inputs.riders.select("problem", "direct_seconds").row(0) == (None, 7)
    assert inputs.drivers["origin"].to_list() == inputs.riders["origin"].to_list()
