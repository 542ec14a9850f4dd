"""Finds addresses and named places in a map, or through a geocoder."""
