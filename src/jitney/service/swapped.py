"""Tells a place whose latitude and longitude were exchanged, where no map can."""

from jitney.dispatch.tracking import meters_apart


def looks_swapped(place: tuple[float, float], near: tuple[float, float]) -> bool:
    """Whether a place would be ten times as close to one that it should be `near`, turned round."""
    return 10 * meters_apart(*place[::-1], *near) < meters_apart(*place, *near)
