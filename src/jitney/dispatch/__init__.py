"""The one engine behind match, replay and serve. It is told the time, and does no I/O."""
