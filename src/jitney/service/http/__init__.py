"""The routes, their JSON, and the guard in front of them."""
