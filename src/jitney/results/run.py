"""The record of a finished run, from which results, files and reports are made.

Times are whole seconds since 1970, durations whole seconds, and money in frames whole cents.
"""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

import polars as pl

from jitney.model.settings import Settings
from jitney.results.own_columns import OwnColumns
from jitney.roads.base import Roads


@dataclass(frozen=True, kw_only=True)
class Run:
    """A plan that has passed the checker, with all that derives from it."""

    settings: Settings
    live: bool
    """True for a replay, False for a match."""
    roads: Roads
    zone: tzinfo | None
    """The zone to show times in. None if the input's times were naive: show them as UTC."""

    riders: pl.DataFrame
    """One row for each input row, in order. An invalid row may be null in all but the first five.

    - `id`, `line`
    - `status`: served, unserved, cancelled or invalid
    - `reason`: a short code for any rider who is not served; `detail`: the same as a sentence
    - `fare`: what they pay, 0 unless served; `quote`: what they were told
    - `driver`: of the first leg; `legs`: how many cars carried them, 0 unless served
    - `pooled`: whether they shared a car with another party
    - `requested`; `ready`: the first moment of boarding; `latest`
    - `pickup`, `dropoff`: the first and the last; `wait`, `delay`: null unless served
    - `direct_seconds`, `direct_meters`, `party`
    - `origin_lat`, `origin_lon`, `destination_lat`, `destination_lon`, and each end's `_name`
    - `latest_pickup`, `earliest_arrival`, `max_ride`, `wheelchairs`, `return_of`
    - `part_of`: the id of the booking, in each row of a party that was split
    - `late`: the most by which a limit of theirs was passed; `on_time_chance`: see `lateness`
    - `due_from`, `due`: when they were last told to expect their first pickup
    - `change`, `earlier_driver`, `earlier_pickup`: only after planning again
    - only if someone may walk: `set_out`, the last moment for that; `pickup_walk`, `dropoff_walk`;
      and `pickup_point_lat`, `_lon` and `_name`, and the same of the `dropoff_point`
    """

    drivers: pl.DataFrame
    """One row for each input row, or each car of a generated fleet.

    - `id`, `line`
    - `status`: used (carried someone), unused or invalid; `reason` and `detail` if invalid
    - `riders`: how many pickups they made; `pay`
    - `seconds`, `meters`: all their driving, 0 if they have no stops
    - `empty_meters`: the part with no rider aboard
    - `direct_seconds`, `direct_meters`: their own trip, 0 for a fleet car
    - `ready`: the first moment of driving
    - `seats`, `announced`, `earliest`, `latest`
    - `origin_lat`, `origin_lon`, `destination_lat`, `destination_lon`, and each end's `_name`
    - `left`, `finished`: when they leave, and when their last stop is over; null if they have none
    - `fleet`, and their room, limits and `fixed_cost` as read
    - `shift`: a name that no other usable row has, although the `id` may repeat
    """

    stops: pl.DataFrame
    """Grouped by `shift`, and in driving order.

    - `driver`; `action`: pickup, dropoff, via or break; `rider` and `leg` (from 1), if any
    - `time`, `lat`, `lon`
    - `seconds`, `meters`: the move that ends here, from the driver's last stop or their origin
    - `aboard`: how many people ride on from here
    - `from_place`, `place`: the ends of that move in `roads`, for `roads.paths`
    - `parking`, `stay`: the seconds that pass at the place before `time`, and after it
    """

    events: pl.DataFrame
    """In `jitney.model.events.EVENT_SCHEMA`."""

    settlement: pl.DataFrame
    """A row for each leg of a served rider: `rider`, `leg`, `driver`, `fare`, `pay`, `commission`.

    In each row the rider's fare is the driver's pay plus the platform's commission.
    """

    rounds: pl.DataFrame
    """One row for each round: `time`, `waiting`, `matched`, and the `seconds` that it took."""

    summary: dict[str, Any]
    """The figures, as in summary.json. Money is in currency units, not cents.

    A mean, percentile or share of nothing is None.

    - `mode`: match or replay
    - `riders`: bookings, the sum of `served`, `unserved`, `cancelled` and `invalid`
    - `served_share`: of those served or unserved, from 0 to 1
    - `served_by_length`: `up_to_seconds`, `riders` and `served_share` for each fifth of the trips
    - `reasons`: how many were unserved for each reason, the commonest first
    - `changes`: only after planning again, how many rides had each `change`
    - `pooled_share`: of those served; `with_transfer`: how many changed cars
    - `mean_wait_seconds`, `p95_wait_seconds`, `mean_delay_seconds`, `p95_delay_seconds`
    - `walked_share`: of those served; `mean_walk_seconds`: of all served, at both ends together
    - `on_time_share`: of those served; `on_time_basis`: planned, driven (with noise) or simulated
    - `mean_late_seconds`, `p95_late_seconds`: of the rest
    - `drivers`: people, whatever their shifts; `drivers_used`, `drivers_invalid`, `shifts_used`
    - `driving_hours`, `driven_km`: all driving by drivers who have stops
    - `added_hours`, `added_km`: the same, less those drivers' own trips
    - `empty_km`: driven with no rider aboard
    - `saved_km`: the served riders' direct km less `added_km`; may be negative
    - `co2_kg`, `saved_co2_kg`: of `driven_km` and `saved_km`, at `co2_per_km` grams
    - `occupancy`: the mean number of people aboard over `driven_km`, drivers not counted
    - `revenue`: all fares, the sum of `pay` and `commission`
    - `driving_cost`: of `added_km`; `fixed_cost`; `profit`: `revenue` less both
    - `rounds`, `mean_round_seconds`, `max_round_seconds`, `run_seconds`
    - `version`; `options`: every option that has a plain value, and the tariff
    """

    notes: tuple[str, ...]
    """Sentences on how the input was read."""

    rider_columns: OwnColumns
    driver_columns: OwnColumns
