"""The schedule, with limits on rides and shifts and with breaks, against a linear program."""

import os

from tests.routing.linear_program import by_program, by_schedule, random_route


def test_the_schedule_finds_a_timing_just_when_there_is_one():
    routes = [
        random_route(seed) for seed in range(int(os.environ.get("JITNEY_FUZZ_ROUTES", "600")))
    ]
    expected = [by_program(*route) for route in routes]
    assert 0.25 < sum(expected) / len(routes) < 0.75
    assert [
        seed for seed, route in enumerate(routes) if by_schedule(*route) != expected[seed]
    ] == []
