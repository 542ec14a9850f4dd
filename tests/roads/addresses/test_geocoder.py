"""Against a server on loopback that answers in the documented forms of Nominatim and Photon."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import pairwise
from urllib.parse import parse_qs, urlsplit

import pytest

import jitney
from jitney.dispatch.named_places import place_names
from jitney.model.settings import Settings
from jitney.roads.addresses import geocoder
from jitney.roads.base import RoadsError
from tests.roads.addresses.county import meters_of
from tests.roads.towns import spot_of

HITS = {
    "elm": [("Elm Street", "5", "Ashby", 100, 100), ("Elm Street", "5", "Bexley", 9000, 100)],
    "mill": [("Mill Lane", "", "Ashby", 2000, 100), ("Mill Lane", "", "Ashby", 2200, 100)],
    "storg": [("Storgatan", "3", "Altdorf", 2010, 1020)],
    "ashby": [("", "", "Ashby", 0, 100)],
}
"""Like Photon, it offers what is only somewhat like the text."""


def _nominatim(hits):
    return [
        {
            **dict(zip(("lat", "lon"), map(str, spot_of(*at)), strict=True)),
            "category": "highway" if street and not number else "place",
            "type": "house" if number else "residential" if street else "town",
            "name": "" if number else street or town,
            "display_name": f"{number}, {street}, {town}, Somewhere",
            "address": {"house_number": number, "road": street, "town": town},
        }
        for street, number, town, *at in hits
    ]


def _photon(hits):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": spot_of(*at)[::-1]},
            "properties": {"osm_key": "highway" if street and not number else "place", "city": town}
            | ({"housenumber": number, "street": street} if number else {"name": street or town}),
        }
        for street, number, town, *at in hits
    ]
    return {"type": "FeatureCollection", "features": features}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, server = urlsplit(self.path), self.server
        query = {name: values[0] for name, values in parse_qs(url.query).items()}
        server.asked.append((time.monotonic(), query, self.headers.get("Authorization")))
        hits = next((hits for word, hits in HITS.items() if word in query["q"].lower()), [])
        answer = (_photon if server.route == "/api" else _nominatim)(hits)
        usual = 200 if url.path == server.route else 404, json.dumps(answer)
        status, body = server.script.pop(0) if server.script else usual
        self.send_response(status)
        self.send_header("Location", f"{server.url}/elsewhere?q=elm")
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setattr(geocoder, "cache_folder", lambda name: tmp_path)
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.asked, server.script, server.route = [], [], "/search"
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def look_up(url, *texts, rate=1000, **options):
    return place_names(Settings(geocoder=url, geocoder_rate=rate, **options), None).look_up(texts)


def texts_of(server):
    return [query["q"] for _, query, _ in server.asked]


@pytest.mark.parametrize("route", ["/search", "/api"])
@pytest.mark.parametrize("in_url", [True, False])
def test_only_a_hit_that_agrees_with_the_text_and_is_alone_counts(server, route, in_url):
    server.route, url = route, server.url + route * in_url
    house, street, several, *absent = look_up(
        url,
        *("5 Elm St, Bexley", "7 Mill Ln Ashby", "5 Elm Street"),
        *("5 Elm Street, Corby", "5 Elmsworth Road, Ashby", "Ashby", "Moon Walk & q=1"),
    )
    assert (meters_of(*house[:2]), house.precision) == ((9000, 100), "house")
    assert (street.label, street.precision) == ("Mill Lane, Ashby", "street")
    assert all("does not find" in place.problem for place in absent)
    assert texts_of(server)[-1] == "Moon Walk & q=1"
    count = len(server.asked)
    copied = look_up(url, *several.candidates)
    assert [meters_of(*place[:2]) for place in copied] == [(100, 100), (9000, 100)]
    assert len(server.asked) == count


def test_the_rate_is_kept_and_nothing_is_asked_twice(server, tmp_path):
    texts = [f"{number} Mill Lane" for number in range(1, 5)]
    first = look_up(server.url, *texts[:2], rate=20) + look_up(server.url, *texts[2:], rate=20)
    assert min(b[0] - a[0] for a, b in pairwise(server.asked)) >= 0.05
    assert look_up(server.url, *map(str.upper, texts)) == first
    assert texts_of(server) == texts
    assert (tmp_path / "answers.sqlite").stat().st_mode & 0o077 == 0


def test_old_answers_and_a_damaged_cache_are_asked_for_again(server, tmp_path, monkeypatch):
    monkeypatch.setattr(geocoder, "_DAYS_KEPT", -1)
    first = look_up(server.url, "Mill Lane")
    assert look_up(server.url, "Mill Lane") == first
    (tmp_path / "answers.sqlite").write_text("damaged " * 100)
    assert look_up(server.url, "Mill Lane") == first
    assert len(server.asked) == 3


def test_it_is_asked_only_for_what_the_map_lacks(server, county):
    texts = "Lhota 27", "Hauptstraße 9", "0.01, 10.01", "home", "Storgatan 3", "Mill Lane"
    *_, bettered, beyond = look_up(server.url, *texts, roads=county)
    assert texts_of(server) == ["Storgatan 3", "Mill Lane"]
    assert (meters_of(*bettered[:2]), bettered.precision) == ((2010, 1020), "house")
    assert beyond.label == "Mill Lane, Ashby"
    assert place_names(Settings(geocoder=server.url), None).suggest("Elm") == []
    assert len(server.asked) == 2


def test_a_busy_server_is_asked_again(server):
    server.script = [(429, ""), (503, "")]
    assert look_up(server.url, "Mill Lane")[0].precision == "street"


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ([(429, "")] * 3, "lower --geocoder-rate"),
        ([(403, "")], "check its key"),
        ([(302, "")], "status 302"),
        ([(200, "<html>")], "neither Nominatim nor Photon"),
        ([(200, '[{"lat": "nan", "lon": "1"}]')], "neither Nominatim nor Photon"),
    ],
)
def test_a_failing_server_stops_the_run_and_its_secrets_are_not_shown(server, script, message):
    server.script = list(script)
    with pytest.raises(RoadsError, match=message) as error:
        look_up(server.url.replace("//", "//me:secret@") + "/search?key=secret", "Mill Lane")
    assert "secret" not in str(error.value)
    assert [(query["key"], login) for _, query, login in server.asked] == [
        ("secret", "Basic bWU6c2VjcmV0")
    ] * len(script)


def test_a_server_that_has_gone_and_a_bad_url_are_named(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(RoadsError, match="does not answer"):
        look_up(server.url, "Mill Lane")
    with pytest.raises(jitney.InputError, match="give a URL"):
        Settings(geocoder="nominatim")


def test_a_run_without_a_map_has_addresses_and_its_outputs_have_no_key(server, tmp_path):
    riders = [{"origin": "5 Elm St, Ashby", "destination": "Mill Lane", "earliest": "08:00"}]
    result = jitney.match(riders, fleet=1, geocoder=f"{server.url}?key=secret", geocoder_rate=100)
    assert result.riders.select("status", "origin_found").row(0) == (
        "served",
        "Elm Street 5, Ashby",
    )
    result.write(tmp_path / "out")
    assert not any(b"secret" in f.read_bytes() for f in (tmp_path / "out").rglob("*.*"))
