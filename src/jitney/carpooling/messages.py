"""A person's week as plain text, to paste into an email or a chat."""

import re
from collections import Counter
from itertools import groupby

from jitney.carpooling.dates import date_of
from jitney.carpooling.itineraries import Itinerary, listed


def message(person: Itinerary) -> str:
    """Its first and last words mark the file as Jitney's."""
    parts = [f"Hello {person.name},"]
    for why in map(_to_the_person, person.problems):
        parts.append(f"Your sign-up for the carpool could not be used: {why}.")
    if person.journeys:
        parts.append("Here is your carpool plan.")
    alike: dict[str, list[str]] = {}
    for day, (there, back) in groupby(person.journeys, key=lambda journey: journey.day):
        lines, date = there.lines + back.lines * (back.leaves is not None), date_of(day)
        alike.setdefault("\n".join(lines), []).append(f"{date:%A} {date.day} {date:%B}")
    parts += [f"{listed(days)}\n{text}" for text, days in alike.items()]
    owed: Counter[str] = Counter()
    for journey in person.journeys:
        for name, cents in journey.owes:
            owed[name] += cents
    debts = [
        f"You pay {name} {cents / 100:.2f}."
        if cents > 0
        else f"{name} pays you {-cents / 100:.2f}."
        for name, cents in owed.items()
        if cents
    ]
    for title, lines in (
        ("Shared costs, for the whole plan", debts),
        ("Contacts", person.contacts),
    ):
        parts += ["\n".join([title, *lines])] * bool(lines)
    return "\n\n".join([*parts, "Planned with Jitney.\n"])


def _to_the_person(problem: str) -> str:
    """Less the flags, which only the organiser can add."""
    problem = problem.replace(", give coordinates, or add it to --places", " or give coordinates")
    problem = re.sub(r",? or add (it to )?--[\w-]+", "", problem)
    problem = re.sub(r"\bits (?=home|workplace)", "your ", problem)
    return re.sub(r"\bthey (?=leave|arrive|drive)", "you ", problem)
