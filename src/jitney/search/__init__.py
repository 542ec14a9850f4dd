"""Chooses who rides in which car. It changes routes, and makes no promise itself."""
