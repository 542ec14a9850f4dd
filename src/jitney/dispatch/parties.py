"""Splits a party that allows it and fits no car into as few parts as the cars can take."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from math import inf
from typing import Any, NamedTuple

import polars as pl

from jitney.model.settings import Settings

Row = Mapping[str, Any]


class _Room(NamedTuple):
    wheelchairs: int
    seats: int
    seats_per_wheelchair: int
    spaces: tuple[int, ...]

    def takes(self, load: Sequence[int]) -> list[int]:
        """As much as fits of a load: its wheelchairs, its others, and each kind of space."""
        folded = self.seats_per_wheelchair
        chairs = min(load[0], self.wheelchairs, self.seats // folded if folded else load[0])
        seated = min(load[1], self.seats - chairs * folded)
        return [chairs, seated, *map(min, load[2:], self.spaces)]

    def holds(self, load: list[int]) -> bool:
        return self.takes(load) == load


def split_parties(
    riders: pl.DataFrame,
    drivers: Iterable[Row],
    settings: Settings,
    taken: Container[str] = (),
) -> pl.DataFrame:
    """Replace such a party's row by `ID/1`, `ID/2`, ..., with `part_of`. All are vetted."""
    if not riders["split"].any():
        return riders
    numbered = riders.with_row_index("row")
    parties = numbered.filter(pl.col("problem").is_null(), "split", pl.col("party") > 1)
    cars, ids, rows = list(drivers), set(riders["id"]), []
    for party in parties.iter_rows(named=True):
        for number, part in enumerate(parts_of(party, cars, settings), 1):
            name = f"{party['id']}/{number}"
            while name in ids or name in taken:
                name += "_"
            rows.append(party | part | {"id": name, "part_of": party["id"]})
    if not rows:
        return riders
    parts = pl.DataFrame(rows, {**numbered.schema, "part_of": pl.String})
    whole = numbered.join(parts, on="row", how="anti")
    joined = pl.concat([whole, parts], how="diagonal").sort("row", maintain_order=True)
    return joined.drop("row").with_columns(known_as="part_of")


def parts_of(party: Row, cars: Iterable[Row], settings: Settings) -> list[dict[str, Any]]:
    """The fields in which each part differs from the party. Empty if splitting would not help."""
    kinds = [name for name, amount in party.items() if name.startswith("space_") and amount]
    chairs = party.get("wheelchairs") or 0
    load = [chairs, party["party"] - chairs, *(party[kind] for kind in kinds)]
    rooms = Counter(
        room
        for _, room in dict.fromkeys(  # A driver's shifts are one car.
            (car["id"], _room(car, kinds)) for car in cars if _may_take(car, party, settings)
        )
    )
    if any(room.holds(load) for room in rooms) or not (loads := _divide(load, rooms)):
        return []
    parts: list[dict[str, Any]] = [
        {"party": part[0] + part[1], **({"wheelchairs": part[0]} if chairs else {})}
        | dict(zip(kinds, part[2:], strict=True))
        for part in loads
    ]
    if party.get("max_fare") is not None:  # Each car is quoted alike.
        for part in parts:
            part["max_fare"] = party["max_fare"] // len(parts)
    return parts


def _room(car: Row, kinds: list[str]) -> _Room:
    chairs, folded = car.get("wheelchairs") or 0, car.get("seats_per_wheelchair") or 0
    return _Room(chairs, car["seats"], folded, tuple(car.get(kind) or 0 for kind in kinds))


def _may_take(car: Row, party: Row, settings: Settings) -> bool:
    """Whether only room and distance could be in the way."""
    pinned, ready = party.get("pinned_to"), party["earliest"]
    ends = (party.get("latest_pickup"), party["latest"], ready + settings.max_wait)
    last_pickup = next(end for end in ends if end is not None)
    starts = next((t for t in (car["earliest"], car.get("announced")) if t is not None), -inf)
    return (
        starts <= last_pickup
        and (car["latest"] is None or ready < car["latest"])
        and (pinned is None or pinned.casefold() == car["id"].casefold())
        and set(party["needs"]) <= set(car["tags"])
        and set(car["needs"]) <= set(party["tags"])
    )


def _divide(load: list[int], rooms: Counter[_Room]) -> list[list[int]]:
    """Fill the car that takes most, and so on. None comes twice while another is of use."""
    left, free = load, rooms.copy()
    used: list[_Room] = []
    parts: list[list[int]] = []
    while any(left):
        useful = [room for room in +free if any(room.takes(left))]
        if not useful and free != rooms:
            free = rooms.copy()
            continue
        if not useful or len(parts) == load[0] + load[1]:
            return []
        room = max(useful, key=lambda room: (room.holds(left), room.takes(left)))
        free[room] -= 1
        used.append(room)
        parts.append(room.takes(left))
        left = [amount - taken for amount, taken in zip(left, parts[-1], strict=True)]
    if not all(_give_company(part, room, parts) for part, room in zip(parts, used, strict=True)):
        return []
    _share_spaces(load, parts, used)
    return parts


def _give_company(part: list[int], room: _Room, parts: list[list[int]]) -> bool:
    """Move someone to a part that is only luggage. Returns whether it has anyone."""
    for kind in (1, 0):
        if not part[0] + part[1] and room.holds([1 - kind, kind, *part[2:]]):
            givers = [other for other in parts if other[kind] and other[0] + other[1] > 1]
            if givers:
                max(givers, key=lambda other: other[0] + other[1])[kind] -= 1
                part[kind] = 1
    return part[0] + part[1] > 0


def _share_spaces(load: list[int], parts: list[list[int]], rooms: list[_Room]) -> None:
    """Divide each kind of space in step with the people, where the cars allow that."""
    people = [0, *accumulate(part[0] + part[1] for part in parts)]
    for k, amount in enumerate(load[2:]):
        bounds = [-(-amount * count // people[-1]) for count in people]
        shares = [after - before for before, after in pairwise(bounds)]
        if all(share <= room.spaces[k] for share, room in zip(shares, rooms, strict=True)):
            for part, share in zip(parts, shares, strict=True):
                part[2 + k] = share
