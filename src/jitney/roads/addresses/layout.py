"""The arrays of an address index.

A spot is a point of a street, a house or a named place. A group is the spots of one street with
its houses, or of one named place. An area is a town, a district or a postcode.

| Arrays | A row for each |
|---|---|
| `lat`, `lon`, `kind`, `number`; `suffix`, a row of `suffixes` | Spot |
| `repeated` | Spot: whether it is there under its usual name too |
| `town`, `district`, `postcode` | Spot: the area that labels it, or -1 |
| `member_area`, `member_fit`, from each spot's `member_start` | Area that a spot may be in |
| `group_start`, `group_rank`, `group_label`; a place's `group_street`, or -1 | Group |
| `name_form`, `name_group` | Way to write a group's name |
| `area_label`, `area_kind` | Area |
| `area_form`, `area_of_form` | Way to write an area's name |
| `regions`, `countries` | Key of a name that tells nothing; country code |
"""

from collections.abc import Iterable

import numpy as np

STREET, HOUSE, INTERPOLATED, PLACE = range(4)
"""The kinds of spot."""
STATION, LANDMARK, STOP = 1, 2, 3
"""The ranks of groups after STREET. Of two with one name, the lower is meant."""
TOWN, DISTRICT, REGION, POSTCODE = range(4)
"""The kinds of area."""
NEAR, INSIDE = 1, 2
"""How well a spot fits an area."""


def packed(texts: Iterable[str]) -> np.ndarray:
    """Texts as one array. A map's own control characters go, so that labels are safe to print."""
    lines = ("".join(filter(str.isprintable, t)) if not t.isprintable() else t for t in texts)
    return np.frombuffer("".join(f"{line}\n" for line in lines).encode(), np.uint8)


def unpacked(array: np.ndarray) -> list[str]:
    return array.tobytes().decode().split("\n")[:-1]
