"""Finds fastest ways in a hierarchy, from any number of threads and with no lock.

A node's label has the weight of the best climb to each of its ancestors (UP), or descent from it
(DOWN), indexed by depth. A fastest way climbs to an ancestor of both its ends, so a query adds
the common start of two labels. Labels are made when first needed, and kept in a pool.
"""

from jitney._jit import inline, inner, lean_kernel
from jitney.roads.base import Ints
from jitney.roads.hierarchy.contraction import DOWN, ENDLESS, METER_BITS, TICKS, UP
from jitney.roads.metric import NO_WAY, UNREACHABLE
from jitney.roads.native import Words, acquire, fetch_add, on_stack, publish, words

ARRAYS = ("first", "levels", "weights", "halves", "parent", "depth", "top")
"""The context has the addresses of these, and then five more words."""
FIRST, LEVELS, WEIGHTS, HALVES, PARENT, DEPTH, TOP = range(len(ARRAYS))
LABELS, ANSWERS, POOL, LOCATABLE, HEIGHT = range(len(ARRAYS), len(ARRAYS) + 5)
"""Each label's address or 0; recent answers; the pool's next and last address; the nodes
where `along` may end; and the tree's height."""

ANSWER_BITS = 19
_STRIDE = 16


def answer(context: int, a: int, b: int) -> int:
    """The oracle. An answer is stored beside its XOR with the key, which exposes a torn pair."""
    key = (a << 32 | b) + 1
    slot = 2 * ((key * 0x2545F4914F6CDD1D >> 64 - ANSWER_BITS) & (1 << ANSWER_BITS) - 1)
    answers = words(words(context)[ANSWERS])
    packed = acquire(answers, slot)
    if acquire(answers, slot + 1) != packed ^ key:
        packed = _query(words(context), a, b)
        publish(answers, slot, packed)
        publish(answers, slot + 1, packed ^ key)
    return packed


@inline
def _seconds(weight: int) -> int:
    return ((weight >> METER_BITS) + TICKS - 1) // TICKS


@inline
def _label_size(map_: Words, node: int) -> int:
    """A label has its weights, a floor under those up to each stride, and a trail to each."""
    count = words(map_[DEPTH])[node] + 1
    return 2 * count + count // _STRIDE + 1


@inner
def _query(map_: Words, a: int, b: int) -> int:
    out = _label(map_, a, UP, on_stack(_label_size(map_, a)))
    back = _label(map_, b, DOWN, on_stack(_label_size(map_, b)))
    best = _lightest(map_, a, b, out, back)
    return NO_WAY if best >= ENDLESS else _seconds(best) << 32 | best & (1 << METER_BITS) - 1


@inline
def _lightest(map_: Words, a: int, b: int, out: int, back: int) -> int:
    """Try the common ancestors from the lowest up, until the floors rule the rest out."""
    depth = words(map_[DEPTH])
    climb, descent = words(out), words(back)
    best, end = ENDLESS, _common_ancestors(map_, a, b)
    while end:
        stride = (end - 1) // _STRIDE
        if climb[depth[a] + 1 + stride] + descent[depth[b] + 1 + stride] >= best:
            break
        for level in range(stride * _STRIDE, end):
            best = min(best, climb[level] + descent[level])
        end = stride * _STRIDE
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


@inline
def _label(map_: Words, node: int, direction: int, spare: int) -> int:
    """The label's address. If the pool is full, it is made at the `spare` address."""
    address = acquire(words(map_[LABELS]), 2 * node + direction)
    return address if address else _make_label(map_, 2 * node + direction, spare)


@inner
def _make_label(map_: Words, which: int, spare: int) -> int:
    node, direction = which >> 1, which & 1
    pool, size = words(map_[POOL]), 8 * _label_size(map_, node)
    address = fetch_add(pool, 0, size)
    if address + size > pool[1]:
        address = spare
    first, levels, weights = words(map_[FIRST]), words(map_[LEVELS]), words(map_[WEIGHTS])
    count = words(map_[DEPTH])[node] + 1
    label, trail = words(address), words(address + size - 8 * count)
    for level in range(count):
        label[level] = ENDLESS
    label[count - 1] = 0
    for level in range(count - 1, 0, -1):
        here = label[level]
        if here < ENDLESS:
            for arc in range(first[node], first[node + 1]):
                step = 2 * arc + direction
                if here + weights[step] < label[levels[arc]]:
                    label[levels[arc]], trail[levels[arc]] = (
                        here + weights[step],
                        level << 32 | step,
                    )
        node = words(map_[PARENT])[node]
    floor = ENDLESS
    for level in range(count):
        floor = min(floor, label[level])
        label[count + level // _STRIDE] = floor
    if address != spare:
        publish(words(map_[LABELS]), which, address)
    return address


@inner
def _walk(map_: Words, a: int, b: int, limit: int, nodes: Ints) -> tuple[int, int]:
    """Write the way's nodes, up to the first at `limit` seconds. Gives their count and seconds."""
    count_a, count_b = words(map_[DEPTH])[a] + 1, words(map_[DEPTH])[b] + 1
    out = _label(map_, a, UP, on_stack(_label_size(map_, a)))
    back = _label(map_, b, DOWN, on_stack(_label_size(map_, b)))
    best = _lightest(map_, a, b, out, back)
    nodes[0] = a
    if best >= ENDLESS:
        nodes[1] = b
        return 2, UNREACHABLE
    meeting = _common_ancestors(map_, a, b) - 1
    while words(out)[meeting] + words(back)[meeting] != best:
        meeting -= 1

    # The steps still to drive, with the next on top. The trails lead away from the meeting level.
    stack, start = words(on_stack(count_a + count_b + map_[HEIGHT])), count_b
    level, trail = meeting, words(back + 8 * (_label_size(map_, b) - count_b))
    while level != count_b - 1:
        start -= 1
        stack[start], level = trail[level] & 0xFFFFFFFF, trail[level] >> 32
    level, trail, end = meeting, words(out + 8 * (_label_size(map_, a) - count_a)), count_b
    while level != count_a - 1:
        stack[end], level = trail[level] & 0xFFFFFFFF, trail[level] >> 32
        end += 1

    locatable, count, weight = words(map_[LOCATABLE]), 1, 0
    while end > start and not (_seconds(weight) >= limit and locatable[nodes[count - 1]]):
        step = stack[end - 1]
        halves = words(map_[HALVES])[step]
        if halves >= 0:
            stack[end - 1], stack[end] = halves & 0xFFFFFFFF, halves >> 32
            end += 1
        else:
            nodes[count] = -1 - halves
            weight += words(map_[WEIGHTS])[step]
            count, end = count + 1, end - 1
    return count, _seconds(weight)


@lean_kernel
def follow(
    context: int, origins: Ints, places: Ints, seconds: Ints, counts: Ints, nodes: Ints, keep: bool
) -> None:
    """Drive from each origin towards its place for its seconds, and write where and when it ends.

    With `keep`, the `nodes` of the ways are left end to end, and else they overwrite each other.
    """
    used = 0
    for k in range(len(origins)):
        counts[k], seconds[k] = _walk(
            words(context), origins[k], places[k], seconds[k], nodes[used:]
        )
        places[k] = nodes[used + counts[k] - 1]
        used += counts[k] * keep
