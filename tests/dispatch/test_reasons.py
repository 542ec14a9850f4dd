"""Each unserved rider gets the true reason, and a preference is named."""

import pytest

from jitney import Tariff
from tests.road import driver, rider
from tests.scenes import by_id, match, replay

pytestmark = pytest.mark.parametrize("job", [match, replay])

CAR = driver("d", 0)
AHEAD = rider("b", 0, 30, tags=["Smoker"], requested=-30, circle="acme")
PLAIN = [
    ("window_too_short", {"latest": 799}, [CAR], [], {}),
    ("no_driver", {}, [], [], {}),
    ("party_too_large", {"party": 5}, [CAR], [], {}),
    ("out_of_reach", {}, [driver("d", -2.01)], [], {}),
    ("out_of_reach", {"party": 5}, [CAR, driver("bus", 50, seats=9)], [], {}),
    ("driver_deadline", {}, [driver("d", 0, 2, latest=600)], [], {}),
    ("driver_deadline", {}, [driver("d", 0, latest=899)], [], {}),
    ("seats_taken", {}, [driver("d", 0, 30, seats=1)], [AHEAD], {"objective": "profit"}),
    ("unprofitable", {}, [CAR], [], {"objective": "profit", "tariff": Tariff(cost_per_km=5)}),
    ("no_saving", {}, [CAR], [], {"objective": "distance"}),
]
WISHES = [
    ("'wheelchair'", {"needs": ["ramp", "Wheelchair"]}, driver("d", 0, tags=["ramp"]), []),
    ("'woman'", {}, driver("d", 0, needs=["woman"]), []),
    ("'d'", {"avoid": ["D"]}, CAR, []),
    ("avoid list", {}, driver("d", 0, avoid=["a"]), []),
    ("'smoker'", {"avoid": ["smoker"]}, CAR, [AHEAD]),
    ("'beta'", {"circle": "beta", "circle_only": True}, CAR, [AHEAD]),
    ("'acme'", {}, driver("d", 0, circle="acme", circle_only=True), []),
    ("alone", {"alone": True}, CAR, [AHEAD]),
    ("max_detour", {}, driver("d", 0, 5, max_detour=799), []),
    ("min_pay_per_km", {}, driver("d", 0, 5, min_pay_per_km=2), []),
    ("min_profit", {}, driver("d", 0, min_profit=20), []),
]


@pytest.mark.parametrize(("code", "fields", "cars", "others", "options"), PLAIN)
def test_the_reason_is_the_true_one(job, code, fields, cars, others, options):
    result = job([rider("a", 1, 9, **fields), *others], cars, **options)
    assert by_id(result, "reason_code")["a"] == code


@pytest.mark.parametrize(("named", "fields", "car", "others"), WISHES)
def test_a_preference_that_stood_in_the_way_is_named(job, named, fields, car, others):
    result = job([rider("a", 1, 9, **fields), *others], [car], objective="profit")
    assert by_id(result, "reason_code")["a"] == "preference"
    assert named in by_id(result, "reason")["a"]


@pytest.mark.parametrize(
    "car",
    [
        driver("d", 0, 5, max_detour=800),
        driver("d", 0, 5, min_pay_per_km=1.6),
        driver("d", 0, min_profit=13),
        driver("d", 0, needs=["woman"], avoid=["man"], circle="acme", circle_only=True),
    ],
)
def test_a_condition_that_is_just_met_lets_the_rider_in(job, car):
    assert job([rider("a", 1, 9, tags=["woman"], circle="acme")], [car]).summary["served"] == 1


def test_riders_who_must_not_meet_may_use_one_car_in_turn(job):
    assert job([rider("a", 0, 1, avoid=["b"]), rider("b", 1, 2)], [CAR]).summary["served"] == 2


@pytest.mark.parametrize(("bonus", "chosen"), [(300, "colleague"), (0, "stranger")])
def test_a_circle_is_preferred_when_it_costs_little(job, bonus, chosen):
    cars = [driver("stranger", 0), driver("colleague", -1, circle="acme")]
    result = job([rider("a", 0, 9, circle="acme")], cars, circle_bonus=bonus)
    assert by_id(result, "driver") == {"a": chosen}
