"""What real riders hear after a round, besides their car: a new time, or that there is none yet."""

import numpy as np

from jitney.dispatch import journal
from jitney.dispatch.engine import Engine
from jitney.dispatch.reasons import explain
from jitney.dispatch.recovery import LONGEST_ROUTE
from jitney.roads.base import Ints
from jitney.routing.records import NEVER, NOBODY, ON_DUTY
from jitney.search.diagnosis import UNTRIED

RETIME_SECONDS = 60
"""A rider is told when their pickup has moved by this much."""
NOTICE_SECONDS = 900
"""A booking ahead that still has no car is refused so long before it is due."""
AHEAD_SECONDS = 3600
"""That is, one that was made at least so long before."""


def tell_riders(engine: Engine, now: int, next_round: int) -> None:
    """Call it after `announce`, and before `expire`."""
    legs, rows = engine.state.legs, engine.bookings.open()
    seated = legs.car[rows] != NOBODY
    engine.bookings.promises.rows.doubted[legs.rider[rows[seated]]] = False
    _retime(engine, rows[seated], now)
    waiting = rows[~seated & (legs.rider[rows] == rows)]
    _give_up_windows(engine, waiting, now, next_round)
    _give_notice(engine, waiting, now)


def _retime(engine: Engine, rows: Ints, now: int) -> None:
    """Only a rider's next pickup counts, and only if their car is heard from."""
    state, legs, known = engine.state, engine.state.legs, engine.bookings.promises.rows
    heard = (state.cars.duty == ON_DUTY) & ~state.cars.off_map
    rows = rows[~np.isin(legs.before[rows], rows) & heard[legs.car[rows]]]
    riders, promised = legs.rider[rows], legs.promised_pickup[rows]
    told = np.where(known.basis[riders] == promised, known.told[riders], promised)
    pickups, dropoffs = state.times(rows)
    moved = (abs(pickups - told) >= RETIME_SECONDS) & (pickups < now + LONGEST_ROUTE)
    warned = legs.warned[riders] == dropoffs  # That event gave this time.
    known.basis[riders], known.told[riders] = promised, np.where(moved | warned, pickups, told)
    moved &= ~warned & ((known.met[riders] != rows) | (known.met_car[riders] != legs.car[rows]))
    news = legs[rows[moved]]
    news.promised_pickup = pickups[moved]
    engine.journal.note_riders(
        journal.RETIMED, now, rows[moved], leg=news.number, **engine.bookings.windows(news)
    )


def _give_up_windows(engine: Engine, waiting: Ints, now: int, next_round: int) -> None:
    """A firm booking that has lost its car, and finds no other in time, gets a later one."""
    legs, promises = engine.state.legs, engine.bookings.promises
    firm = waiting[promises.rows.pickup_by[waiting] < NEVER]
    failed = (legs.obstacle[firm] != UNTRIED) & (legs.opens[firm] <= now + NOTICE_SECONDS)
    for rider in firm[failed | (legs.closes[firm] < next_round)].tolist():
        engine.bookings.give_up_window(rider, now)


def _give_notice(engine: Engine, waiting: Ints, now: int) -> None:
    """Those who have booked ahead hear at once that no car fits, and in time that none will."""
    legs, known = engine.state.legs, engine.bookings.promises.rows
    tried = waiting[legs.obstacle[waiting] != UNTRIED]
    tried = tried[legs.closes[tried] >= legs.opens[tried]]
    ahead = legs.opens[tried] > now + NOTICE_SECONDS
    new = tried[ahead & ~known.doubted[tried]]
    known.doubted[new] = True
    why = [explain(engine.state, row) for row in new.tolist()]
    engine.journal.note_riders(journal.UNMATCHED, now, new, why=why)
    due = tried[~ahead & known.doubted[tried] & ~legs.requeued[tried]]
    due = due[legs.ready[due] >= legs.known[due] + AHEAD_SECONDS]
    engine.bookings.refuse(due, np.full(len(due), now))
