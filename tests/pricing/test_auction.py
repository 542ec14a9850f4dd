import numpy as np
import pytest

from jitney import Tariff
from jitney.pricing.auction import fare_for
from jitney.pricing.quotes import driver_pay


@pytest.mark.parametrize("commission", [0, 0.2, 0.333, 0.95, 1])
@pytest.mark.parametrize("quote", [0, 1, 777])
def test_the_fare_is_the_least_that_leaves_the_pay_and_the_quote_for_all_of_it(commission, quote):
    tariff = Tariff(split="auction", commission=commission)
    leaves = driver_pay(tariff, np.arange(quote + 1)).tolist()
    expected = [*(leaves.index(pay) for pay in range(leaves[-1])), quote]
    pays = np.arange(leaves[-1] + 1)
    assert fare_for(tariff, pays, np.full(len(pays), quote)).tolist() == expected
