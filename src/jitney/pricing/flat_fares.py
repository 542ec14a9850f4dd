"""Finds a tariff under which the `profit` objective leaves riders behind while cars stand idle."""

from jitney.model.settings import Settings


def flat_fare_notes(settings: Settings) -> list[str]:
    """A warning, if fares grow more slowly with the distance than costs do."""
    tariff = settings.tariff
    per_km = tariff.per_km + tariff.per_minute * 60 / settings.speed
    by_fares = settings.objective == "profit" and settings.profit_function is None
    if not by_fares or tariff.split != "commission" or per_km >= tariff.cost_per_km:
        return []
    km = max(tariff.base / (tariff.cost_per_km - per_km), tariff.minimum / tariff.cost_per_km)
    return [
        f"With this tariff a ride that adds over about {km:.1f} km of driving, the way to the "
        "pickup included, costs more than its fare, and --objective profit refuses it even if a "
        "car is idle. To carry everyone who fits, give --objective riders."
    ]
