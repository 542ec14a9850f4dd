"""Erasing a person, and letting old records expire."""

import asyncio
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass

import pytest

from tests.road import EPOCH, ROAD
from tests.service.in_process import town
from tests.service.server import KEY, at, wait_for, way

HERS = {"id": "zoe/quill", "name": "Zoe Quillfeather", "tags": ["diabetic"]}
HERS |= {"phone": "555-0142 77", "note": "Key under the gnome"}
PATIENT = ("--max-wait", "1h", "--max-delay", "1h", "--objective", "riders")
HOME, CLINIC = 3.21987, 7.65432
SECRETS = [
    *("zoe/quill", "Quillfeather", "quillfeather", "diabetic", "555-0142", "gnome", "fainted"),
    *(str(at(km)["lat"])[:8] for km in (HOME, CLINIC)),
]


@pytest.fixture
def found(request, database, tmp_path):
    """Which of some texts are in any file of the database."""

    def found(texts):
        is_file, seen = database.startswith("sqlite"), set()
        files = (
            tmp_path.glob("test.db*") if is_file else request.getfixturevalue("postgres").files()
        )
        for path in files:
            with suppress(FileNotFoundError):
                data = path.read_bytes()
                seen |= {text for text in texts if text.encode() in data}
        return seen

    return found


def test_nothing_of_an_erased_person_is_in_the_files_and_the_books_balance(start, database, found):
    server = start(
        "--db", database, "--tariff", "split=distance", "--no-rebalance", *PATIENT
    ).ready()
    driver = server.driver(0, id="van", name="Yuri Vandersloot")
    other, hers = server.book(1, 6, id="bob", name="Bob Stays"), server.book(HOME, CLINIC, **HERS)
    for ride in (other, hers):
        server.until(ride, "matched")
    refused = server.http.delete("/v1/people/zoe%2Fquill")
    assert (refused.status_code, hers["id"] in refused.text) == (409, True)
    server.drive(driver | {"token": KEY})
    cancelled = server.book(CLINIC, HOME, **HERS)
    server.call("DELETE", f"/v1/rides/{cancelled['id']}")
    unbooked = server.quote(HOME, CLINIC, **HERS)
    wait_for(lambda: server.ride(hers)["fare"])
    server.call("PUT", f"/v1/rides/{hers['id']}/fare", {"fare": 0.5, "reason": "She fainted"})

    def books():
        receipts = [server.call("GET", f"/v1/rides/{r['id']}/receipt") for r in (other, hers)]
        receipts = [receipt | {"reason": None} for receipt in receipts]
        return receipts, server.call("GET", "/v1/drivers/van")["pay"], server.story(hers)

    before = books()
    assert before[1] == pytest.approx(sum(receipt["pay"] for receipt in before[0]))
    if database.startswith("postgresql"):
        import psycopg

        with psycopg.connect(database, autocommit=True) as connection:
            connection.execute("ANALYZE")
    assert found(SECRETS) == set(SECRETS)
    answer = server.call("DELETE", "/v1/people/zoe%2Fquill")
    assert answer == {"rides": 2, "shifts": 0, "remains": None}
    assert found([*SECRETS, "Bob Stays"]) == {"Bob Stays"}
    assert books() == before
    assert (server.ride(hers)["name"], server.ride(other)["name"]) == (None, "Bob Stays")
    assert server.http.post("/v1/rides", json={"quote": unbooked["id"]}).status_code == 404
    assert server.http.delete("/v1/people/zoe%2Fquill").status_code == 404
    entry = server.call("GET", "/v1/log")["entries"][0]
    assert (entry["action"], entry["details"]["rides"]) == ("erase_person", 2)

    server.until(last := server.book(8, 9), "matched")  # The driver's shift goes on.
    assert server.http.delete("/v1/people/van?role=driver").status_code == 409
    server.call("DELETE", f"/v1/rides/{last['id']}")
    server.call("DELETE", "/v1/drivers/van")
    wait_for(lambda: server.http.delete("/v1/people/van?role=driver").is_success)
    assert not found([*SECRETS, "Vandersloot", "vandersloot"])
    assert books() == before


def test_files_that_a_backup_was_reading_are_rewritten_later_even_after_a_kill(start, tmp_path):
    server = start("--db", path := tmp_path / "test.db").ready()
    ride = server.book(HOME, CLINIC, name="Zoe Quillfeather")  # By phone, with no id.
    server.call("DELETE", f"/v1/rides/{ride['id']}")
    with closing(sqlite3.connect(path)) as reader:
        reader.executescript("BEGIN; SELECT count(*) FROM rides;")
        assert "a backup" in server.call("DELETE", f"/v1/people/{ride['id']}")["remains"]
        server.kill()
        server = start("--db", path).listening()
        reader.rollback()
        wait_for(lambda: path.with_name("test.db-wal").stat().st_size < 20_000)
    assert not any(b"Quillfeather" in file.read_bytes() for file in tmp_path.glob("test.db*"))


def test_a_field_that_erasure_never_heard_of_is_erased():
    from jitney.service.anonymous import stripped

    @dataclass(frozen=True)
    class Later:
        id: str
        door_code: str
        meeting_lat: float
        cents: int = 0
        helper: str | None = None
        corners: tuple = ()

    later = Later("r_1", "1234#", 40.1, 250, "her son Tom", ((40.1, -74.0),))
    assert stripped(later) == Later("r_1", "", 0.0, 250)


