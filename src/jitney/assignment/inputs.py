"""Checks what a caller passes to `assign`, and turns it into a `Instance`."""

import sys
from typing import Any

import numpy as np

from jitney._errors import InputError
from jitney.assignment.problem import Limits, Profits
from jitney.assignment.sorting import with_sorted_rows

_UNLIMITED = 2**31 - 1
_FORBID = "Use -inf for a forbidden pair."


def read_profits(profit: Any) -> Profits:
    """A dense or sparse matrix, copied only if its type or layout asks for it."""
    if type(profit) is not np.ndarray:
        sparse = sys.modules.get("scipy.sparse")  # Slow to import, and loaded if it is in use.
        if sparse is not None and sparse.issparse(profit):
            return _read_sparse(profit)
        profit = _to_array(profit)
    if profit.shape == (0,):
        profit = profit.reshape(0, 0)
    _check_shape(profit.shape)
    m, n = profit.shape
    starts = np.arange(0, m * n + 1, n, dtype=np.int64) if n else np.zeros(m + 1, np.int64)
    return Profits(_numbers(profit).ravel(), starts, None, (m, n))


def bad_cell(profits: Profits) -> InputError:
    """The error that names the first NaN or +inf."""
    at = int(np.argmin(profits.cells < np.inf))
    rider = int(profits.starts.searchsorted(at, "right")) - 1
    driver = at - profits.starts[rider] if profits.columns is None else profits.columns[at]
    found = "+inf" if profits.cells[at] > 0 else "NaN"
    return InputError(f"profit[{rider}, {driver}] is {found}, but must be a number. {_FORBID}")


def read_limits(least: Any, most: Any, name: str, who: str, size: int) -> Limits:
    """A minimum and a maximum, each one number or one for each rider or driver."""
    return Limits(_counts(least, f"min_{name}", who, size), _counts(most, name, who, size))


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise InputError(
            "profit must be a matrix, with a row for each rider and a column for each driver, "
            f"but its shape is {shape}."
        )
    if shape[0] + shape[1] >= _UNLIMITED:
        raise InputError(f"profit has the shape {shape}, but at most 2**31 people fit.")


def _to_array(profit: Any) -> np.ndarray:
    if hasattr(profit, "mask") and isinstance(profit, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(profit), -np.inf, _numbers(profit.filled(0)))
    try:
        array = np.asarray(profit)
        return np.asarray(profit, object) if array.dtype.kind in "US" else array
    except (ValueError, TypeError):
        raise InputError(
            "profit must be a matrix of numbers whose rows all have the same length."
        ) from None


def _numbers(array: np.ndarray) -> np.ndarray:
    """The same numbers as aligned float64 or int64, in row order."""
    kind = array.dtype.kind
    if kind in "OUS":
        return _from_objects(array)
    if kind not in "fiub":
        raise InputError(f"profit must hold real numbers, but its type is {array.dtype}.")
    whole = kind != "f" and (array.dtype != np.uint64 or array.max(initial=0) < 2**63)
    array = np.asarray(array, np.int64 if whole else np.float64, "C")
    return array if array.flags.aligned else array.copy()


def _from_objects(array: np.ndarray) -> np.ndarray:
    numbers = np.empty(array.shape)
    for place, cell in np.ndenumerate(array):
        try:
            numbers[place] = cell + 0  # The sum refuses None, and text that NumPy would parse.
        except (TypeError, ValueError, OverflowError):
            found = repr(cell.item() if isinstance(cell, np.generic) else cell)[:40]
            raise InputError(
                f"profit{list(place)} is {found}, but must be a number. {_FORBID}"
            ) from None
    return numbers


def _read_sparse(matrix: Any) -> Profits:
    """Stored zeros are allowed pairs, and repeated entries add up, as everywhere in SciPy."""
    from scipy import sparse

    _check_shape(matrix.shape)
    try:
        if matrix.format in ("csr", "csc"):
            parts = _numbers(matrix.data), matrix.indices, matrix.indptr
            table = type(matrix)(parts, shape=matrix.shape)
            table.check_format()
        else:
            entries = matrix.tocoo()
            table = sparse.coo_array((_numbers(entries.data), entries.coords), matrix.shape)
    except ValueError as error:
        raise InputError(f"profit is not a usable sparse matrix: {error}") from None
    table = table.tocsr()
    if table.has_canonical_format:
        return _from_csr(table)
    if profits := with_sorted_rows(_from_csr(table)):
        return profits
    table = table.copy()
    table.sum_duplicates()
    return _from_csr(table)


def _from_csr(table: Any) -> Profits:
    columns = np.require(table.indices, np.int32, ["C", "A", "W"])
    return Profits(table.data, table.indptr.astype(np.int64), columns, table.shape)


def _counts(value: Any, name: str, who: str, size: int) -> np.ndarray:
    if type(value) is int and 0 <= value < _UNLIMITED:
        counts = np.zeros(size, np.int64)
        if value:
            counts.fill(value)
        return counts
    try:
        given = np.asarray(value)
        if given.dtype.kind not in "fiubO" or value is None:
            raise TypeError
        numbers = given.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} is {repr(value)[:40]}, but must be a whole number, or one for each {who}."
        ) from None
    if given.shape not in ((), (size,)):
        found = f"{len(given)} values" if given.ndim == 1 else f"the shape {given.shape}"
        raise InputError(
            f"{name} has {found}, but profit has {size} {who}s. "
            f"Give one number, or one for each {who}."
        )
    for at in np.flatnonzero(~((numbers >= 0) & (numbers == np.floor(numbers))))[:1]:
        place = f"{name}[{at}]" if given.ndim else name
        raise InputError(f"{place} is {given.flat[at]}, but must be a whole number, 0 or more.")
    return np.broadcast_to(np.minimum(numbers, _UNLIMITED), size).astype(np.int64)
