"""How many addresses are found, how many are misplaced, and how fast.

    python -m benchmarks.addresses MAP [--typed FILE] [--show]

FILE has `typed`, `lat` and `lon`, the last two empty for what must be refused. The other trials
respell the map's own addresses and streets.
"""

import argparse
import csv
import random
import re
import time
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import osmium
from anyascii import anyascii

from jitney.dispatch.named_places import place_names
from jitney.model.settings import Settings
from jitney.roads.addresses.atlas import Atlas
from jitney.roads.addresses.extract import read_features
from jitney.roads.addresses.found import Found
from jitney.roads.addresses.gazetteer import Gazetteer
from jitney.roads.addresses.geometry import meters
from jitney.roads.addresses.index import build_index
from jitney.roads.addresses.layout import STREET
from jitney.roads.addresses.words import core_of, words_of
from jitney.roads.osm.maps import form_of

SHORT = {
    **{"straße$": "str.", "Straße$": "Str.", "platz$": "pl.", "katu$": "k.", "^Avenue": "Av."},
    **{"^Boulevard": "Bd", "^Rue": "R.", "^Chemin": "Ch.", "^Route": "Rte", "Saint\\b": "St"},
    **{"Street$": "St", "Road$": "Rd", "^Triq": "Tr.", "Avenue$": "Ave", "^Place": "Pl."},
}


def slip(text, rng):
    at = rng.choice([n for n in range(1, len(text) - 1) if text[n].isalpha()] or [0])
    letter = rng.choice("abcdefghijklmnopqrstuvwxyz")
    middle = rng.choice(
        [
            text[at + 1 : at + 2],
            text[at : at + 2][::-1],
            letter + text[at + 1 : at + 2],
            letter + text[at : at + 2],
        ]
    )
    return text[:at] + middle + text[at + 2 :]


def respell(street, number, postcode, town, rng):
    """A quarter have a slip and a third an abbreviation; order, case and accents vary too."""
    street = anyascii(street) if rng.random() < 0.3 else street
    if (luck := rng.random()) < 0.25:
        street = slip(street, rng)
    elif luck < 0.6:
        for long, short in SHORT.items():
            street = re.sub(long, short, street)
    line = rng.choice(["{} {}", "{} {}", "{1} {0}", "{1}, {0}"]).format(street, number)
    where = f"{postcode} {town}" if rng.random() < 0.4 else town
    parts = [line.strip(", "), where.strip()][:: -1 if rng.random() < 0.1 else 1]
    text = rng.choice([", ", ", ", " "]).join(filter(None, parts))
    return rng.choice([str, str, str.lower, str.upper])(text)


def core(name):
    """The same for a map's several spellings of one name."""
    return core_of(words_of(name))[0]


def read_truth(path):
    """The map's houses and the points of its streets, read without Jitney."""
    houses, streets = defaultdict(list), defaultdict(list)
    kinds = osmium.osm.NODE | osmium.osm.WAY
    for item in osmium.FileProcessor(str(path), kinds).with_locations():
        tags = item.tags
        if "addr:street" not in tags and not (item.is_way() and "highway" in tags):
            continue
        nodes = [item] if item.is_node() else item.nodes
        points = [(node.lat, node.lon) for node in nodes if node.location.valid()]
        number = tags.get("addr:housenumber", "")
        if "addr:street" in tags and re.fullmatch(r"\d{1,4} ?\w?", number):
            where = tags.get("addr:postcode", "").split(";")[0], tags.get("addr:city", "")
            houses[tags["addr:street"], number, *where] += points
        elif "name" in tags and "highway" in tags and item.is_way():
            streets[tags["name"]] += points
    return {k: v for k, v in houses.items() if v}, {k: v for k, v in streets.items() if v}


