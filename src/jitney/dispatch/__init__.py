"""The dispatcher: it holds the state, takes commands and emits events. It does no I/O."""