def test_old_records_expire_and_a_stream_that_needed_them_is_told(monkeypatch, database):
    from jitney.service import privacy

    monkeypatch.setattr(privacy, "UPKEEP_SECONDS", 0.02)

    async def book(service, **fields):
        quote = await service.call("POST", "/quotes", way(0, 5) | fields)
        return (await service.call("POST", "/rides", {"quote": quote["id"]}))["id"]

    async def days():
        async with town(monkeypatch, database, EPOCH, retention=86_400, **ROAD) as service:
            await service.call("POST", "/drivers", {"id": "van", **at(0, "origin")})
            await service.call("DELETE", "/drivers/van")
            old, ahead = await book(service), await book(service, earliest=EPOCH + 9 * 86_400)
            await service.call("DELETE", f"/rides/{old}")
            service.clock.now += 86_400
            recent = await book(service)
            await service.call("DELETE", f"/rides/{recent}")
            await asyncio.sleep(0.1)
            assert (await service.call("GET", f"/rides/{old}"))["status"] == "cancelled"
            service.clock.now += 1
            async with asyncio.timeout(10):
                while "id" in await service.call("GET", f"/rides/{old}", allow=[404]):
                    await asyncio.sleep(0.02)
            await asyncio.sleep(0.1)
            assert "id" not in await service.call("GET", "/drivers/van", allow=[404])
            log = (await service.call("GET", "/log"))["entries"]
            assert [entry["action"] for entry in log] == ["cancel_ride", "book_ride"]
            assert {event["rider"] for event in await service.events()} - {None} == {ahead, recent}
            page = await service.call("GET", "/events", after=1)
            assert [(e["kind"], e["reason_code"]) for e in page["events"]] == [("gap", "expired")]
            page = await service.call("GET", "/events", after=page["last"])
            assert {event["rider"] for event in page["events"]} == {recent}

    asyncio.run(days())


def test_without_a_superuser_the_tables_are_clean_and_the_answer_says_what_is_not(start, postgres):
    import psycopg

    url = postgres.new_database()
    with psycopg.connect(url, autocommit=True) as admin:
        admin.execute("CREATE ROLE plain LOGIN; GRANT CREATE ON SCHEMA public TO plain")
        admin.execute("REVOKE EXECUTE ON FUNCTION pg_current_wal_lsn FROM PUBLIC")
        server = start("--db", url.replace("jitney@", "plain@")).ready()
        ride = server.book(HOME, CLINIC, id="x", name="Xenia Plainrole")
        server.call("DELETE", f"/v1/rides/{ride['id']}")
        admin.execute("CHECKPOINT")
        assert "write-ahead log" in server.call("DELETE", "/v1/people/x")["remains"]
        admin.execute("CHECKPOINT")
    tables = (path for path in postgres.files() if "base" in path.parts)
    assert not any(b"Plainrole" in path.read_bytes() for path in tables)


def test_nothing_stays_of_a_ride_that_was_changed_undone_and_cut_short(open_day, tmp_path):
    day = open_day(max_wait=3600, max_delay=3600, objective="riders")
    van, former = day.driver("van", 0), (1.23456, 9.87654)
    ride = day.book(*former, **HERS | {"name": "Zoe Mistyped"})
    path = f"/rides/{ride['id']}"
    day.move(van, former[0])
    day.call("PATCH", path, {"name": HERS["name"]})
    day.call(
        "PUT", path, {"quote": day.quote(HOME, CLINIC, replaces=ride["id"])["id"], "firm": True}
    )
    day.wait(200)
    day.report("no-show", ride, **at(HOME))
    day.call("POST", f"{path}/undo", {"report": "no_show"})
    day.report("pickup", ride, **at(HOME))
    day.call("POST", "/drivers/van/breakdown", at(5))
    day.driver("spare", 6)
    day.round(30)
    day.report("pickup", ride)
    day.report("end", ride, **at(CLINIC))
    day.round(30)

    assert day.call("DELETE", f"/people/{ride['id']}")["remains"] is None
    stored = b"".join(file.read_bytes() for file in tmp_path.glob("day.db*"))
    secrets = [*SECRETS, "istyped", *(str(at(km)["lat"])[:8] for km in former)]
    assert [text for text in secrets if text.encode() in stored] == []
    assert [leg["driver"] for leg in day.receipt(ride)["legs"]] == ["van", "spare"]


@pytest.mark.parametrize("way", [0, 1])
def test_a_round_trip_with_no_id_is_erased_by_either_ride(start, database, found, way):
    server = start("--db", database, *PATIENT).ready()
    hers = {name: value for name, value in HERS.items() if name != "id"}
    out = server.book(HOME, CLINIC, **hers)
    rides = [out, server.book(CLINIC, HOME, **hers, return_of=out["id"])]
    server.book(1, 6, name="Bob Stays")
    server.call("DELETE", f"/v1/rides/{out['id']}")
    assert server.call("DELETE", f"/v1/people/{rides[way]['id']}")["rides"] == 2
    assert found([*SECRETS, "Bob Stays"]) == {"Bob Stays"}
