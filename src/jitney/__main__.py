"""Lets `python -m jitney` stand for `jitney`."""

from jitney.cli.main import main

main()
