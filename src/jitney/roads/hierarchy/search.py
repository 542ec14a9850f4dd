"""Finds fastest ways in a hierarchy.

A fastest way climbs to an ancestor of both its ends, so a query adds the common start of two
labels.
"""

from jitney._jit import inline, inner, lean_kernel
from jitney.roads.base import Ints
from jitney.roads.hierarchy.labels import (
    ANSWERS,
    COUNT,
    DEPTH,
    HALVES,
    HEADER,
    HEIGHT,
    LOCATABLE,
    NODE,
    PARENT,
    SEED_DIRECTIONS,
    SEED_NODES,
    STRIDE,
    TICK_MASK,
    TICKS,
    TOP,
    TRAIL,
    WEIGHTS,
    label_of,
    most_words,
    place_of,
    seed_weight,
    seeds_of,
)
from jitney.roads.hierarchy.weights import (
    DOWN,
    ENDLESS,
    METER_BITS,
    OFFSETS,
    PAST_END,
    SITE,
    TOO_HEAVY,
    UP,
)
from jitney.roads.metric import NO_WAY, UNREACHABLE
from jitney.roads.native import Words, acquire, on_stack, publish, words

ANSWER_BITS = 19


def answer(context: int, a: int, b: int) -> int:
    """The oracle. An answer is stored beside its XOR with the key, which exposes a torn pair."""
    key = (a << 32 | b) + 1
    slot = 2 * ((key * 0x2545F4914F6CDD1D >> 64 - ANSWER_BITS) & (1 << ANSWER_BITS) - 1)
    map_ = words(context)
    answers = words(map_[ANSWERS])
    packed = acquire(answers, slot)
    if acquire(answers, slot + 1) != packed ^ key:
        best, packed = lightest(map_, a, b)[0], NO_WAY
        if best < TOO_HEAVY:
            packed = seconds_of(map_, best) << 32 | best & (1 << METER_BITS) - 1
        publish(answers, slot, packed)
        publish(answers, slot + 1, packed ^ key)
    return packed


@inline
def seconds_of(map_: Words, weight: int) -> int:
    """Rounded up."""
    return ((max(weight, 0) >> METER_BITS & map_[TICK_MASK]) + map_[TICKS] - 1) // map_[TICKS]


@inner
def lightest(map_: Words, a: int, b: int) -> tuple[int, int, int]:
    """The best way's weight, and the list of seeds that it begins with. If both places are on one
    site, also the direction in which the way starts; it stays on the site if the list is UP."""
    out, back = on_stack(most_words(map_)), on_stack(most_words(map_))
    here, there = place_of(map_, a), place_of(map_, b)
    if here[SITE] != there[SITE]:
        back = label_of(map_, b, DOWN, False, back)
        return _join(map_, label_of(map_, a, UP, False, out), back), UP, 0
    best, which, direction = ENDLESS, UP, 0
    for way in range(2):
        ahead = there[OFFSETS + way] - here[OFFSETS + way]
        if here[OFFSETS + way] >= 0 and 0 <= ahead < best:
            best, direction = ahead, way
    for way in range(2):
        begin, end = seeds_of(map_, a, PAST_END + way)
        leaving = ENDLESS
        for seed in range(begin, end):
            leaving = min(leaving, seed_weight(map_, a, UP, seed))
        if leaving < best:
            onward = label_of(map_, a, PAST_END + way, False, out)
            around = _join(map_, onward, label_of(map_, b, DOWN, False, back))
            if around < best:
                best, which, direction = around, PAST_END + way, way
    return best, which, direction


@inline
def _join(map_: Words, out: int, back: int) -> int:
    """Try the common ancestors from the lowest up, until the floors rule the rest out."""
    up, down = words(out + 8 * HEADER), words(back + 8 * HEADER)
    ups, downs = words(out)[COUNT], words(back)[COUNT]
    best, end = ENDLESS, _common_ancestors(map_, words(out)[NODE], words(back)[NODE])
    while end:
        stride = (end - 1) // STRIDE
        if up[ups + stride] + down[downs + stride] >= best:
            break
        for level in range(stride * STRIDE, end):
            best = min(best, up[level] + down[level])
        end = stride * STRIDE
    return best


