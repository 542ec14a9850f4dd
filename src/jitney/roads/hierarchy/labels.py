"""A place's label: the weight of the best way UP to each of its ancestors, or DOWN from it.

Labels are made when first needed, from any number of threads and with no lock, and kept in a
pool. After its header a label has the weights by depth, a floor under those up to each stride,
and perhaps a trail: the level and the step by which each was reached, or minus one minus a seed.
"""

from jitney._jit import inline, inner
from jitney.roads.hierarchy.weights import (
    DOWN,
    ENDLESS,
    LABELS,
    LISTS,
    OFFSETS,
    PLACE_WORDS,
    SITE,
    UP,
)
from jitney.roads.native import Words, acquire, fetch_add, publish, words

ARRAYS = (
    *("first", "levels", "weights", "halves", "parent", "depth", "top"),
    *("seed_first", "seed_nodes", "seed_weights", "seed_directions"),
)
"""The context has the addresses of these, and then seven more words."""
FIRST, LEVELS, WEIGHTS, HALVES, PARENT, DEPTH, TOP = range(7)
SEED_FIRST, SEED_NODES, SEED_WEIGHTS, SEED_DIRECTIONS = range(7, len(ARRAYS))
PLACES, ANSWERS, POOL, LOCATABLE, HEIGHT, TICKS, TICK_MASK = range(len(ARRAYS), len(ARRAYS) + 7)
"""The addresses of the places, of recent answers, of the pool's next and last address, and of
the nodes where a walk may end; the tree's height; the ticks in a second; and their bits."""

NODE, COUNT, TRAIL, HEADER = range(4)
"""A label's lowest node, its number of levels, and where its trail begins or 0."""
STRIDE = 16


@inline
def most_words(map_: Words) -> int:
    """The size of the largest label."""
    return HEADER + 2 * map_[HEIGHT] + map_[HEIGHT] // STRIDE + 1


@inline
def place_of(map_: Words, place: int) -> Words:
    return words(map_[PLACES] + 8 * PLACE_WORDS * place)


@inline
def seeds_of(map_: Words, place: int, which: int) -> tuple[int, int]:
    """Where one of a place's lists of seeds begins and ends."""
    at = place_of(map_, place)[SITE] * LISTS + which
    return words(map_[SEED_FIRST])[at], words(map_[SEED_FIRST])[at + 1]


@inline
def seed_weight(map_: Words, place: int, which: int, seed: int) -> int:
    """A node stands for the entry to its road, which a car that starts on it has behind it."""
    offset = place_of(map_, place)[OFFSETS + words(map_[SEED_DIRECTIONS])[seed]]
    return words(map_[SEED_WEIGHTS])[seed] + (offset if which == DOWN else -offset)


@inline
def label_of(map_: Words, place: int, which: int, with_trail: bool, spare: int) -> int:
    """The label's address. If it cannot be kept, it is made at the `spare` address."""
    address = acquire(place_of(map_, place), LABELS + which) if which <= DOWN else 0
    if address and not (with_trail and words(address)[TRAIL] == 0):
        return address
    return _make_label(map_, place, which, with_trail, spare)


@inner
def _make_label(map_: Words, place: int, which: int, with_trail: bool, spare: int) -> int:
    begin, end = seeds_of(map_, place, which)
    depth, nodes = words(map_[DEPTH]), words(map_[SEED_NODES])
    node = nodes[begin] if begin < end else 0
    count, address = depth[node] + 1, spare
    plain = HEADER + count + count // STRIDE + 1
    if which <= DOWN:
        size = 8 * (plain + count * with_trail)
        address = fetch_add(words(map_[POOL]), 0, size)
        if address + size > words(map_[POOL])[1]:
            address = spare
    header, label, trail = words(address), words(address + 8 * HEADER), words(address + 8 * plain)
    header[NODE], header[COUNT], header[TRAIL] = node, count, plain * with_trail
    for level in range(count):
        label[level] = ENDLESS
    for seed in range(begin, end):
        level, weight = depth[nodes[seed]], seed_weight(map_, place, which, seed)
        if weight < label[level]:
            label[level] = weight
            if with_trail:
                trail[level] = -1 - seed
    _relax(map_, node, DOWN if which == DOWN else UP, label, trail, with_trail)
    floor = ENDLESS
    for level in range(count):
        floor = min(floor, label[level])
        label[count + level // STRIDE] = floor
    if address != spare:
        publish(place_of(map_, place), LABELS + which, address)
    return address


@inline
def _relax(
    map_: Words, node: int, direction: int, label: Words, trail: Words, with_trail: bool
) -> None:
    first, levels, weights = words(map_[FIRST]), words(map_[LEVELS]), words(map_[WEIGHTS])
    parent = words(map_[PARENT])
    for level in range(words(map_[DEPTH])[node], 0, -1):
        here = label[level]
        if here < ENDLESS:
            begin, end = first[2 * node + direction], first[2 * node + direction + 1]
            if with_trail:
                for step in range(begin, end):
                    if here + weights[step] < label[levels[step]]:
                        label[levels[step]] = here + weights[step]
                        trail[levels[step]] = level << 32 | step
            else:
                for step in range(begin, end):
                    label[levels[step]] = min(label[levels[step]], here + weights[step])
        node = parent[node]
