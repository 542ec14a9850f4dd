"""All that release 55e1281 offers is still there. Only the package's top level, the command and
HTTP are used.

Each line of release_55e1281.txt is a part, a subject, and what the subject offers. More may be
offered, but no more may be required. To list what a checkout offers:

    PYTHONPATH=CHECKOUT/src python -m tests.test_release
"""

import dataclasses
import enum
import inspect
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import pytest

import jitney

PINNED = Path(__file__).with_name("release_55e1281.txt")
COMMAND = [sys.executable, "-m", "jitney"]
TABLES = ("riders", "drivers", "stops", "events", "settlement", "rounds")
CHOICES = {
    "objective": ["profit", "riders", "distance"],
    "policy": ["jitney", "greedy", "paper"],
    "effort": ["fast", "normal", "high"],
    "date_order": ["dmy", "mdy"],
    "timezone": ["Europe/Berlin"],
    "encoding": ["cp1252"],
    "max_wait": [300, "300s", "5m", "1.5h"],
}
SPLITS = ("commission", "distance", "equal", "shapley")
NOON = 1_772_452_800


def at(km, end=None):
    """A place on a straight road, where 1 km takes 156 s."""
    prefix = f"{end}_" if end else ""
    return {f"{prefix}lat": round(40 + km / 111.195, 6), f"{prefix}lon": -74.0}


def way(km, to):
    return at(km, "origin") | at(to, "destination")


def rider(km=0, to=3, **fields):
    return jitney.Rider(**way(km, to) | {"requested": NOON} | fields)


def driver(km=0, **fields):
    return jitney.Driver(**at(km, "origin") | fields)


