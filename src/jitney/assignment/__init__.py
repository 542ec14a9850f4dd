"""The exact solver and its rivals, on arrays. Knows nothing of roads or time."""
