"""Roads whose links can be given new times: a folder's graph, and a map."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from jitney.files.calibration import FACTORS
from jitney.roads.base import Floats, Ints, Roads
from jitney.roads.edge_list import read_edge_list
from jitney.roads.folder import FolderTable, ReadTable
from jitney.roads.graph import starts_of
from jitney.roads.hierarchy.roads import Hierarchy
from jitney.roads.osm.factors import ENDS, ends_of, factors_for, read_factors
from jitney.roads.osm.maps import read_segments
from jitney.roads.osm.prepare import prepare
from jitney.roads.osm.roads import MapRoads

_WHOLE_FROM_S = 8
"""Whole seconds stay whole where the usual edge is long enough to bear the rounding."""


class Ways(NamedTuple):
    """The fastest way of each trip."""

    seconds: Floats
    links: csr_array
    """The seconds that each trip spends on each link. Turns take the rest."""

    def take(self, rows: slice) -> "Ways":
        return Ways(self.seconds[rows], self.links[rows])


class Links(ABC):
    """A link is one direction of a road between two junctions."""

    ends: Floats
    """A row of lat and lon at the start, and at the end."""
    seconds: Floats
    """As given. 0 for one that cannot be driven."""

    @abstractmethod
    def ways(self, factors: Floats, ends: Floats) -> Ways:
        """The ways of trips between these ends, if each link's time is multiplied."""

    @abstractmethod
    def write(self, factors: Floats, folder: Path) -> None:
        """Write the roads that `ways` drives on."""


class GraphLinks(Links):
    def __init__(self, nodes: Path, edges: Path, read: ReadTable) -> None:
        self._nodes = read(nodes)[0]
        self._graph = graph = read_edge_list(FolderTable(nodes, read), FolderTable(edges, read))
        places = np.column_stack((graph.lat, graph.lon))
        self.ends = np.hstack((places[graph.tails], places[graph.heads]))
        self.seconds = graph.seconds
        whole = not (graph.seconds % 1).any() and np.median(graph.seconds) >= _WHOLE_FROM_S
        self._decimals = 0 if whole else 2

    def _times(self, factors: Floats) -> Floats:
        least = np.minimum(self.seconds, 10.0**-self._decimals)
        times = np.clip((self.seconds * factors).round(self._decimals), least, 1_000_000)
        return np.where(factors == 1, self.seconds, times)

    def ways(self, factors: Floats, ends: Floats) -> Ways:
        graph = self._graph._replace(seconds=self._times(factors))
        roads = _TracedGraph(graph, keep=False)
        places = _places(roads, ends)
        starts, nodes = roads.nodes(*places)
        pairs = graph.tails * len(graph.lat) + graph.heads
        order = np.lexsort((graph.seconds, pairs))  # The fastest of parallel edges comes first.
        steps = np.delete(nodes * len(graph.lat) + np.roll(nodes, -1), starts[1:] - 1)
        edges = order[np.minimum(pairs[order].searchsorted(steps), len(order) - 1)]
        rows = graph.seconds[edges], edges, starts - np.arange(len(starts))
        return Ways(roads.trips(*places)[0].astype(float), csr_array(rows, (len(ends), len(pairs))))

    def write(self, factors: Floats, folder: Path) -> None:
        graph, ids = self._graph, self._graph.ids
        assert ids is not None
        edges = {"from": ids.gather(graph.tails), "to": ids.gather(graph.heads)}
        for name, values in (("seconds", self._times(factors)), ("meters", graph.meters)):
            if not np.isnan(values).all():
                edges[name] = (
                    pl.Series(values).fill_nan(None).cast(pl.String).str.strip_suffix(".0")
                )
        if graph.no_walk is not None:
            edges["walk"] = pl.Series(["yes"] * len(graph.tails)).scatter(graph.no_walk, "no")
        # Ids stay exactly as the user wrote them, since riders' tables may name them.
        pl.DataFrame(edges).write_csv(folder / "edges.csv")
        self._nodes.write_csv(folder / "nodes.csv")


class MapLinks(Links):
    def __init__(self, path: Path, factors: Path | None, read: ReadTable) -> None:
        self._segments, self._restrictions, self._timed_turns = read_segments(path)
        self.ends = ends_of(self._segments)
        self._earlier = np.ones(len(self.ends))
        if factors is not None:
            self._earlier = factors_for(self._segments, read_factors(FolderTable(factors, read)))
        self.seconds = self._segments.seconds * self._earlier * self._segments.open

    def _rows(self, factors: Floats) -> Floats:
        factors = np.clip(self._earlier * factors, 0.01, 100).round(3)
        return np.column_stack((self.ends, factors))[self._segments.open & (factors != 1)]

    def ways(self, factors: Floats, ends: Floats) -> Ways:
        seconds = self._segments.seconds * factors_for(self._segments, self._rows(factors))
        segments = self._segments._replace(seconds=seconds)
        roads = _TracedMap(prepare(segments, self._restrictions, self._timed_turns))
        places = _places(roads, ends)
        starts, links, shares = roads.links(*places)
        rows = seconds[links] * shares, links, starts
        return Ways(
            roads.trips(*places)[0].astype(float), csr_array(rows, (len(ends), len(seconds)))
        )

    def write(self, factors: Floats, folder: Path) -> None:
        if len(rows := self._rows(factors)):
            pl.DataFrame(rows, [*ENDS, "factor"], orient="row").write_csv(folder / FACTORS)


def _places(roads: Roads, ends: Floats) -> Ints:
    """The origins and the destinations. A trip with an end that is lost goes nowhere."""
    places = roads.locate(*ends.reshape(-1, 2).T.copy()).reshape(-1, 2)
    places[places.min(axis=1) < 0] = places.max()
    return places.T.copy()


class _TracedGraph(Hierarchy):
    def nodes(self, origins: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """Where each way starts among the nodes, and the nodes, as the graph numbers them."""
        starts, places = self._ways(origins, ends)
        return starts, np.argsort(self._place_of)[places]


class _TracedMap(MapRoads):
    def links(self, origins: Ints, ends: Ints) -> tuple[Ints, Ints, Floats]:
        """Where each way starts among the links, the links, and how much of each is driven."""
        counts, nodes = self._router.ways(origins, ends)
        links, starts = self._links[nodes], starts_of(counts)
        shares, shapes = np.ones(len(links)), self._sites.shapes
        for side, (places, at) in enumerate(((origins, starts[:-1]), (ends, starts[1:] - 1))):
            inside = self._sites.on_segment(self._keys[places]) & (counts > 0)
            link, position = links[at[inside]], self._sites.positions(self._keys[places[inside]])
            near, far = (shapes.position(link >> 1, link & 1 ^ end) for end in (side, 1 - side))
            shares[at[inside]] -= np.abs(position - near) / np.maximum(np.abs(far - near), 1e-9)
        return starts, links, np.clip(shares, 0, 1)