def run(*arguments, folder=None):
    done = subprocess.run([*COMMAND, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def keys(value, prefix=""):
    """The paths of the keys in nested JSON."""
    for item in value if isinstance(value, list) else ():
        yield from keys(item, prefix)
    for key, item in value.items() if isinstance(value, dict) else ():
        yield prefix + key
        yield from keys(item, f"{prefix}{key}.")


def contents(name, folder):
    yield name, [path.name for path in folder.iterdir()]
    for path in folder.glob("*.csv"):
        yield f"{name} {path.name}", path.read_text("utf-8-sig").splitlines()[0].split(",")
    for path in folder.glob("*json"):
        yield f"{name} {path.name}", keys(json.loads(path.read_text()))


def signature(name, function):
    offered, required = [], []
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, p in enumerate(parameters):
        offered.append({p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, p.name))
        if p.kind == p.POSITIONAL_OR_KEYWORD:
            offered.append(f"{position}:{p.name}")
        if p.default is not p.empty:
            offered.append(f"{p.name}={p.default!r}")
        elif p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            required.append(p.name)
    yield f"{name}()", offered
    yield f"{name}() requires", required


def python(folder):
    yield "jitney", [name for name in dir(jitney) if hasattr(jitney, name)]
    for name in jitney.__all__:
        thing = getattr(jitney, name)
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing) or name == "Dispatcher":
            yield from signature(name, thing)
        if not inspect.isclass(thing):
            continue
        yield f"{name} is", [base.__name__ for base in thing.__mro__[1:-1]]
        fields = getattr(thing, "__dataclass_fields__", ())
        yield f"{name} fields", fields
        if issubclass(thing, enum.Enum):
            yield name, [f"{member.name}={member.value}" for member in thing]
            continue
        for member, value in inspect.getmembers(thing):
            private = member[0] == "_" and member != "_repr_html_"
            if not private and member not in (*fields, *dir(ValueError)):
                yield name, [member + "()" * inspect.isfunction(value)]
                if inspect.isfunction(value):
                    yield from signature(f"{name}.{member}", value)
    yield "Assignment", [name for name in vars(jitney.assign([[1]])) if name[0] != "_"]


def options(folder):
    defaults = jitney.replay([rider()], [driver()]).summary["options"]
    tariff = defaults.pop("tariff")
    yield "defaults", [f"{name}={value}" for name, value in defaults.items()]
    (folder / "hubs.csv").write_text("lat,lon\n40,-74\n")
    (folder / "nodes.csv").write_text("id,lat,lon\na,40,-74\nb,40.01,-74\n")
    (folder / "edges.csv").write_text("from,to,seconds,meters\na,b,99,999\nb,a,99,999\n")
    tried = [(name, name, value) for name, value in defaults.items() if value is not None]
    tried += [(f"{name}={v}", name, v) for name, values in CHOICES.items() for v in values]
    tried += [("hubs", "hubs", str(folder / "hubs.csv")), ("roads", "roads", str(folder))]
    tried += [("columns", "columns", {"origin_lat": "y"})]
    tried += [(f"tariff.{name}", "tariff", {name: value}) for name, value in tariff.items()]
    tried += [(f"split={s}", "tariff", {"split": s}) for s in SPLITS]
    for label, name, value in tried:
        with suppress(jitney.InputError):
            jitney.Dispatcher(**{name: value})
            yield "keywords", [label]
        with suppress(jitney.InputError):
            text = json.dumps(value, separators=(",", "="))
            (folder / "config.toml").write_text(f"{name} = {text}")
            jitney.Dispatcher(config=folder / "config.toml")
            yield "config keys", [label]
    (folder / "config.toml").write_text("fleet = 2")
    if jitney.match([rider()], config=folder / "config.toml").summary["drivers"] == 2:
        yield "config keys", ["fleet"]
    with suppress(jitney.InputError):
        jitney.Dispatcher(profit_function=lambda *pair: 1.0)
        yield "keywords", ["profit_function"]


def commands(folder):
    names = re.findall(r"^  (\w+)  ", run("--help").partition("Commands:")[2], re.MULTILINE)
    yield "jitney", names
    for command in ([], *([name] for name in names)):
        text, subject = run(*command, "--help"), " ".join(["jitney", *command])
        entries = re.split(r"^  (?=-)", text.partition("Options:")[2], flags=re.MULTILINE)[1:]
        flags = [re.findall(r"(?<!\S)--?[\w-]+", entry.split("  ")[0]) for entry in entries]
        yield subject, [flag for names in flags for flag in names]
        needed = [f[0] for f, entry in zip(flags, entries, strict=True) if "required]" in entry]
        yield f"{subject} requires", needed
    (folder / "profit.csv").write_text("1,2\n3,4\n")
    yield "assign --json", keys(json.loads(run("assign", "profit.csv", "--json", folder=folder)))
    run("paper", "--riders", "4", folder=folder)
    yield from contents("paper", folder / "jitney-paper")
    run("demo", folder=folder)
    yield "demo", [path.name for path in (folder / "jitney-demo").rglob("*")]


def results(folder):
    for job in (jitney.match, jitney.replay):
        result = job([rider()], [driver()], out=folder / job.__name__)
        yield from contents(job.__name__, folder / job.__name__)
        yield f"{job.__name__} summary", result.summary
        for table in TABLES:
            schema = getattr(result, table).schema
            yield f"{job.__name__} {table}", [f"{c}:{t.base_type()}" for c, t in schema.items()]


def reasons(folder):
    """Each reason code and status, from the plainest run that gives it."""
    carpool = at(-1, "destination") | {"earliest": NOON, "latest": NOON + 200}
    for riders, drivers, more in [
        ([rider()], [driver(earliest=NOON - 9000, latest=NOON - 7200)], {}),
        ([rider()], [driver(20)], {}),
        ([rider()], [driver(**carpool)], {}),
        ([rider(), rider(), rider(origin_lat=99)], [driver(seats=1), driver(origin_lat=99)], {}),
        ([rider(party=9)], [driver()], {}),
        ([rider(latest=NOON + 90)], [driver()], {}),
        ([rider(needs=["ramp"])], [driver()], {}),
        ([rider()], [driver()], {"tariff": {"cost_per_km": 99}}),
        ([rider()], [driver(1)], {"objective": "distance"}),
        ([rider(0, 9), rider(0, -9)], [driver(), driver(1)], {"policy": "paper"}),
        ([rider(cancelled=NOON + 60)], [driver(1)], {}),
    ]:
        for job in (jitney.match, jitney.replay):
            result = job(riders, drivers, **more)
            yield "reason codes", result.riders["reason_code"].drop_nulls()
            yield "rider statuses", result.riders["status"]
            yield "driver statuses", result.drivers["status"]
            yield "actions", result.stops["action"]
            yield "event kinds", result.events["kind"]


def sweep(folder):
    pytest.importorskip("distributed", reason="the sweep extra is not installed")
    jitney.match([rider()], [driver()], out=folder / "first")
    (folder / "riders.csv").write_text(
        "requested,origin_lat,origin_lon,destination_lat,destination_lon\n"
        f"{NOON},40,-74,40.03,-74\n"
    )
    studies = {
        "fleets": "fleet = { from = 1, to = 3, step = 2 }\ntariff.per_km = [1, 2]\n"
        'seed = [0, 1]\ntarget = { served_share = "95%", within = "5m" }',
        "drivers": 'drivers = "first/drivers.csv"\nmode = "match"\npooling = [true, false]',
    }
    for name, text in studies.items():
        (folder / "study.toml").write_text(f'riders = "riders.csv"\n{text}')
        run("sweep", "study.toml", "--out", name, "--workers", "1", folder=folder)
        yield from contents(name, folder / name)


@contextmanager
def server(folder):
    variables = {k: v for k, v in os.environ.items() if k != "JITNEY_DB"}
    variables["JITNEY_API_KEY"] = key = "the-operators-key"
    command = [*COMMAND, "serve", "--port", "0", "--round", "1", "--silence", "3"]
    with (
        open(folder / "log", "w") as log,
        subprocess.Popen(command, cwd=folder, env=variables, stdout=log, stderr=log) as process,
        httpx.Client(headers={"Authorization": f"Bearer {key}"}, trust_env=False) as http,
    ):
        try:
            address = re.compile(r"Listening on (\S+)\n")
            until(lambda: process.poll() or address.search((folder / "log").read_text()), 600)
            assert process.poll() is None, (folder / "log").read_text()
            http.base_url, http.timeout = address.search((folder / "log").read_text())[1], 60
            until(lambda: http.get("/health").is_success, 600)
            yield http
        finally:
            process.kill()


def until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)


