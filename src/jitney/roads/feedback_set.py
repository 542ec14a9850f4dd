"""A feedback vertex set: a few nodes that cut every cycle of a directed graph."""

import heapq

from jitney.roads.graph import Edges


def feedback_set(edges: Edges) -> tuple[list[int], list[int]]:
    """The cut, and the other nodes, each after all those outside the cut that it has an edge to."""
    first, heads = edges.first.tolist(), edges.heads.tolist()
    nodes = range(len(first) - 1)
    onward = [set(heads[first[node] : first[node + 1]]) for node in nodes]
    inward: list[set[int]] = [set() for _ in nodes]
    for node in nodes:
        for head in onward[node]:
            inward[head].add(node)

    def priority(node: int) -> float:
        """Nodes on no cycle go first, and then those that the most ways pass through."""
        return -len(onward[node]) * len(inward[node]) or -float("inf")

    cut: list[int] = []
    early: list[int] = []
    late: list[int] = []
    left = set(nodes)
    queue = sorted((priority(node), node) for node in nodes)
    while queue:
        noted, node = heapq.heappop(queue)
        if node in left and noted == priority(node):
            left.remove(node)
            (early if not onward[node] else cut if inward[node] else late).append(node)
            for other in onward[node] | inward[node]:
                onward[other].discard(node)
                inward[other].discard(node)
                heapq.heappush(queue, (priority(other), other))
    return cut, early + late[::-1]
