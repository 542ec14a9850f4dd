"""Small tables, and ways to save and read them."""

import csv
import io
from datetime import UTC, datetime

from jitney.files.people import read_people
from jitney.model.settings import Settings

PLACES = "origin_lat,origin_lon,destination_lat,destination_lon"
TRIP = "48.125,11.52,48.15,11.58"
RIDERS = f"""\
id,requested,latest,{PLACES},party,alone,tags,circle
007,2026-03-14 07:25:55,2026-03-14 08:45:00,48.125444,11.520705,48.126847,11.557984,1,false,pet,Acme
José Müller,2026-03-14 08:17:03,,48.144106,11.566261,48.147323,11.569453,2,true,,
r3,2026-03-14 12:09:41,2026-03-14 14:12:36,48.123691,11.55631,48.15,11.58,1,false,"a, b",Café
"""


def read_riders(source, settings):
    return read_people(source, None, settings)[0]


def read_drivers(source, settings):
    return read_people([], source, settings)[1]


def save(folder, content, name="table.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def riders_of(folder, content, name="riders.csv", **options):
    return read_riders(save(folder, content, name), Settings(**options))


def drivers_of(folder, content, **options):
    return read_drivers(save(folder, content, "drivers.csv"), Settings(**options))


def people_of(folder, riders, drivers, **options):
    paths = save(folder, riders, "riders.csv"), save(folder, drivers, "drivers.csv")
    return read_people(*paths, Settings(**options))


def trips(header, *rows):
    """A table with these columns and rows, to each of which a sound trip is added."""
    return "\n".join([f"{header},{PLACES}", *(f"{row},{TRIP}" for row in rows)]) + "\n"


def cells_of(text):
    return list(csv.reader(io.StringIO(text)))


def rewritten(text, change=lambda cell: cell, **dialect):
    out = io.StringIO()
    rows = [[change(cell) for cell in row] for row in cells_of(text)]
    csv.writer(out, lineterminator="\n", **dialect).writerows(rows)
    return out.getvalue()


def content(loaded):
    return loaded.frame.drop("line").to_dicts()


def utc(text):
    moment = datetime.fromisoformat(text)
    return int((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp())


def said(loaded, *phrases):
    return any(all(phrase in note for phrase in phrases) for note in loaded.notes)
