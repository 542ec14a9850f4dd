"""Kuhn-Munkres with capacities: one shortest augmenting path for each leg of each rider.

The search runs over drivers, never over seats. A step moves a rider from one driver to another,
and costs the net that the rider loses. A path ends at a free seat, or with a rider who gives up.
"""

import numpy as np
from numba.extending import register_jitable

from jitney._jit import inline, lean_kernel, record
from jitney.assignment import lanes
from jitney.assignment.grid import FAR, NEVER, values_at
from jitney.assignment.heap import HEAP, pop, push
from jitney.assignment.lanes import WIDTH
from jitney.assignment.market import INDEX, Market, board, prefetch_list, release, take, update_room
from jitney.assignment.shortlist import DenseRows, board_at_bound, hide_held, renew_list

SEARCH = record(
    [
        ("number", "i8"),
        ("best", "i8"),  # The cost of the cheapest path so far,
        ("end", "i8"),  # which ends with this driver, or with the rider ~end giving up.
        ("level", "i8"),  # The distance of the drivers now being visited.
        ("reached", "i8"),  # This many drivers have their final distance,
        ("visited", "i8"),  # and this many of those have been visited.
        ("waiting", "i8"),  # The size of the heap.
        ("drivers", "i8"),  # How many have seats at all, in a dense matrix.
        ("rescans", "i8"),  # How often even a new list has been too short.
        ("work", "i8"),  # Roughly nanoseconds, but the same on every machine.
    ]
)


SLICE = 20_000_000  # The most work between two returns to Python, where Ctrl-C is heard.


@register_jitable
def new_space(market: Market) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A heap, a list of the drivers reached, and the state of a search."""
    n = len(market.drivers)
    return np.zeros(len(market.riders) + n, HEAP), np.empty(n, np.int64), np.zeros(1, SEARCH)


class Searcher:
    """A market, its dense rows if it has any, and the space that its searches need."""

    def __init__(self, market: Market, rows: DenseRows | None) -> None:
        self.market, self.rows = market, rows
        self._space = new_space(market)

    def serve(self, queue: np.ndarray, cursor: int, budget: int = SLICE) -> tuple[int, int]:
        """Give the riders in `queue` their legs, from `cursor` on, until `budget` is spent.

        Returns the new cursor and the work done, which is -1 if a minimum cannot be met.
        """
        return serve(self.market, self.rows, queue, cursor, budget, *self._space)

    @property
    def rescans(self) -> int:
        """How often a whole row had to be searched, as very many drivers were about as good."""
        return int(self._space[2]["rescans"][0])

    def reached_riders(self) -> np.ndarray:
        """The riders whom the last search reached."""
        return np.flatnonzero(self.market.riders["search"][:-1] == self._space[2]["number"])


@lean_kernel
def serve(
    market: Market,
    rows: DenseRows | None,
    queue: np.ndarray,
    cursor: int,
    budget: int,
    heap: np.ndarray,
    reached: np.ndarray,
    state: np.ndarray,
) -> tuple[int, int]:
    """See `Searcher.serve`."""
    search = state[0]
    search.work = search.drivers = 0
    for j in range(len(market.drivers) if rows is not None else 0):
        search.drivers += market.drivers[j].most > 0
    while cursor < len(queue) and search.work < budget:
        i = queue[cursor]
        if cursor + 4 < len(queue):
            lanes.prefetch(market.riders, queue[cursor + 4])
            prefetch_list(market, queue[cursor + 2])
        rider = market.riders[i]
        search.work += 30
        if rider.held == rider.most:
            cursor += 1
        elif not _board_at_once(market, rows, i, search):
            _find_path(market, rows, i, search, heap, reached)
            if search.best == FAR:
                return cursor, -1
            _raise_prices(market, search, heap, reached)
            if search.end == ~i:
                cursor += 1
            else:
                _augment(market, search.end)
    return cursor, search.work


@inline
def _board_at_once(market: Market, rows: DenseRows | None, i: int, search: np.record) -> bool:
    """Take a free seat with one of the rider's best drivers, if there is one."""
    rider = market.riders[i]
    floor = 0 if rider.held >= rider.least else -FAR
    search.number += 1
    if rows is not None and rider.listed == rider.held and rider.bound > floor:
        if board_at_bound(market, rows, i):
            return True
        _renew(market, rows, i, search)
    best, chosen = 2 * floor + 1, -1
    for at in range(rider.start + rider.held, rider.start + rider.listed):
        option = market.options[at]
        key = 2 * (option.value - market.price[option.driver]) + (market.room[option.driver] > 0)
        chosen = at if key > best else chosen
        best = max(best, key)
    search.work += 2 * rider.listed
    if chosen < 0 or best & 1 == 0 or best >> 1 < rider.bound:
        return False
    board(market, i, market.options[chosen].driver, market.options[chosen].value)
    return True


@inline
def _renew(market: Market, rows: DenseRows, i: int, search: np.record) -> None:
    renew_list(market, rows, i)
    market.riders[i].renewed = search.number
    search.work += rows.work