def report(title, gazetteer, cases, show):
    """`cases` are texts, each with the points at which it is right."""
    counts = Counter()
    for text, truth in cases:
        found = gazetteer.find(text)
        if isinstance(found, Found):
            off = min((meters(found[:2], point) for point in truth), default=1e9)
            outcome = "within 100 m" if off <= 100 else "to 300 m" if off <= 300 else "further"
        else:
            outcome = "absent" if found.absent else "ambiguous"
        counts[outcome] += 1
        is_miss = outcome == "further" or (truth and not isinstance(found, Found))
        if is_miss and counts[outcome] <= show:
            print(f"    {outcome}: {text} -> {found}")
    order = ("within 100 m", "to 300 m", "further", "ambiguous", "absent")
    shares = ", ".join(f"{name} {counts[name] / max(len(cases), 1):.1%}" for name in order)
    print(f"{title} ({len(cases):,}): {shares}")


def many_texts(houses, streets, town, rng):
    """Half of the streets come with one town, which for most is wrong: a refusal costs most."""
    texts = set()
    pool = [*houses, *((name, "", "", rng.choice(["", town])) for name in streets)]
    while len(texts) < 10_000:
        street, number, postcode, own = rng.choice(pool)
        texts.add(respell(street, number or rng.randint(1, 99), postcode, own, rng))
    return texts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("--typed", type=Path)
    parser.add_argument("--show", type=int, default=0, help="print so many misses of each kind")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    rng, (houses, streets) = random.Random(given.seed), read_truth(given.map)

    start = time.process_time()
    features = read_features(given.map, form_of(given.map))
    index = build_index(features)
    size = sum(array.nbytes for array in index.values()) / 1e6
    print(f"index: {time.process_time() - start:.1f} s of CPU, {size:.1f} MB")
    whole = Gazetteer(Atlas(index), given.map.name)

    def without(spots):
        return Gazetteer(Atlas(build_index(replace(features, spots=spots))), given.map.name)

    if given.typed:
        with given.typed.open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        present = [(r["typed"], [(float(r["lat"]), float(r["lon"]))]) for r in rows if r["lat"]]
        report("typed", whole, present, given.show)
        report("typed, absent", whole, [(r["typed"], []) for r in rows if not r["lat"]], given.show)

    chosen = rng.choices(list(houses), k=1000) if houses else []
    for title, has_town in (("houses", True), ("houses, no town", False)):
        cases = [(respell(*h, rng), houses[h]) for h in chosen if bool(h[3]) == has_town]
        report(title, whole, cases, given.show)
    names = rng.choices(list(streets), k=1000)
    cases = [(respell(name, "", "", "", rng), streets[name]) for name in names]
    report("streets, no town", whole, cases, given.show)

    towns = [place.names[0] for place in features.settlements] or ["Tampere"]
    gone = set(rng.sample(list(streets), min(len(streets) // 5, 500)))
    cores = set(map(core, gone))
    rest = without([s for s in features.spots if cores.isdisjoint(map(core, s.names))])
    report("streets taken out of the map", rest, [(f"{n} 5", []) for n in sorted(gone)], given.show)
    cases = [(respell(name, 5, "", "Tampere", rng), []) for name in names]
    report("streets with a town beyond the map", whole, cases, given.show)

    bare = without([s._replace(town="", postcode="") for s in features.spots if s.kind == STREET])
    cases = [
        (respell(*house, rng), [p for p in streets[house[0]] if meters(p, houses[house][0]) < 1500])
        for house in chosen
        if house[3] and any(meters(p, houses[house][0]) < 200 for p in streets.get(house[0], ()))
    ]
    report("the streets of houses, in a map without addresses", bare, cases, given.show)

    texts = many_texts(houses, streets, towns[0], rng)
    settings = Settings(roads=str(given.map))
    place_names(settings, None).prepare()
    start, cpu = time.perf_counter(), time.process_time()
    places = place_names(settings, None).look_up(sorted(texts))
    refused = sum(bool(place.problem) for place in places)
    print(
        f"10,000 different texts, with opening the index: {time.perf_counter() - start:.1f} s "
        f"({time.process_time() - cpu:.1f} s of CPU), {refused:,} refused"
    )


if __name__ == "__main__":
    main()
