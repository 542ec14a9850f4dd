import pytest

from jitney import Driver, InputError, Rider
from jitney.files.people import read_people
from jitney.files.records import driver_row, rider_row
from jitney.model.settings import Settings
from tests.files.samples import PLACES, TRIP, people_of, said, save, trips

ELSEWHERE = "48.2,11.4,48.15,11.58"
HOME = "48.15,11.58,48.125,11.52"


def table(header, *rows):
    return "\n".join([f"time,{header},{PLACES}", *(f"8:00,{row}" for row in rows)])


def persons(people):
    return [own.frame["person"].to_list() for own in people]


def test_one_id_at_one_place_is_one_person(tmp_path):
    riders = table("id", f"Kim,{TRIP}", f"lee,{TRIP}", f"max,{TRIP}")
    people = people_of(tmp_path, riders, table("id", f"lee,{ELSEWHERE}", f"kim,{TRIP}"))
    assert persons(people) == [[0, None, None], [None, 0]]
    assert said(people[0], "'Kim'", "Nobody rides with themselves")
    assert said(people[0], "'lee'", "two people")


def test_tables_that_both_count_from_one_share_nobody(tmp_path):
    riders = table("id", f"1,{TRIP}", f"2,{TRIP}")
    people = people_of(tmp_path, riders, table("id", "1,48.125,11.52,,", f"2,{ELSEWHERE}"))
    assert persons(people) == [[None, None], [None, None]]


def test_a_name_links_the_ride_home_too_and_a_person_column_anything(tmp_path):
    riders = table("id,Name", f"r1,Kim,{TRIP}", f"r2,Kim,{HOME}")
    (there, back), (driver,) = persons(
        people_of(tmp_path, riders, table("id,Name", f"d,Kim,{TRIP}"))
    )
    assert there == back == driver is not None
    people = people_of(tmp_path, table("person", f"7,{TRIP}"), table("person", f"7,{ELSEWHERE}"))
    assert persons(people) == [[0], [0]]


def test_single_records_show_one_person_too():
    trip = dict(zip(PLACES.split(","), map(float, TRIP.split(",")), strict=True))
    rider = rider_row(Rider(id="kim", earliest=0, **trip))["person"]
    assert rider == driver_row(Driver(id="Kim", **trip))["person"]
    assert rider != driver_row(Driver(id="lee", **trip))["person"]
    assert rider != driver_row(Driver(id="kim", origin_lat=48, origin_lon=11))["person"]


@pytest.mark.parametrize("twice", [False, True])
def test_a_role_column_splits_one_table(tmp_path, twice):
    rows = "a,8:00,Driver,3", "b,8:00,passenger,", "c,8:00,either,2", "d,8:00,maybe,"
    path = save(tmp_path, trips("id,earliest,Role,seats", *rows))
    riders, drivers = read_people(path, path if twice else None, Settings())
    assert riders.frame.select("id", "line", "party", "person", "problem").rows() == [
        ("b", 3, 1, None, None),
        ("c", 4, 1, 1, None),
        ("d", 5, 1, None, "Role is 'maybe'; give drive, ride or either"),
    ]
    assert drivers.frame.select("id", "seats", "person").rows() == [("a", 3, None), ("c", 2, 1)]


def test_a_question_may_be_mapped_as_the_role(tmp_path):
    path = save(tmp_path, trips("id,earliest,Car?", "a,8:00,yes", "b,8:00,no"))
    people = read_people(path, None, Settings(columns=["role=Car?"]))
    assert [own.frame["id"].to_list() for own in people] == [["b"], ["a"]]


def test_job_titles_split_nothing_and_a_fleet_leaves_roles_with_a_note(tmp_path):
    path = save(tmp_path, trips("earliest,role", "8:00,nurse", "8:00,cook", "8:00,driver"))
    assert read_people(path, None, Settings())[1] is None
    path = save(tmp_path, trips("earliest,role", "8:00,rider", "8:00,driver"))
    assert said(read_people(path, None, Settings(fleet=1))[0], "all rows were read as riders")


def test_in_one_table_given_twice_each_row_is_one_person(tmp_path):
    path = save(tmp_path, trips("earliest", "8:00", "8:00"))
    assert persons(read_people(path, path, Settings())) == [[0, 1], [0, 1]]


def test_roles_with_no_driver_are_refused(tmp_path):
    with pytest.raises(InputError, match="nobody's 'role' is drive"):
        read_people(save(tmp_path, trips("earliest,role", "8:00,ride")), None, Settings())
