"""Read the only stops at which riders who walk are met and left."""

import logging

import numpy as np

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.hubs import read_points
from jitney.files.places import PlaceNames
from jitney.model.settings import Settings
from jitney.roads.base import GivenStops, Roads


def read_meeting_points(settings: Settings, roads: Roads, places: PlaceNames) -> GivenStops:
    """A stop that is off the roads is left out with a warning, since a town's list of stops may
    reach beyond the map."""
    table, found, lat, lon = read_points(
        settings.meeting_points, settings, "meeting_points", places
    )
    title = found.get("name") or found.get("address")
    names = cells.text(table.frame[title]).to_list() if title else [None] * len(lat)
    located = roads.locate(lat, lon)
    if len(lost := np.flatnonzero(located < 0)):
        first = f"{table.place(int(lost[0]))} (lat {lat[lost[0]]}, lon {lon[lost[0]]})"
        if len(lost) == len(located):
            raise InputError(
                f"{first} is not on a connected road, nor is any other meeting point; check that "
                "lat and lon are not swapped, or use a map that covers them"
            )
        logging.getLogger("jitney").warning(
            "%s is not on a connected road; it is left out%s. Move it, or use a larger map.",
            first,
            f", like {len(lost) - 1:,} more" * (len(lost) > 1),
        )
    kept = np.flatnonzero(located >= 0)
    return GivenStops(located[kept], lat[kept], lon[kept], [names[n] for n in kept])
