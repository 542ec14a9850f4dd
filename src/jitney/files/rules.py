"""What a usable rider or driver is, in the words that tables and single records share."""

from jitney.files.limits import MAX_TEXT

WHOLE_RANGES = {"party": (1, 1000), "seats": (0, 1000), "max_transfers": (0, 5)}
MONEY_RANGES = {
    "min_pay_per_km": (0, 1_000_000),
    "min_profit": (-1_000_000_000, 1_000_000_000),
    "tolls": (0, 1_000_000_000),
}
WORD_LISTS = ("tags", "needs", "avoid")

HALF_CENT = 0.500001  # A little over, as 1.005 is stored as 1.00499...

LONG_ID = f"its id is too long; use at most {MAX_TEXT} characters"
NO_TIME = "it has no time; give requested or earliest"
SAME_PLACE = "its origin and destination are the same"
NO_CIRCLE = "circle_only is set, but it has no circle"
BACKWARDS = "latest is before earliest, so it would arrive before it leaves"


def whole_remedy(name: str) -> str:
    return "give a whole number from {:,} to {:,}".format(*WHOLE_RANGES[name])


def money_remedy(name: str) -> str:
    return "give an amount from {:,} to {:,}".format(*MONEY_RANGES[name])


def no_coordinates(end: str) -> str:
    return f"its {end} has no coordinates; give {end}_lat and {end}_lon"


def zero(end: str) -> str:
    """Like those below, a template for the latitude and the longitude."""
    return f"its {end} is at {{}}, {{}}, and zero stands for missing coordinates"


def swapped(end: str) -> str:
    return f"the latitude and longitude of its {end} look swapped ({{}}, {{}}); exchange them"


def off_the_globe(end: str) -> str:
    return f"its {end} ({{}}, {{}}) is not on the globe; give degrees of latitude and longitude"


def skipped(zone: object) -> str:
    return f"the clocks skipped that time in {zone}, so give the time that they showed"
