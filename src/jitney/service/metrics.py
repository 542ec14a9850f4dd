"""What Prometheus can scrape."""

from collections import Counter as Tally

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    generate_latest,
)

from jitney.service.ledger import Ledger

_QUICK = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.5, 1, 5)
_SLOW = (0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)


class Metrics:
    """One process's figures. Labels never hold text from a caller."""

    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        ours: dict = {"namespace": "jitney", "registry": self._registry}
        self.requests = Histogram(
            "request_seconds", "Time to answer.", ["route", "status"], buckets=_QUICK, **ours
        )
        self.commits = Histogram("commit_seconds", "Time to store.", buckets=_QUICK, **ours)
        self.rounds = Histogram("round_seconds", "Time to plan a round.", buckets=_SLOW, **ours)
        self.failed_rounds = Counter("failed_rounds", "Rounds that ended in an error.", **ours)
        self.events = Counter("events", "Events stored.", ["kind"], **ours)
        self.streams = Gauge("streams", "Open event streams.", **ours)
        self._leading = Gauge("dispatching", "1 while this process holds its area.", **ours)
        self._rides = Gauge("rides", "Rides under way.", ["status"], **ours)
        self._drivers = Gauge("drivers", "Drivers on a shift.", ["status"], **ours)

    def render(self, ledger: Ledger | None) -> bytes:
        """The text format, with the counts of a ledger if this process has one."""
        self._leading.set(ledger is not None)
        rides = Tally(ride.status for ride in ledger.rides.values()) if ledger else Tally()
        cars = Tally(car.status for car in ledger.cars.values()) if ledger else Tally()
        for ride_status in ("waiting", "matched", "riding"):
            self._rides.labels(ride_status).set(rides[ride_status])
        for driver_status in ("on_duty", "silent"):
            self._drivers.labels(driver_status).set(cars[driver_status])
        return generate_latest(self._registry)
