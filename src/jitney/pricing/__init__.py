"""Fares and their split, in whole cents."""
