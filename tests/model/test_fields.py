import pytest

from jitney import Driver, Rider
from jitney.model.fields import Kind, expand, specs_of


def test_braces_multiply_in_order():
    assert expand("{a,b}x{,s} c ax") == ("ax", "axs", "bx", "bxs", "c")


@pytest.mark.parametrize("person", [Rider, Driver])
def test_no_title_stands_for_two_fields(person):
    aliases = [alias for spec in specs_of(person).values() for alias in spec.aliases]
    assert len(aliases) == len(set(aliases))


def test_a_spec_gives_what_a_request_body_needs():
    party, origin = specs_of(Rider)["party"], specs_of(Rider)["origin"]
    assert (party.kind, party.default, party.bounds) == (Kind.COUNT, 1, (1, 1000))
    assert (origin.required, party.required) == (True, False)
