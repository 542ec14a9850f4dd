"""Opens a map's file, which is prepared once and then cached."""

import bz2
import gzip
import hashlib
import logging
import zlib
from pathlib import Path
from typing import TYPE_CHECKING

from jitney._errors import InputError
from jitney.roads import store
from jitney.roads.base import Floats

if TYPE_CHECKING:
    from jitney.roads.osm.restrictions import Restriction
    from jitney.roads.osm.segments import Segments

LARGEST_FILE = 2 << 30
LARGEST_RATIO = 200
"""Maps unpack to some 10 or 20 times their size."""

_PACKINGS = {b"\x1f\x8b": ".gz", b"BZ": ".bz2"}


def read_map(path: Path, factors: Floats | None = None) -> store.Arrays:
    """The arrays for an OpenStreetMap or GraphML file, whose kind is told from its content.

    `factors` are the rows of `read_factors`.
    """
    if (size := path.stat().st_size) > LARGEST_FILE:
        raise InputError(
            f"{path} has {size / 2**30:.1f} GiB, and the limit for a map is 2 GiB; cut out your "
            "area with `osmium extract`, or give an OSRM server's URL"
        )
    with path.open("rb") as file:
        content = hashlib.file_digest(file, "sha256").digest()
    # What prepares a map is imported late, so the key would not follow it by itself.
    code = [file.read_bytes() for file in sorted(Path(__file__).parents[1].rglob("*.py"))]
    key = store.key_of(__file__, content, *code, b"" if factors is None else factors)
    return store.cached(key, lambda: _prepare(path, factors))


def _prepare(path: Path, factors: Floats | None) -> store.Arrays:
    from jitney.roads.osm.factors import factors_for
    from jitney.roads.osm.prepare import prepare

    form_of(path)  # What is no map is refused before it is announced.
    logging.getLogger("jitney").info("Preparing %s. This happens once.", path.name)
    segments, restrictions, timed_turns = read_segments(path)
    if factors is not None:
        segments = segments._replace(seconds=segments.seconds * factors_for(segments, factors))
    return prepare(segments, restrictions, timed_turns)


def read_segments(path: Path) -> "tuple[Segments, list[Restriction], bool]":
    """A map's roads, its turn restrictions, and whether turns take time of their own."""
    from jitney.roads.osm.extract import read_extract
    from jitney.roads.osm.graphml import read_graphml
    from jitney.roads.osm.segments import cut_segments

    form = form_of(path)
    graphml = form.startswith("graphml")
    ways, obstacles, restrictions = (
        (read_graphml(path, form.endswith(".gz")), {}, []) if graphml else read_extract(path, form)
    )
    if all(way.driving.ferry for way in ways):
        raise InputError(
            f"{path} has no road that a car may use; give a map with highways and their nodes"
        )
    # A graph's own times may be measured ones, which have the turns in them.
    return cut_segments(ways, obstacles), restrictions, not graphml


def form_of(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(1 << 16)
    if packing := _PACKINGS.get(head[:2], ""):
        head = _unpacked_head(path, packing)
    if b"OSMHeader" in head[:32] and not packing:
        return "pbf"
    text = head.replace(b"\0", b"")
    if b"<graphml" in text and packing != ".bz2":
        return "graphml" + packing
    if b"<osm" in text:
        return "osm" + packing
    raise InputError(
        f"{path} is not a map; give an .osm.pbf, .osm, .osm.gz or .graphml file, a folder with "
        "nodes.csv and edges.csv, or an OSRM server's URL"
    )


def _unpacked_head(path: Path, packing: str) -> bytes:
    """The first bytes of a packed file, once it is known to unpack to a sane size."""
    try:
        with path.open("rb") as raw, (gzip.open if packing == ".gz" else bz2.open)(raw) as file:
            head = file.read(1 << 16)
            while file.read(1 << 22):
                if file.tell() > LARGEST_RATIO * max(raw.tell(), 1 << 18):
                    raise InputError(
                        f"{path} unpacks to over {LARGEST_RATIO} times its size, which no map "
                        "does; check the file"
                    )
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} cannot be unpacked ({error}); download it again") from None
    return head
