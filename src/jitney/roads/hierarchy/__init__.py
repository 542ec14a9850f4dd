"""Travel on a large graph, by a contraction hierarchy."""