@inline
def _find_path(
    market: Market,
    rows: DenseRows | None,
    root: int,
    search: np.record,
    heap: np.ndarray,
    reached: np.ndarray,
) -> None:
    """Dijkstra's search. The heap holds drivers, and riders whose lists have run short."""
    rider, n = market.riders[root], len(market.drivers)
    rider.search, rider.offset, rider.seat = search.number, 0, -1
    search.best, search.end = 0 if rider.held >= rider.least else FAR, ~root
    search.level, search.reached, search.visited, search.waiting = -FAR, 0, 0, 0
    _scan_list(market, root, search, heap, reached)
    while search.level < search.best:
        if search.visited < search.reached:
            search.visited += 1
            if search.visited < search.reached:
                _prefetch_riders(market, reached[search.visited])
            _visit(market, reached[search.visited - 1], search, heap, reached)
            continue
        if search.waiting == 0 or heap[0].key >> 1 >= search.best:
            break
        node, search.level = heap[0].node, heap[0].key >> 1
        search.waiting = pop(heap, search.waiting)
        if node < n:
            if market.distance[node] == search.level:  # Else a tie has reached it sooner.
                reached[search.reached] = node
                search.reached += 1
        elif rows is not None and search.reached < search.drivers:
            if market.riders[node - n].renewed == search.number:
                _scan_row(market, rows, node - n, search, heap, reached)
            else:
                _renew(market, rows, node - n, search)
                _scan_list(market, node - n, search, heap, reached)


@inline
def _prefetch_riders(market: Market, j: int) -> None:
    driver = market.drivers[j]
    for seat in range(driver.start, driver.start + min(driver.load, 8)):
        lanes.prefetch(market.riders, market.seats[seat].rider)


@inline
def _visit(
    market: Market, j: int, search: np.record, heap: np.ndarray, reached: np.ndarray
) -> None:
    """Consider moving each rider out of a full car."""
    driver, base = market.drivers[j], search.level - market.price[j]
    if driver.load < driver.most and base < search.best:  # Without its subsidy it has room.
        search.best, search.end = base, j
    for seat in range(driver.start, driver.start + min(driver.load, 8)):
        prefetch_list(market, market.seats[seat].rider)
    for seat in range(driver.start, driver.start + driver.load):
        i, offset = market.seats[seat].rider, base + market.seats[seat].value
        rider = market.riders[i]
        if rider.search == search.number and (rider.offset <= offset or rider.seat < 0):
            continue
        rider.search, rider.offset, rider.seat = search.number, offset, seat
        if offset < search.best and rider.held > rider.least:
            search.best, search.end = offset, ~i
        _scan_list(market, i, search, heap, reached)
        if search.best <= search.level:
            break


@inline
def _scan_list(
    market: Market, i: int, search: np.record, heap: np.ndarray, reached: np.ndarray
) -> None:
    rider, offset = market.riders[i], market.riders[i].offset
    for at in range(rider.start + rider.held, rider.start + rider.listed):
        j, value = market.options[at].driver & INDEX, market.options[at].value
        cost = offset - value + market.price[j]
        if cost < min(search.best, market.distance[j]):
            _reach(market, i, j, value, cost, search, heap, reached)
    if offset - rider.bound < search.best:
        key = 2 * max(offset - rider.bound, search.level) + 1
        search.waiting = push(heap, search.waiting, len(market.drivers) + i, key)
    search.work += 30 + 2 * rider.listed


@inline
def _scan_row(
    market: Market,
    rows: DenseRows,
    i: int,
    search: np.record,
    heap: np.ndarray,
    reached: np.ndarray,
) -> None:
    n, offset = len(market.drivers), market.riders[i].offset
    hide_held(market, i, 1)
    for at in range(0, n, WIDTH):
        values = values_at(rows.grid, i * n + at, i * n + n)
        costs = offset - values + lanes.load(market.price, at)
        found = lanes.bits(costs < lanes.minimum(lanes.load(market.distance, at), search.best))
        while found:
            lane = lanes.lowest_bit(found)
            found &= found - 1
            cost = lanes.lane(costs, lane)
            if cost < search.best:
                _reach(market, i, at + lane, lanes.lane(values, lane), cost, search, heap, reached)
    hide_held(market, i, -1)
    search.rescans += 1
    search.work += rows.work


@inline
def _reach(
    market: Market,
    i: int,
    j: int,
    value: int,
    cost: int,
    search: np.record,
    heap: np.ndarray,
    reached: np.ndarray,
) -> None:
    """Note a cheaper way to driver j."""
    market.drivers[j].rider, market.drivers[j].value = i, value
    if market.room[j] > 0:
        search.best, search.end = cost, j
        return
    market.distance[j] = cost
    lanes.prefetch(market.seats, market.drivers[j].start)
    if cost == search.level:
        reached[search.reached] = j
        search.reached += 1
    else:
        search.waiting = push(heap, search.waiting, j, 2 * cost)
    search.work += 20


@inline
def _raise_prices(market: Market, search: np.record, heap: np.ndarray, reached: np.ndarray) -> None:
    """Make every step of the path free, and clear the search away."""
    # If every price rises, every bound may fall. That pays unless most riders have no seat.
    if search.reached == search.drivers > 0 and len(market.riders) < 16 * len(market.seats):
        rise = search.best - market.distance[reached[search.reached - 1]]
        for i in range(len(market.riders) - 1 if rise else 0):
            market.riders[i].bound = max(market.riders[i].bound - rise, -NEVER)
    for at in range(search.reached):
        j = reached[at]
        market.price[j] += search.best - market.distance[j]
        market.distance[j] = FAR
        update_room(market, j)
    for at in range(search.waiting):
        node = heap[at].node
        heap[node].place = 0
        if node < len(market.drivers):
            market.distance[node] = FAR


@inline
def _augment(market: Market, end: int) -> None:
    """Move each rider on the path one step on, from the last back to the first."""
    if end >= 0:
        driver = market.drivers[end]
        seat = driver.start + driver.load
        driver.load += 1
        market.room[end] -= 1
    else:
        seat = market.riders[~end].seat
        rider, end = ~end, market.seats[seat].driver
        release(market, rider, end)
    while seat >= 0:
        i, value = market.drivers[end].rider, market.drivers[end].value
        source = market.riders[i].seat
        if source >= 0:
            release(market, i, market.seats[source].driver)
        take(market, i, end, value, seat)
        seat, end = source, market.seats[max(source, 0)].driver
