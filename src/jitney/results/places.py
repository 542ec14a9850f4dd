"""Finds the places on the roads of stops and of people's trips."""

import polars as pl
from polars import col

from jitney.roads.base import OFF_ROAD, Roads


def locate(roads: Roads, lat: pl.Series, lon: pl.Series) -> pl.Series:
    """The place of each point, asking once for each that differs."""
    points = pl.DataFrame({"lat": lat, "lon": lon})
    distinct = points.unique(maintain_order=True)
    places = roads.locate(*(distinct[axis].to_numpy(writable=True) for axis in ("lat", "lon")))
    distinct = distinct.with_columns(place=pl.Series(places, dtype=pl.Int64))
    return points.join(
        distinct, on=["lat", "lon"], how="left", maintain_order="left", nulls_equal=True
    )["place"]


def places_of(roads: Roads, people: pl.DataFrame, end: str) -> pl.Series:
    """The place of each one's origin or destination."""
    if roads.by_number and not people[end].has_nulls():
        return people[end]
    located = locate(roads, people[f"{end}_lat"], people[f"{end}_lon"])
    return people[end].fill_null(located) if roads.by_number else located


def places_of_stops(
    roads: Roads, stops: pl.DataFrame, riders: pl.DataFrame, drivers: pl.DataFrame
) -> pl.Series:
    """The place of each stop. Where coordinates do not settle it, that is its own `place`, or else
    the end of its rider's or driver's trip, if that has the same coordinates."""
    located = locate(roads, stops["lat"], stops["lon"])
    if not roads.by_number:
        return located
    ends = stops.join(
        riders.select("rider", "origin", "destination"), "rider", "left", maintain_order="left"
    ).join(drivers.select("driver", home="destination"), "driver", maintain_order="left")
    end = pl.when(action="pickup").then("origin").otherwise(pl.coalesce("destination", "home"))
    booked = ends.select(end.fill_null(0)).to_series()
    lat, lon = map(pl.Series, roads.coordinates(booked.to_numpy()))
    there = col("lat").eq_missing(lat.fill_nan(None)) & col("lon").eq_missing(lon.fill_nan(None))
    found = pl.when(there).then(booked).otherwise(located)
    stays = (col("action") == "break") & (col("seconds") == 0)
    found = pl.when(~stays).then(found).forward_fill()
    stated = col("place") if "place" in stops else None
    return stops.select(pl.coalesce(stated, found, OFF_ROAD)).to_series()
