"""Failures that a healthy OSRM does not show, from a scripted server on the loopback address."""

import json
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from jitney.roads.base import RoadsError
from jitney.roads.osrm.client import ATTEMPTS, Client

SPOT = np.array([[2, 1, 2, 1]]) * 10**6
ROAD = [{"location": [1, 2]}]
GOOD = {"code": "Ok", "durations": [[7]], "distances": [[9]], "sources": ROAD, "destinations": ROAD}


@pytest.fixture
def script():
    """Yields the address, a list of answers whose last repeats, and the requests that came."""
    answers, requests = [], []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, *wait = answers[min(len(requests), len(answers) - 1)]
            requests.append(self)
            self.send_response(status)
            for value in wait:
                self.send_header("Retry-After", value)
            self.end_headers()
            self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"127.0.0.1:{server.server_port}", answers, requests
        server.shutdown()


def test_a_busy_server_is_asked_again(script):
    address, answers, _ = script
    answers += [(503, "busy"), (429, "slow down"), (200, GOOD)]
    assert Client(f"http://{address}", pause=0).table(SPOT, SPOT).ravel().tolist() == [7, 9]


@pytest.mark.parametrize(("header", "seconds"), [("1", 1), ("soon", 0)])
def test_retry_after_is_heeded(script, monkeypatch, header, seconds):
    address, answers, _ = script
    answers += [(429, "slow down", header), (200, GOOD)]
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    assert Client(f"http://{address}", pause=0).table(SPOT, SPOT)[0] == 7
    assert sum(pauses) == seconds


def test_too_long_a_pause_stops_the_run_and_nothing_more_is_asked(script):
    address, answers, requests = script
    answers.append((503, "down", "3600"))
    with pytest.raises(RoadsError, match="asks for a pause of 3600 s"):
        Client(f"http://{address}").table(SPOT, SPOT)
    assert len(requests) == 1


@pytest.mark.parametrize("end", ["sources", "destinations"])
def test_an_answer_about_another_road_is_no_way(script, end):
    address, answers, _ = script
    answers.append((200, GOOD | {end: [{"location": [1, 2.001]}]}))
    assert np.isnan(Client(f"http://{address}").table(SPOT, SPOT)).all()


@pytest.mark.parametrize(
    ("answer", "message", "attempts"),
    [
        ((500, "oops"), "answered HTTP 500", ATTEMPTS),
        ((200, "<html>"), "not as OSRM does", 1),
        ((200, {"code": "Ok"}), "not as OSRM does", 1),
        ((400, {"code": "InvalidQuery", "message": "no"}), "InvalidQuery: no", 1),
        ((400, {"code": "TooBig"}), "TooBig", 1),
    ],
)
def test_failures_end_with_a_message_that_keeps_secrets(script, answer, message, attempts):
    address, answers, requests = script
    answers.append(answer)
    with pytest.raises(RoadsError, match=message) as caught:
        Client(f"http://me:secret@{address}/maps?key=secret", pause=0).table(SPOT, SPOT)
    assert "secret" not in str(caught.value)
    assert len(requests) == attempts
    assert requests[0].path.startswith("/maps/table/v1/driving/")
    assert requests[0].path.endswith("&key=secret")
    assert requests[0].headers["Authorization"] == "Basic bWU6c2VjcmV0"


def test_a_closed_port_is_named():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(RoadsError, match=r"127\.0\.0\.1:\d+ could not be reached"):
            Client(f"http://127.0.0.1:{unused.getsockname()[1]}", pause=0).table(SPOT, SPOT)


@pytest.mark.parametrize("url", ["http://", "http://localhost:port"])
def test_a_malformed_url_is_refused(url):
    with pytest.raises(RoadsError, match="URL cannot be used"):
        Client(url)
