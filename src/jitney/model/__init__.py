"""Riders, drivers, settings and events: E-CARGO in ride-sharing words."""
