"""Records from JSON Lines, or from one JSON array."""

import json
import re
from typing import Any

from jitney._errors import InputError
from jitney.files import limits
from jitney.files.formats.frames import as_text
from jitney.files.formats.grid import CellGrid, grid_of

# Numbers stay as they were written, like the cells of a CSV.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


def is_json(data: bytes) -> bool:
    return bool(
        re.match(
            rb'\s*((//|#).*\n\s*)*(\{\s*["}]|\[\s*([\[\]{"]|-?[\d.]+\s*[,\]]|null))', data[:4096]
        )
    )


def read_records(data: bytes, name: str) -> tuple[list[Any], list[int]]:
    """Each record and its line, or its place in an array. A line that is not JSON gives None."""
    limits.check_shape(name, data.count(b"\n"), 1)
    text = data.decode()
    if re.match(r"\s*(//|#)", text) or "\n//" in text:
        text = re.sub(r"(?m)^[ \t]*(//|#).*", "", text)
    whole = _parse(text)
    if isinstance(whole, dict) and len(lists := [v for v in whole.values() if _is_rows(v)]) == 1:
        whole = lists[0]
    if _is_rows(whole) or whole == []:
        return whole, list(range(1, len(whole) + 1))
    if whole is not None:
        return [whole], [1]
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    records = [_parse(line.rstrip(", \t")) for _, line in lines]
    if sum(isinstance(record, dict | list) for record in records) * 2 < len(records):
        raise InputError(f"{name} {_fault(text)}; give one JSON object on each line")
    return records, [number for number, _ in lines]


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


def _parse(text: str) -> Any:
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        mended = text[: error.pos].rstrip()
        if mended.endswith(",") and text[error.pos :].strip() in ("}", "]"):
            return _parse(mended[:-1] + text[error.pos :])
    except RecursionError:
        pass
    return None


def _fault(text: str) -> str:
    try:
        _DECODER.decode(text)
    except json.JSONDecodeError as error:
        return f"is not JSON at line {error.lineno} ({error.msg})"
    except RecursionError:
        pass
    return "is nested too deeply"


def grid_of_arrays(records: list[Any], lines: list[int], name: str) -> CellGrid:
    for record, line in zip(records, lines, strict=True):
        if not isinstance(record, list):
            raise InputError(f"{name}, line {line}: give a JSON array, as on the first line")
    return grid_of([[as_text(cell) for cell in row] for row in records], lines, name, None)
