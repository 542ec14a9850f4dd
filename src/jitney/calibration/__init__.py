"""Learns the traffic, each road's own time and the spread from recorded trips."""
