"""The seeded problems of the assignment benchmark."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

DENSE = [(1000, 100, 1), (1000, 250, 1), (4000, 1000, 1), (1000, 500, 3), (4000, 2000, 3)]


class Case(NamedTuple):
    family: str
    riders: int
    drivers: int
    most_legs: int = 1
    seats: int = 4

    @property
    def name(self) -> str:
        return f"{self.family}-{self.riders}x{self.drivers}"

    def build(self, seed: int = 0) -> tuple[Any, np.ndarray]:
        """The profits, and each rider's legs."""
        rng = np.random.default_rng([seed, self.riders, self.drivers])
        profit = FAMILIES[self.family](rng, self.riders, self.drivers)
        return profit, rng.integers(1, self.most_legs + 1, self.riders)


def whole(rng: np.random.Generator, riders: int, drivers: int) -> np.ndarray:
    return rng.integers(1, 11, (riders, drivers)).astype(float)


def real(rng: np.random.Generator, riders: int, drivers: int) -> np.ndarray:
    return rng.uniform(1, 10, (riders, drivers))


def city(rng: np.random.Generator, riders: int, drivers: int) -> np.ndarray:
    """A fare less 1.5 per km to the pickup, along a street grid, in cents."""
    here, there = rng.normal(0, 2, (2, riders, 1)), rng.normal(0.5, 2.5, (2, 1, drivers))
    km = abs(here[0] - there[0]) + abs(here[1] - there[1])
    return np.round(rng.lognormal(2.3, 0.5, (riders, 1)) - 1.5 * km, 2)


def sparse(rng: np.random.Generator, riders: int, drivers: int) -> csr_array:
    """The same over a 30 km square, with only each rider's 20 nearest drivers allowed."""
    here, there = rng.uniform(0, 30, (riders, 2)), rng.uniform(0, 30, (drivers, 2))
    km, nearest = KDTree(there).query(here, 20, p=1, workers=-1)
    profit = np.round(rng.lognormal(2.3, 0.5, (riders, 1)) - 1.5 * km, 2)
    starts = np.arange(0, profit.size + 1, 20, dtype=np.int32)
    return csr_array((profit.ravel(), nearest.ravel().astype(np.int32), starts), (riders, drivers))


FAMILIES = {"whole": whole, "real": real, "city": city, "sparse": sparse}
SEATED = [Case(family, *size) for family in ("whole", "real", "city") for size in DENSE]
SEATED += [Case("sparse", 100_000, 30_000), Case("sparse", 100_000, 25_000)]
SQUARE = [Case(family, n, n, seats=1) for family in ("whole", "real", "city") for n in (1000, 4000)]
