"""Imported by the process that servers are forked from, so that no start repeats this work."""

from numba.core.registry import cpu_target

cpu_target.target_context.refresh()
