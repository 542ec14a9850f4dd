"""`jitney assign`: the paper's problem, from a file of profits."""

import json
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jitney._errors import InputError

if TYPE_CHECKING:
    from jitney.assignment.result import Assignment
    from jitney.files.matrix.profits import ProfitMatrix


def _counts_option(text: str) -> Any:
    return typer.Option(metavar="N|FILE", help=text)


def assign(
    profit: Annotated[
        Path,
        typer.Argument(
            metavar="PROFIT",
            help="A table with a row for each rider and a column for each driver. "
            "An empty cell forbids the pair.",
        ),
    ],
    seats: Annotated[str, _counts_option("The most riders for each driver.")] = "4",
    legs: Annotated[str, _counts_option("The most drivers for each rider.")] = "1",
    min_seats: Annotated[str, _counts_option("The fewest riders for each driver.")] = "0",
    min_legs: Annotated[str, _counts_option("The fewest drivers for each rider.")] = "0",
    most_pairs: Annotated[
        bool, typer.Option("--most-pairs", help="Make the most pairs first, even at a loss.")
    ] = False,
    method: Annotated[
        str, typer.Option(metavar="M", help="km, milp, cplex, greedy or genetic.")
    ] = "km",
    seed: Annotated[int, typer.Option(metavar="N", help="For the genetic algorithm.")] = 0,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of the files, if it is misread.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, with the dual prices.")
    ] = False,
) -> None:
    """Choose the most profitable pairs from a matrix of profits."""
    from jitney.assignment.solve import read_problem, solve
    from jitney.files.matrix.profits import read_matrix

    matrix = read_matrix(profit, encoding=encoding)
    for note in matrix.notes:
        print(note, file=sys.stderr)
    of_riders = {
        "legs": _counts(legs, "--legs", matrix.riders, encoding),
        "min_legs": _counts(min_legs, "--min-legs", matrix.riders, encoding),
    }
    of_drivers = {
        "seats": _counts(seats, "--seats", matrix.drivers, encoding),
        "min_seats": _counts(min_seats, "--min-seats", matrix.drivers, encoding),
    }
    matrix = matrix.widened(_longest(of_riders), _longest(of_drivers))
    m, n = matrix.profit.shape
    names = matrix.riders or range(m), matrix.drivers or range(n)
    problem = read_problem(
        matrix.profit, **of_riders, **of_drivers, most_pairs=most_pairs, names=names
    )
    result = solve(problem, method, seed)
    print(_as_json(result, matrix) if as_json else _as_text(result, matrix))


def _counts(text: str, flag: str, names: Sequence[str] | None, encoding: str | None) -> Any:
    from jitney.files.matrix.counts import read_counts

    try:
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    except ValueError:
        if not text or not Path(text).exists():
            raise InputError(f"{flag} is {text!r}, which is no whole number and no file.") from None
    return read_counts(text, names, encoding=encoding)


def _longest(counts: dict[str, Any]) -> int:
    return max(0 if isinstance(given, int | float) else len(given) for given in counts.values())


def _as_json(result: "Assignment", matrix: "ProfitMatrix") -> str:
    def listed(prices: Any) -> list[float | None] | None:
        return None if prices is None else [finite(price) for price in prices.tolist()]

    def finite(number: float) -> float | None:
        return number if math.isfinite(number) else None

    return json.dumps(
        {
            "total": finite(result.total),
            "pairs": result.pairs.tolist(),
            "method": result.method,
            "optimal": result.optimal,
            "riders": matrix.riders,
            "drivers": matrix.drivers,
            "rider_prices": listed(result.rider_prices),
            "driver_prices": listed(result.driver_prices),
            "pair_bonus": finite(result.pair_bonus),
        }
    )


def _as_text(result: "Assignment", matrix: "ProfitMatrix") -> str:
    m, n = matrix.profit.shape
    riders, drivers = _shown(matrix.riders or range(m)), _shown(matrix.drivers or range(n))
    rows = [("rider", "driver", "profit")]
    rows += [(riders[i], drivers[j], f"{matrix.profit[i, j]:.15g}") for i, j in result.pairs]
    a, b, c = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = [f"{rider:{a}}  {driver:{b}}  {profit:>{c}}" for rider, driver, profit in rows]
    verdict = "optimal" if result.optimal else "not proven optimal"
    served, busy = (len(set(members)) for members in result.pairs.T.tolist())
    summary = (
        f"Total {result.total:.15g} ({result.method}, {verdict}): "
        f"{served:,} of {m:,} riders, with {busy:,} of {n:,} drivers."
    )
    return "\n".join([*lines, "", summary] if len(result.pairs) else [summary])


def _shown(names: Sequence[Any]) -> list[str]:
    """Names that cannot steer a terminal."""
    return [name if name.isprintable() else repr(name) for name in map(str, names)]
