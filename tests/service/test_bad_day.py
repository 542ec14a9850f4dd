"""A random day of late, doubled, missing and out-of-order reports, held against what happened."""

import os
import random
from collections import Counter
from dataclasses import dataclass, field

import pytest

from jitney.model.settings import Settings
from jitney.model.tariff import Tariff
from jitney.service.export.folder import export
from tests.service.day import HOUR, START, seconds
from tests.service.server import at

TICK, KM_A_TICK = 60, 0.6
ENDINGS = ("served", "unserved", "cancelled")


def km(place):
    return round((place["lat"] - 40) * 111.195, 2)


@dataclass
class Person:
    ride: dict
    to: float
    waits_at: float | None
    carried_by: list = field(default_factory=list)
    boarded_at: float | None = None
    went_nowhere_with: set = field(default_factory=set)


class Phone:
    """A driver who follows the stops that they last saw, and whose reports go astray."""

    def __init__(self, day, dice, people, name):
        self.day, self.dice, self.people, self.at = day, dice, people, dice.randrange(8)
        self.driver = day.driver(name, self.at, seats=2)
        self.stops, self.aboard, self.queue, self.unsent = [], [], [], {}
        self.online, self.broken = True, False

    def note(self, method, path):
        report = method, path, at(self.at) | {"time": self.day.now}
        for _ in range(self.dice.choice([1, 1, 2])):
            self.queue.append((self.day.now + self.dice.choice([0, 0, 0, 120, 600]), report))

    def tick(self):
        self.online ^= self.dice.random() < (0.1 if self.online else 0.15)
        if not self.broken:
            self.drive()
            self.note("PUT", f"/drivers/{self.driver['id']}/position")
            if self.aboard and self.dice.random() < 0.015:
                self.break_down()
        if self.online:
            self.send(self.day.now)
            self.stops = [stop for stop in self.day.stops(self.driver) if stop["rider"]]

    def drive(self):
        if self.aboard:  # Whatever the plan says, those in the car are taken home.
            goal, stop = self.people[self.aboard[0]].to, None
        else:
            self.stops = [stop for stop in self.stops if stop["action"] == "pickup"]
            stop = self.stops[0] if self.stops else None
            goal = km(stop) if stop else self.at
        self.at = round(self.at + max(min(goal - self.at, KM_A_TICK), -KM_A_TICK), 2)
        for name in [name for name in self.aboard if self.people[name].to == self.at]:
            self.let_out(name)
        for stop in [s for s in self.stops if s["action"] == "pickup" and km(s) == self.at]:
            if len(self.aboard) < 2 and START + seconds(stop["time"]) <= self.day.now + TICK:
                self.stops.remove(stop)
                self.collect(stop["rider"])

    def collect(self, name):
        person = self.people[name]
        if person.waits_at != self.at:
            return self.driver["id"] in person.carried_by or self.note(
                "POST", f"/rides/{name}/no-show"
            )
        person.waits_at, person.boarded_at = None, self.at
        person.carried_by.append(self.driver["id"])
        self.aboard.append(name)
        if self.dice.random() < 0.2:
            self.unsent[name] = "POST", f"/rides/{name}/pickup", {"time": self.day.now}
        else:
            self.note("POST", f"/rides/{name}/pickup")

    def let_out(self, name):
        """One of a ride's two reports may be lost for good."""
        self.aboard.remove(name)
        if self.unsent.pop(name, None) or self.dice.random() < 0.85:
            self.note("POST", f"/rides/{name}/dropoff")

    def break_down(self):
        self.broken = True
        self.queue += [(self.day.now + TICK, report) for report in self.unsent.values()]
        self.note("POST", f"/drivers/{self.driver['id']}/breakdown")
        for name in self.aboard:
            self.people[name].waits_at = self.at
            if self.people[name].boarded_at == self.at:
                self.people[name].went_nowhere_with.add(self.driver["id"])

    def send(self, until):
        due = [report for time, report in self.queue if time <= until]
        self.queue = [entry for entry in self.queue if entry[0] > until]
        due = [report for report in due if report[0] != "PUT" or self.dice.random() < 0.7]
        self.dice.shuffle(due)
        for report in due:
            answer = self.day.ask(*report, by=self.driver)
            assert answer.status_code in (200, 409), answer.text


def play(day, dice):
    people = {}
    phones = [Phone(day, dice, people, f"car{n}") for n in range(4)]
    for tick in range(75):
        day.wait(TICK)
        if tick < 45 and dice.random() < 0.6:
            start, end = dice.sample(range(8), 2)
            quote = day.quote(start, end)
            firm = quote["available"] and dice.random() < 0.5
            ride = day.call("POST", "/rides", {"quote": quote["id"], "firm": firm})
            people[ride["id"]] = Person(ride, end, start if dice.random() < 0.92 else None)
        waiting = [person for person in people.values() if person.waits_at is not None]
        if waiting and dice.random() < 0.05:
            person = dice.choice(waiting)
            person.waits_at = None
            day.ask("DELETE", f"/rides/{person.ride['id']}", by=person.ride)
        for phone in phones:
            phone.tick()
        if tick == 30:
            day.restart()
            phones.append(Phone(day, dice, people, "spare"))
        day.round()
    for phone in phones:
        for name in [] if phone.broken else list(phone.aboard):
            phone.let_out(name)
        phone.send(day.now + HOUR)
        day.call("DELETE", f"/drivers/{phone.driver['id']}")
    for _ in range(3):
        day.round(2 * HOUR)
    return people, phones


@pytest.mark.parametrize("seed", range(int(os.environ.get("JITNEY_FUZZ_SEEDS", "2"))))
def test_every_ride_ends_once_the_right_driver_is_paid_and_the_books_balance(
    open_day, seed, tmp_path
):
    split = ("commission", "distance")[seed % 2]
    day = open_day(silence=120, tariff=Tariff(split=split), objective="riders", max_wait=600)
    people, phones = play(day, random.Random(seed))

    earned = Counter()
    for person in people.values():
        story, receipt = day.story(person.ride), day.receipt(person.ride)
        endings = [kind for kind in story if kind in (*ENDINGS, "reopened")]
        assert endings[1::2] == ["reopened"] * (len(endings) // 2), story
        assert endings[-1] == receipt["status"], story
        # A car that broke down at the pickup has earned nothing, so its leg may be missing.
        drivers = [leg["driver"] for leg in receipt["legs"]]
        excused = person.went_nowhere_with - set(drivers)
        assert drivers == [name for name in person.carried_by if name not in excused], story
        fare, pay, kept = (round(100 * receipt[name]) for name in ("fare", "pay", "commission"))
        assert fare == pay + kept == sum(round(100 * leg["fare"]) for leg in receipt["legs"])
        assert receipt["fare"] <= receipt["quote"]
        if split == "commission" and receipt["status"] == "served":
            assert receipt["fare"] == receipt["quote"]
        for leg in receipt["legs"]:
            earned[leg["driver"]] += round(100 * leg["pay"])
    assert +Counter({p.driver["id"]: round(100 * day.pay(p.driver)) for p in phones}) == +earned
    assert sum(bool(person.carried_by) for person in people.values()) >= 5
    assert day.town._service.area.leadership().ledger.rides == {}

    books = export(str(tmp_path / "day.db"), "default", "2027-01-15", Settings(), tmp_path / "day")
    assert round(100 * books.summary["pay"]) == earned.total()
