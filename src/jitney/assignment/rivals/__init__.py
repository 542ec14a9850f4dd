"""The methods that the paper sets against Kuhn-Munkres."""
