"""What a ride costs and how the money is split."""

import math
from dataclasses import dataclass, fields
from numbers import Real

from jitney._errors import InputError

COST_SPLITS = ("distance", "equal", "shapley")
SPLITS = ("commission", *COST_SPLITS, "auction")
_LARGEST_AMOUNT = 1e9


@dataclass(frozen=True, kw_only=True)
class Tariff:
    """Prices, in units of any currency that has cents.

    A fare is ``base + per_km * km + per_minute * minutes`` of the direct trip, and at least
    ``minimum``; then times the surge, and less ``share_discount`` for a rider who shares.
    """

    base: float = 2.5
    per_km: float = 1.2
    per_minute: float = 0.3
    minimum: float = 5.0
    cost_per_km: float = 0.3
    """What one km of driving costs."""
    share_discount: float = 0.0
    """The part of the fare, from 0 to 1, that a rider saves by agreeing to share."""
    surge_cap: float = 1.0
    """The most that scarce seats may multiply a fare by. 1 means no surge."""
    commission: float = 0.2
    """The part of each fare, from 0 to 1, that the platform keeps."""
    split: str = "commission"
    """``commission`` charges fares. ``distance``, ``equal`` and ``shapley`` share costs. With
    ``auction``, drivers bid for each ride, and the fare follows from the second lowest bid."""

    def __post_init__(self) -> None:
        if self.split not in SPLITS:
            raise InputError(f"tariff split is {self.split!r}; use one of {', '.join(SPLITS)}")
        ranges = {"share_discount": (0, 1), "commission": (0, 1), "surge_cap": (1, 100)}
        for name in (field.name for field in fields(self) if field.name != "split"):
            value = getattr(self, name)
            low, high = ranges.get(name, (0, _LARGEST_AMOUNT))
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            if not (is_number and math.isfinite(value) and low <= value <= high):
                raise InputError(
                    f"tariff {name} is {value!r}; give a number from {low} to {high:g}"
                )
