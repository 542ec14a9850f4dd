"""Dispatch on the real clock, where cars move only by their drivers' reports.

The `Board` holds what is true now, as plain records, and reports change it at once. A round works
on a copy of it, with an engine built for that round, and its plan is then merged with whatever was
reported meanwhile. So a restart needs nothing but the records.
"""
