"""Staff keys, revocation and the log."""

import pytest

from tests.service.server import KEY, at, bearer


def _status(server, token, path="/v1/me", method="GET"):
    return server.http.request(method, path, headers=bearer(token)).status_code


def test_keys_revocations_and_the_log_outlast_a_restart(start, database):
    server = start("--db", database).ready()
    sam = server.call("POST", "/v1/keys", {"name": "Sam"})
    ada = server.call("POST", "/v1/keys", {"name": "Ada", "role": "admin"})
    me = server.call("GET", "/v1/me", token=sam["key"])
    assert me == {"role": "dispatcher", "id": sam["id"], "name": "Sam"}
    assert _status(server, sam["key"][:-1]) == 401

    driver = server.call("POST", "/v1/drivers", at(0, "origin") | {"seats": 3}, sam["key"])
    quote = server.quote(0, 5, name="Ann")
    ride = server.call("POST", "/v1/rides", {"quote": quote["id"]}, sam["key"])
    server.call("PUT", f"/v1/drivers/{driver['id']}/position", at(0.1), sam["key"])
    assert _status(server, sam["key"], f"/v1/rides/{ride['id']}/dropoff", "POST") == 409
    server.call("DELETE", f"/v1/rides/{ride['id']}", token=ada["key"])

    new = {}
    for old, path in (
        (sam["key"], f"/v1/keys/{sam['id']}"),
        (ride["token"], f"/v1/rides/{ride['id']}/token"),
        (driver["token"], f"/v1/drivers/{driver['id']}/token"),
        (KEY, "/v1/keys/operator"),
    ):
        with server.stream(old) as events:
            new[old] = server.call("DELETE", path, token=ada["key"]).get("token")
            list(events)  # It ends.
        assert _status(server, old) == 401
    assert _status(server, ada["key"], f"/v1/keys/{ada['id']}", "DELETE") == 409
    server.kill()

    server = start("--db", database, key="another").ready()
    assert {_status(server, old) for old in new} == {401}
    assert {_status(server, t) for t in (*filter(None, new.values()), "another")} == {200}
    token = server.call("GET", f"/v1/rides/{ride['id']}/token", token="another")["token"]
    assert token == new[ride["token"]]
    keys = server.call("GET", "/v1/keys", token="another")["keys"]
    revoked = {key["name"]: key["revoked"] is not None for key in keys}
    assert revoked == {"operator": False, "Sam": True, "Ada": False}

    def log(query=""):
        return server.call("GET", f"/v1/log?{query}", token=ada["key"])

    entries = log()["entries"][::-1]
    assert [(e["by"], e["action"], e["ride"] or e["driver"]) for e in entries] == [
        *[("operator", "make_key", None)] * 2,
        ("Sam", "start_shift", driver["id"]),
        ("Sam", "book_ride", ride["id"]),
        ("Ada", "cancel_ride", ride["id"]),
        ("Ada", "revoke_key", None),
        ("Ada", "revoke_ride_token", ride["id"]),
        ("Ada", "revoke_driver_token", driver["id"]),
        ("Ada", "revoke_key", None),
    ]
    assert entries[2]["details"] == {"seats": 3, "fields": ["origin_lat", "origin_lon", "seats"]}
    assert log(f"key={sam['id']}&ride={ride['id']}")["entries"] == [entries[3]]
    first = log("limit=5")
    rest = log(f"limit=5&before={first['next']}")
    assert (first["entries"] + rest["entries"], rest["next"]) == (entries[::-1], None)


@pytest.mark.parametrize("name", ["", " ", "Operator"])
def test_a_key_needs_a_name_of_its_own(shared, name):
    assert shared.http.post("/v1/keys", json={"name": name}).status_code == 422


def test_only_listed_origins_are_let_in(start, shared):
    server = start("--allow-origin", "https://App.example:443/", "--allow-origin", "http://b:81")
    server.ready()

    def allowed(server, origin, key=KEY):
        asks = {"Access-Control-Request-Method": "PUT", "Authorization": ""}
        asks["Access-Control-Request-Headers"] = "authorization,content-type,idempotency-key"
        answers = (
            server.http.options("/v1/rides", headers=asks | {"Origin": origin}),
            server.http.get("/v1/me", headers=bearer(key) | {"Origin": origin}),
        )
        return [(a.is_success, a.headers.get("Access-Control-Allow-Origin")) for a in answers]

    for origin in ("https://app.example", "http://b:81"):
        assert allowed(server, origin) == [(True, origin), (True, origin)]
    assert allowed(server, "http://b:81", "wrong")[1] == (False, "http://b:81")
    for other, origin in ((server, "http://b"), (server, "null"), (shared, "http://b:81")):
        assert allowed(other, origin) == [(False, None), (True, None)]
