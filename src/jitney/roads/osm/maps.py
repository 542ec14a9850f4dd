"""Opens a map's file as a graph, which is prepared once and then cached."""

import bz2
import gzip
import hashlib
import logging
import zlib
from pathlib import Path

from jitney._errors import InputError
from jitney.roads import store
from jitney.roads.base import Paths
from jitney.roads.graph import Graph

LARGEST_FILE = 2 << 30
LARGEST_RATIO = 200
"""Maps unpack to some 10 or 20 times their size."""

_PACKINGS = {b"\x1f\x8b": ".gz", b"BZ": ".bz2"}
_COLUMNS = Graph._fields[:-2]


def read_map(path: Path) -> Graph:
    """The graph of an OpenStreetMap or GraphML file, whose kind is told from its content."""
    if (size := path.stat().st_size) > LARGEST_FILE:
        raise InputError(
            f"{path} has {size / 2**30:.1f} GiB, and the limit for a map is 2 GiB; cut out your "
            "area with `osmium extract`, or give an OSRM server's URL"
        )
    with path.open("rb") as file:
        content = hashlib.file_digest(file, "sha256").digest()
    # The readers are imported late, so the key would not follow them by itself.
    readers = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
    arrays = store.cached(store.key_of(__file__, content, *readers), lambda: _prepare(path))
    bends = Paths(*(arrays[f"bends_{name}"] for name in Paths._fields))
    return Graph._make([*(arrays[name] for name in _COLUMNS), bends, None])


def _prepare(path: Path) -> store.Arrays:
    from jitney.roads.osm.extract import read_extract
    from jitney.roads.osm.graphml import read_graphml
    from jitney.roads.osm.ways import build_graph

    form = _form(path)
    logging.getLogger("jitney").info("Preparing %s. This happens once.", path.name)
    if form in ("graphml", "graphml.gz"):
        ways, delays = read_graphml(path, form.endswith(".gz")), dict[int, float]()
    else:
        ways, delays = read_extract(path, form)
    if not ways:
        raise InputError(
            f"{path} has no road that a car may use; give a map with highways and their nodes"
        )
    graph = build_graph(ways, delays)
    bends = zip(Paths._fields, graph.bends or (), strict=True)
    return {name: getattr(graph, name) for name in _COLUMNS} | {f"bends_{n}": a for n, a in bends}


def _form(path: Path) -> str:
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
