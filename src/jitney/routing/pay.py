"""What a driver asks of their route: a longest detour, a least pay for it, and a least profit."""

from jitney._jit import inline
from jitney.routing.compatibility import DETOUR, NONE, PAY, PROFIT
from jitney.routing.records import NEVER, Car, Leg, Plan


@inline
def _excess_seconds(car: Car, seconds: int) -> int:
    return seconds - car.own_seconds - car.max_detour


@inline
def _unpaid_meters(car: Car, meters: int, pay: int) -> int:
    if car.min_pay_per_km == 0:
        return 0
    return meters - car.own_meters - 1000 * pay // car.min_pay_per_km


@inline
def _lacking_profit(plan: Plan, car: Car, meters: int, surplus: int) -> float:
    if car.min_profit == -NEVER or not plan.rules[0].gate_profit:
        return 0.0
    return plan.rules[0].cents_per_meter * (meters - car.own_meters) - surplus


@inline
def surplus(car: Car, leg: Leg) -> int:
    return leg.fare - car.min_profit if car.min_profit > -NEVER else 0


@inline
def ask(car: Car, meters: int) -> int:
    """In an auction, the cents that a driver wants for a ride that adds so much driving."""
    return (car.bid * max(meters, 0) + 999) // 1000


@inline
def too_far(car: Car, seconds: int) -> bool:
    """Whether a shift of so much driving is too much."""
    return _excess_seconds(car, seconds) > car.waived_seconds


@inline
def route_objection(plan: Plan, car: Car) -> int:
    """What the driver has against their route. It may have lost the rider who paid for it."""
    if too_far(car, car.planned_seconds):
        return DETOUR
    if _unpaid_meters(car, car.planned_meters, car.planned_pay) > car.waived_meters:
        return PAY
    lacking = _lacking_profit(plan, car, car.planned_meters, car.planned_surplus)
    return PROFIT if lacking > car.waived_profit + 1e-6 else NONE


@inline
def detour_objection(plan: Plan, car: Car, leg: Leg, seconds: int, meters: int) -> int:
    """What the driver has against driving this much more for this rider."""
    if too_far(car, car.planned_seconds + seconds):
        return DETOUR
    if (
        _unpaid_meters(car, car.planned_meters + meters, car.planned_pay + leg.pay)
        > car.waived_meters
    ):
        return PAY
    if car.bid and ask(car, meters) > leg.pay:
        return PAY
    return (
        PROFIT
        if _lacking_profit(plan, car, car.own_meters + meters, surplus(car, leg)) > 0
        else NONE
    )


@inline
def waive_losses(plan: Plan, car: Car) -> bool:
    """Waive what a cancellation or a detour of the driver's own has cost, and nothing more, so
    that later riders still pay for what they add. Returns whether there is any."""
    car.waived_seconds = max(_excess_seconds(car, car.planned_seconds), 0)
    car.waived_meters = max(_unpaid_meters(car, car.planned_meters, car.planned_pay), 0)
    car.waived_profit = max(
        _lacking_profit(plan, car, car.planned_meters, car.planned_surplus), 0.0
    )
    return car.waived_seconds + car.waived_meters + car.waived_profit > 0
