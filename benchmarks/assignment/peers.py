"""Other exact solvers, each from the same profit array to its total, as its own docs use it.

Every function takes the profits, the seats of each driver, the legs of each rider, and the scale
that makes the profits whole for solvers that need integers. Building the input is part of the time.
"""

import lap
import numpy as np
import ot
import pylmcf
from ortools.graph.python import min_cost_flow
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

import jitney


def by_jitney(profit, seats, legs, scale):
    return jitney.assign(profit, seats, legs).total


def by_scipy(profit, seats, legs, scale):
    if sparse.issparse(profit):
        return _by_scipy_sparse(profit, seats)
    copied = _seats_copied(profit, seats)
    return copied[linear_sum_assignment(copied, maximize=True)].sum()


def _by_scipy_sparse(profit, seats):
    """It matches every row, so each rider gets a column of their own for staying behind."""
    shifted = profit.copy()
    shifted.data = np.maximum(shifted.data, 0) + 1
    table = sparse.hstack([shifted] * seats + [sparse.eye_array(profit.shape[0])], format="csr")
    return (table[min_weight_full_bipartite_matching(table, maximize=True)] - 1).sum()


def by_lap(profit, seats, legs, scale):
    cost = -_seats_copied(profit, seats)
    return -lap.lapjv(cost, extend_cost=cost.shape[0] != cost.shape[1])[0]


def _seats_copied(profit, seats):
    """A loss becomes 0, which is what staying behind earns."""
    gains = np.maximum(profit, 0) if profit.min() < 0 else profit
    return np.repeat(gains, seats, axis=1) if seats > 1 else gains


def by_pot(profit, seats, legs, scale):
    """Transport must balance, so a spare row or column takes what is left over."""
    m, n = profit.shape
    if sparse.issparse(profit):
        return _by_pot_sparse(profit, seats)
    gains, supply, demand = np.maximum(profit, 0), np.ones(m), np.full(n, float(seats))
    if m > n * seats:
        gains, demand = np.pad(gains, ((0, 0), (0, 1))), np.append(demand, m - n * seats)
    elif m < n * seats:
        gains, supply = np.pad(gains, ((0, 1), (0, 0))), np.append(supply, n * seats - m)
    return np.vdot(ot.emd(supply, demand, gains.max() - gains, numItermax=10**9), gains)


def _by_pot_sparse(profit, seats):
    (m, n), entries, top = profit.shape, profit.tocoo(), profit.data.max() + 1
    rows = np.concatenate([entries.row, np.arange(m), np.full(n + 1, m)])
    columns = np.concatenate([entries.col, np.full(m, n), np.arange(n + 1)])
    cost = sparse.coo_array((top - np.pad(entries.data, (0, m + n + 1)), (rows, columns)))
    supply, demand = np.append(np.ones(m), n * seats), np.append(np.full(n, float(seats)), m)
    return top * supply.sum() - ot.emd2(supply, demand, cost, numItermax=10**9)


def by_ortools(profit, seats, legs, scale):
    tails, heads, capacities, gains, supplies = _network(profit, seats, legs)
    flow = min_cost_flow.SimpleMinCostFlow()
    costs = np.rint(-gains * scale).astype(np.int64)
    arcs = flow.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, costs)
    flow.set_nodes_supplies(np.arange(len(supplies)), supplies)
    if flow.solve() != flow.OPTIMAL:
        raise RuntimeError("OR-Tools found no optimum.")
    return flow.flows(arcs) @ gains


def by_lemon(profit, seats, legs, scale):
    tails, heads, capacities, gains, supplies = _network(profit, seats, legs)
    graph = pylmcf.Graph(len(supplies), tails, heads)
    # Costs may not be negative. Each unit leaves a rider once, so shifting those arcs is harmless.
    costs = np.rint((gains.max() - gains) * scale).astype(np.int64)
    costs[-profit.shape[1] :] = 0
    graph.set_node_supply(supplies)
    graph.set_edge_costs(costs)
    graph.set_edge_capacities(capacities)
    graph.solve()
    return graph.result() @ gains


def _network(profit, seats, legs):
    """Arcs in order: from each rider to the gainful drivers and the sink; from drivers to it."""
    m, n = profit.shape
    if sparse.issparse(profit):
        entries = profit.sorted_indices().tocoo()
        gainful = entries.data > 0
        riders, drivers, gains = entries.row[gainful], entries.col[gainful], entries.data[gainful]
    else:
        gainful = profit > 0
        (riders, drivers), gains = np.nonzero(gainful), profit[gainful]
    ends = np.append(riders.searchsorted(np.arange(m), "right"), np.full(n, len(riders)))
    return (
        np.insert(riders.astype(np.int32), ends, np.arange(m + n)),
        np.insert(drivers.astype(np.int32) + m, ends, m + n),
        np.insert(np.ones(len(riders), np.int64), ends, np.append(legs, np.full(n, seats))),
        np.insert(gains, ends, 0),
        np.concatenate([legs, np.zeros(n, np.int64), [-legs.sum()]]),
    )


SOLVERS = {
    "Jitney": by_jitney,
    "SciPy": by_scipy,
    "lap": by_lap,
    "POT": by_pot,
    "OR-Tools": by_ortools,
    "LEMON": by_lemon,
}


def can_solve(solver: str, family: str, most_legs: int) -> bool:
    """Copying seats, or transport, would put a rider with several legs in one car twice."""
    if solver in ("SciPy", "lap", "POT") and most_legs > 1:
        return False
    return not (solver == "lap" and family == "sparse")  # Its sparse solver needs a square.
