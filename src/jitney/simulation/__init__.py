"""Runs the dispatcher on a simulated clock, with simulated drivers."""
