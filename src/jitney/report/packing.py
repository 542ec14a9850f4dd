"""Columns in a compact form for the page. assets/data.js reads them back."""

import base64
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

Packed = dict[str, Any]


def numbers(column: pl.Series | NDArray[Any]) -> Packed:
    """Whole numbers, each in as few bytes as their range needs. The code 0 is a missing one."""
    series = pl.Series(column).cast(pl.Int64)
    base = (series.min() or 0) - 1  # type: ignore[operator]
    codes = (series - base).fill_null(0).to_numpy().astype("<u8")
    width = max(1, (int(codes.max(initial=0)).bit_length() + 7) // 8)
    data = codes.view(np.uint8).reshape(-1, 8)[:, :width].tobytes()
    return {"base": base, "width": width, "data": base64.b64encode(data).decode()}


def labels(column: pl.Series) -> Packed:
    """Text that repeats, as places in a list of the distinct values."""
    text = column.cast(pl.String).fill_null("")
    return {**numbers(text.rank("dense") - 1), "labels": text.unique().sort().to_list()}


def table(frame: pl.DataFrame) -> dict[str, Packed | list[str]]:
    """Every column of a frame. Ids seldom repeat, so they stay a plain list."""
    return {column.name: _column(column) for column in frame}


def _column(column: pl.Series) -> Packed | list[str]:
    if column.name == "id":
        return column.to_list()
    return labels(column) if column.dtype == pl.String else numbers(column)
