"""Schemathesis, against the service's own description."""

import subprocess
import sys

import pytest

from tests.service.server import KEY


def test_no_request_gets_a_5xx_or_an_answer_that_is_not_described(start, database, tmp_path):
    pytest.importorskip("schemathesis")
    server = start("--db", database, "--max-transfers", "1").ready()
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance,ignored_auth"
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()"]
    command += ["run", f"{server.url}/openapi.json", "-H", f"Authorization: Bearer {KEY}"]
    command += ["--checks", checks, "--max-examples", "20", "--seed", "1", "--no-color"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    assert 'status="201"' in server.http.get("/metrics").text
    assert server.health() == "ok"
