"""An opened address index: its names, and the spots of each group."""

import re
from collections import defaultdict
from functools import cache, cached_property, lru_cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from jitney.roads.addresses import vocabulary
from jitney.roads.addresses.geometry import Point
from jitney.roads.addresses.layout import POSTCODE, unpacked
from jitney.roads.addresses.names import Names
from jitney.roads.addresses.words import core_of, key_of, loose_key, words_of
from jitney.roads.store import Arrays


class Site(NamedTuple):
    """A spot, as look-ups use it."""

    at: Point
    kind: int
    number: int
    suffix: str
    town: str
    district: str
    postcode: str
    fits: dict[int, int]
    """For each area that it may be in."""


class Group(NamedTuple):
    """A street with its houses, or a named place."""

    label: str
    rank: int
    sites: list[Site]
    areas: set[int]
    numbers: set[int]
    in_one_town: bool
    core: str
    """The same for names that differ only in small words."""
    street: str
    """The one that a place is on."""


class Atlas:
    def __init__(self, arrays: Arrays) -> None:
        self._arrays, self._suffixes = arrays, unpacked(arrays["suffixes"])
        self.labels: list[str] = unpacked(arrays["group_label"])
        self.ranks: list[int] = arrays["group_rank"].tolist()
        self.names = Names(unpacked(arrays["name_form"]), arrays["name_group"].tolist())
        self.area_labels = [*unpacked(arrays["area_label"]), ""]  # So that -1 has one.
        self.area_kinds: list[int] = arrays["area_kind"].tolist()
        forms = list(
            zip(unpacked(arrays["area_form"]), arrays["area_of_form"].tolist(), strict=True)
        )
        towns = [(form, area) for form, area in forms if self.area_kinds[area] != POSTCODE]
        self.towns = Names((form for form, _ in towns), (area for _, area in towns), typed=False)
        self.postcodes = {
            form.replace(" ", ""): area for form, area in forms if self.area_kinds[area] == POSTCODE
        }
        self.postcode_shapes = {shape_of(code) for code in self.postcodes if not code.isalpha()}
        self.postcode_starts = {code[:2] for code in self.postcodes}
        # The letters of a code such as SLM 1234, which people also write alone.
        self.postcode_heads = {
            head[0]
            for form, area in forms
            if self.area_kinds[area] == POSTCODE and (head := re.match("[a-z]{3}\\b", form))
        }
        codes = set(unpacked(arrays["countries"]))
        self.countries = {name for name, code in _countries().items() if code in codes or not codes}
        self.regions = {*unpacked(arrays["regions"]), *codes, *self.countries}
        self.group = lru_cache(1 << 15)(self._group)

    def postcode(self, code: str) -> int:
        """Its area, or -1. A spreadsheet drops the zeros in front of a number."""
        return self.postcodes.get(code, self.postcodes.get(code.zfill(5), -1))

    def sites_of_postcode(self, area: int) -> list[Site]:
        return [self._site(spot) for spot in self._spots_by_postcode.get(area, ())]

    def _group(self, number: int) -> Group:
        start, end = self._arrays["group_start"][number : number + 2].tolist()
        sites, label = [self._site(spot) for spot in range(start, end)], self.labels[number]
        street = self._arrays["group_street"].item(number)
        return Group(
            label,
            self.ranks[number],
            sites,
            {area for site in sites for area in site.fits},
            {site.number for site in sites},
            len({site.town for site in sites}) == 1,
            loose_key(core_of(words_of(label))[0]),
            self.labels[street] if street >= 0 else "",
        )

    def _site(self, spot: int) -> Site:
        arrays = self._arrays
        members = slice(*arrays["member_start"][spot : spot + 2].tolist())
        areas, fits = (arrays[name][members].tolist() for name in ("member_area", "member_fit"))
        town, district, postcode = (
            self.area_labels[arrays[name].item(spot)] for name in ("town", "district", "postcode")
        )
        return Site(
            (arrays["lat"].item(spot), arrays["lon"].item(spot)),
            arrays["kind"].item(spot),
            arrays["number"].item(spot),
            self._suffixes[arrays["suffix"].item(spot)],
            town,
            district,
            postcode,
            dict(zip(areas, fits, strict=True)),
        )

    @cached_property
    def _spots_by_postcode(self) -> dict[int, list[int]]:
        codes, spots = self._arrays["postcode"], defaultdict(list)
        for spot in np.flatnonzero(codes >= 0).tolist():
            spots[codes.item(spot)].append(spot)
        return spots


def shape_of(postcode: str) -> str:
    return re.sub(r"\d", "9", re.sub("[a-z]", "a", postcode))


@cache
def _countries() -> dict[str, str]:
    """The code for the key of each country's name."""
    table = resources.files("tzdata").joinpath("zoneinfo/iso3166.tab").read_text("utf-8")
    rows = (line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    english = {key_of(words_of(name)): code.lower() for code, name in rows}
    return english | {name: codes[0] for name, codes in vocabulary.COUNTRIES.items()}
