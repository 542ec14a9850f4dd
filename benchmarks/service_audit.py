"""Holds what the service said under load against seats and windows, from its answers alone."""

from collections import Counter, defaultdict
from datetime import datetime
from itertools import accumulate


def seconds_after(time: str, limit: str) -> float:
    return (datetime.fromisoformat(time) - datetime.fromisoformat(limit)).total_seconds()


class Audit:
    """Every party is one person. `faults` must stay empty."""

    def __init__(self) -> None:
        self.faults: Counter[str] = Counter()
        self.routes = 0
        self._quotes: dict[str, dict] = {}
        """By the id of the firm booking."""

    def booked(self, quote: dict, ride: dict) -> None:
        self._quotes[ride["id"]] = quote
        if ride["status"] != "matched":
            self.faults["a firm booking with no car"] += 1
        elif self._outside(ride["id"], "pickup", ride["legs"][0]["pickup"]) or self._outside(
            ride["id"], "dropoff", ride["legs"][-1]["dropoff"]
        ):
            self.faults["a booking outside its quote's window"] += 1

    def route(self, stops: list[dict], seats: int) -> None:
        """Counted back from its end, where the car is empty."""
        self.routes += 1
        changes = [1 if s["action"] == "dropoff" else -1 for s in reversed(stops) if s["rider"]]
        if max(accumulate(changes), default=0) > seats:
            self.faults["a route with more riders than seats"] += 1

    def close(self, events: list[dict], routes: dict[str, list], seats: dict[str, int]) -> str:
        """Takes every event, and the routes as of the last. Says how the windows were kept."""
        aboard, late, ended = Counter(), defaultdict(list), set()
        for event in events:
            kind, ride, driver = event["kind"], event["rider"], event["driver"]
            if kind in ("pickup", "dropoff"):
                aboard[driver] += 1 if kind == "pickup" else -1
                self.faults["more riders aboard than seats"] += aboard[driver] > seats[driver]
                if ride in self._quotes:
                    late[f"{kind}s made"].append(self._outside(ride, kind, event["time"]))
            elif kind in ("served", "unserved", "cancelled"):
                ended.add(ride)
                self.faults[f"a firm booking {kind}"] += kind != "served" and ride in self._quotes
        cars = Counter()
        for driver, stops in routes.items():
            self.route(stops, seats[driver])
            for stop in (stop for stop in stops if stop["rider"] in self._quotes):
                ride, action = stop["rider"], stop["action"]
                cars[ride] += action == "dropoff"
                late[f"{action}s still planned"].append(self._outside(ride, action, stop["time"]))
        for ride in self._quotes:
            self.faults["a ride in no car, or in two"] += cars[ride] != (ride not in ended)
        self.faults = +self.faults
        return "\n".join(
            f"{name}: {len(by):,}, of which {sum(x > 0 for x in by):,} outside the window, "
            f"{sum(x > 30 for x in by):,} by over 30 s, the worst by {max(by):.0f} s"
            for name, by in late.items()
        )

    def _outside(self, ride: str, action: str, time: str) -> float:
        """By how many seconds."""
        quote = self._quotes[ride]
        if action == "dropoff":
            return max(seconds_after(time, quote["arrival_by"]), 0)
        early = seconds_after(quote["pickup_from"], time)
        return max(seconds_after(time, quote["pickup_by"]), early, 0)