def json_fields(schema, known, path=""):
    """Each field of a JSON schema with its types and values, and whether it is required."""
    schema = known[schema["$ref"].split("/")[-1]] if "$ref" in schema else schema
    if path and "type" in schema:
        yield f"{path}:{schema['type']}", False
    yield from ((f"{path}={value}", False) for value in schema.get("enum", ()))
    for choice in schema.get("anyOf", ()):
        yield from json_fields(choice, known, path)
    if "items" in schema:
        yield from json_fields(schema["items"], known, f"{path}[]")
    for name, field in schema.get("properties", {}).items():
        yield from json_fields(field, known, f"{path}.{name}".lstrip("."))
        if name in schema.get("required", ()):
            yield f"{path}.{name}".lstrip("."), True


def routes(description):
    def fields(message, required):
        schema = message.get("content", {}).get("application/json", {}).get("schema", {})
        found = json_fields(schema, description["components"]["schemas"])
        return [field for field, needed in found if needed == required]

    for path, methods in description["paths"].items():
        for method, route in methods.items():
            name, body = f"{method.upper()} {path}", route.get("requestBody", {})
            given = [p for p in route.get("parameters", ()) if p["in"] != "path"]
            yield f"{name} takes", [f"{p['in']}:{p['name']}" for p in given] + fields(body, False)
            yield (
                f"{name} requires",
                [p["name"] for p in given if p["required"]] + fields(body, True),
            )
            for status, answer in route["responses"].items():
                if status.startswith("2"):
                    yield f"{name} answers", [status, *fields(answer, False)]


def service(folder):
    pytest.importorskip("fastapi", reason="the service extra is not installed")
    with server(folder) as http:

        def call(method, path, body=None):
            return http.request(method, f"/v1/{path}", json=body).raise_for_status().json()

        def told(ride, word):
            for name, km in heard.items():
                call("PUT", f"drivers/{name}/position", at(km))
            events = call("GET", f"events?rider={ride}")["events"]
            return any(word in (event["kind"], event["reason_code"]) for event in events)

        def book(km, name):
            call("POST", "drivers", at(km, "origin") | {"id": name})
            quote = call("POST", "quotes", way(km + 1, km + 3))
            return call("POST", "rides", {"quote": quote["id"]})["id"]

        names = ("served", "no_show", "driver_left", "driver_late", "driver_silent")
        heard = {name: 50 * k for k, name in enumerate(names)}
        rides = {name: book(km, name) for name, km in heard.items()}
        until(lambda: all(told(ride, "matched") for ride in rides.values()))
        call("POST", f"rides/{rides['served']}/pickup")
        call("POST", f"rides/{rides['served']}/dropoff")
        call("POST", f"rides/{rides['no_show']}/no-show")
        call("DELETE", "drivers/driver_left")
        heard = {"driver_late": heard["driver_late"] - 10}
        until(lambda: all(told(ride, word) for word, ride in rides.items()))
        events = call("GET", "events")["events"]
        yield "event kinds", [event["kind"] for event in events]
        yield "reason codes", [event["reason_code"] for event in events if event["reason_code"]]
        yield "pages", [path for path in ("/", "/health", "/metrics") if http.get(path).is_success]
        yield "metrics", re.findall(r"# TYPE (jitney\w+)", http.get("/metrics").text)
        yield from routes(http.get("/openapi.json").json())


PARTS = (python, options, commands, results, reasons, sweep, service)


def offered(part, folder):
    found = {}
    for subject, words in part(folder):
        found.setdefault(subject, set()).update(words)
    return found


@pytest.mark.parametrize("part", PARTS)
def test_what_the_release_offers_is_still_offered(part, tmp_path):
    lines = [line.split("|") for line in PINNED.read_text().splitlines()]
    pinned = {s.strip(): set(words.split()) for p, s, words in lines if p.strip() == part.__name__}
    found, broken = offered(part, tmp_path), {}
    for subject, words in pinned.items():
        now = found.get(subject, set())
        if difference := now - words if subject.endswith("requires") else words - now:
            broken[subject] = sorted(difference)
    assert pinned and not broken, f"lost, or newly required: {broken}"


if __name__ == "__main__":
    for part in PARTS:
        with tempfile.TemporaryDirectory() as folder:
            for subject, words in sorted(offered(part, Path(folder)).items()):
                if words or subject.endswith("requires"):
                    print(" ".join([part.__name__, "|", subject, "|", *sorted(words)]))
