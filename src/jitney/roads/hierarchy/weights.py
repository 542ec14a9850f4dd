"""How a hierarchy weighs ways, and where they begin and end.

A weight is ``ticks << METER_BITS | meters``, so of equally fast ways the shorter is less. A map
may keep a penalty in the bits above the ticks, which outweighs any time.
"""

METER_BITS = 26
ENDLESS = 1 << 61
TOO_HEAVY = ENDLESS - (1 << 53)
"""No way weighs this much. It is less than ENDLESS, since a seed's weight can be negative."""

UP, DOWN, PAST_END, PAST_START = range(4)
LISTS = 4
"""A site's lists of seeds: the nodes by which it is left (UP) and reached (DOWN), and those that
follow a segment at its end and at its start, for ways that leave it and come back."""

SITE, OFFSETS, LABELS, PLACE_WORDS = 0, 1, 3, 5
"""A place has its site; the weights to it from the site's start and from its end, or -1 if it is
not driven that way; and the addresses of its labels UP and DOWN, or 0."""