@inline
def _common_ancestors(map_: Words, a: int, b: int) -> int:
    top, parent = words(map_[TOP]), words(map_[PARENT])
    while top[a] != top[b]:
        if top[a] > top[b]:
            a, b = b, a
        a = parent[top[a]]
        if a < 0:
            return 0
    return words(map_[DEPTH])[max(a, b)] + 1


@inner
def walk(map_: Words, a: int, b: int, limit: int, nodes: Ints, weights: Ints) -> tuple[int, int]:
    """Write the way's nodes and the weight to each, up to the first locatable one at `limit`
    seconds. Gives their count, which is 0 if there is no way, and the whole way's weight."""
    out, back = on_stack(most_words(map_)), on_stack(most_words(map_))
    count, which = 0, UP
    if place_of(map_, a)[SITE] == place_of(map_, b)[SITE]:
        best, which, direction = lightest(map_, a, b)
        begin, end = seeds_of(map_, a, UP)
        for seed in range(begin, end):
            if words(map_[SEED_DIRECTIONS])[seed] == direction and best < TOO_HEAVY:
                nodes[0], weights[0] = words(map_[SEED_NODES])[seed], seed_weight(map_, a, UP, seed)
                count = 1
        if which == UP or best >= TOO_HEAVY:
            return count, best
    out, back = label_of(map_, a, which, True, out), label_of(map_, b, DOWN, True, back)
    best = _join(map_, out, back)
    if best >= TOO_HEAVY:
        return 0, best
    meeting = _common_ancestors(map_, words(out)[NODE], words(back)[NODE]) - 1
    while words(out)[HEADER + meeting] + words(back)[HEADER + meeting] != best:
        meeting -= 1

    # The steps still to drive, with the next on top. The trails lead away from the meeting level.
    stack, start, end = words(on_stack(3 * map_[HEIGHT])), map_[HEIGHT], map_[HEIGHT]
    level, trail = meeting, words(back + 8 * words(back)[TRAIL])
    while trail[level] >= 0:
        start -= 1
        stack[start], level = trail[level] & 0xFFFFFFFF, trail[level] >> 32
    level, trail = meeting, words(out + 8 * words(out)[TRAIL])
    while trail[level] >= 0:
        stack[end], level = trail[level] & 0xFFFFFFFF, trail[level] >> 32
        end += 1

    node, weight = words(map_[SEED_NODES])[-1 - trail[level]], words(out)[HEADER + level]
    enough, locatable = (limit - 1) * map_[TICKS], words(map_[LOCATABLE])
    nodes[count], weights[count] = node, weight
    while end > start:
        if max(weight, 0) >> METER_BITS & map_[TICK_MASK] > enough and locatable[node]:
            break
        step = stack[end - 1]
        halves = words(map_[HALVES])[step]
        if halves >= 0:
            stack[end - 1], stack[end] = halves & 0xFFFFFFFF, halves >> 32
            end += 1
        else:
            node, weight = -1 - halves, weight + words(map_[WEIGHTS])[step]
            count, end = count + 1, end - 1
            nodes[count], weights[count] = node, weight
    return count + 1, best


@lean_kernel
def trace(
    context: int, origins: Ints, ends: Ints, counts: Ints, nodes: Ints, weights: Ints, keep: bool
) -> None:
    """Count the nodes of each way. With `keep` they are left end to end in `nodes`."""
    used = 0
    for k in range(len(origins)):
        counts[k] = walk(words(context), origins[k], ends[k], UNREACHABLE, nodes[used:], weights)[0]
        used += counts[k] * keep
