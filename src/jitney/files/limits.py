"""How large a file may be. Past a limit it is refused before it can fill the memory."""

from jitney._errors import InputError

MAX_BYTES = 2**30
MAX_CONFIG_BYTES = 2**20
MAX_ROWS = 10_000_000
MAX_COLUMNS = 50_000
MAX_CELLS = 200_000_000
MAX_SHEET_CELLS = 50_000_000
MAX_TEXT = 256
"""Characters in an id, a tag or a circle."""

# Real tables pack 3 to 20 times. A file that does far better is refused without unpacking it all.
MAX_PACKING = 200
PACKING_GRACE_BYTES = 2**27


def too_large(name: str, what: str) -> InputError:
    return InputError(f"{name} is too large: {what}. Split it, or keep only the part that you need")


def check_bytes(name: str, size: int, limit: int, packed: int | None = None) -> None:
    """Refuse `size` bytes, which were `packed` bytes before unpacking."""
    if size > limit:
        verb = "unpacks to" if packed else "holds"
        raise too_large(name, f"it {verb} more than the limit of {limit // 2**20:,} MiB")
    if packed and size > max(PACKING_GRACE_BYTES, MAX_PACKING * packed):
        raise too_large(name, f"it unpacks to more than the limit of {MAX_PACKING} times its size")


def check_shape(name: str, rows: int, columns: int) -> None:
    _check_count(name, rows, MAX_ROWS, "rows")
    _check_count(name, columns, MAX_COLUMNS, "columns")
    check_cells(name, rows * columns)


def check_sheet(name: str, rows: int, columns: int) -> None:
    _check_count(name, rows * columns, MAX_SHEET_CELLS, "cells up to its last row and column")


def check_cells(name: str, cells: int) -> None:
    _check_count(name, cells, MAX_CELLS, "cells")


def _check_count(name: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise too_large(name, f"it has {count:,} {what}, and the limit is {limit:,}")
