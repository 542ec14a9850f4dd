from hypothesis import given
from hypothesis import strategies as st

from jitney.roads.feedback_set import feedback_set
from jitney.roads.graph import edges_of, fastest_edges
from tests.roads.towns import random_graph


@given(st.integers(0, 10**6))
def test_every_other_node_comes_after_the_nodes_that_it_leads_to(seed):
    graph = fastest_edges(random_graph(seed))
    cut, rest = feedback_set(edges_of(graph))
    rank = {node: k for k, node in enumerate(cut + rest)}
    assert sorted(cut + rest) == list(range(len(graph.lat)))
    assert all(
        rank[b] < rank[a] for a, b in zip(graph.tails, graph.heads, strict=True) if a in rest
    )
