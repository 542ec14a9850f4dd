"""The files of a calibrated folder, but for the links' new times."""

import json
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from jitney import __version__
from jitney.calibration.curve import clock_of, day_groups
from jitney.calibration.findings import Findings
from jitney.files.calibration import CALIBRATION, FACTORS, TRAFFIC, digest, is_calibrated_file
from jitney.model.settings import Settings
from jitney.roads.folder import find_table

PAGE = "calibration.html"
NAMES = (CALIBRATION, TRAFFIC, FACTORS, PAGE, "nodes.csv", "edges.csv", "matrix.csv")
"""A user's file under one of these names would be replaced, or be taken for the roads."""


def copy_roads(source: Settings, folder: Path) -> dict[str, Any]:
    """Copy what the links did not write, and give the keys that lead to roads with no tables."""
    if source.roads is None:
        return {"roads": None, "speed": source.speed, "circuity": source.circuity}
    if "://" in source.roads:
        return {"roads": source.roads.strip()}
    path = Path(source.roads).expanduser()
    if not path.is_dir():
        ending = re.search(r"(\.(osm|pbf|graphml|xml|gz|bz2))+$", path.name.lower())
        name = "map" + (ending[0] if ending else ".osm")
        return {"roads": shutil.copyfile(path, folder / name).name}
    if not (folder / "edges.csv").exists():
        for table in filter(None, (find_table(path, stem) for stem in ("nodes", "matrix"))):
            shutil.copyfile(table, folder / table.name)
    return {}


def write_traffic(found: Findings, folder: Path) -> None:
    groups = day_groups(found.curve)
    rows = [
        (clock_of(slot), factor, days)
        for days, curve in groups.items()
        for slot, factor in enumerate(curve.tolist())
        if slot == 0 or factor != curve[slot - 1]
    ]
    table = pl.DataFrame(rows, ["time", "factor", "days"], orient="row")
    (table.drop("days") if len(groups) == 1 else table).write_csv(folder / TRAFFIC)


def write_record(found: Findings, options: Mapping[str, Any], folder: Path) -> None:
    """Comes last, as it holds the digests by which the other files are known again."""
    record = {"version": __version__, **options, "spread": found.spread, "rows": found.rows}
    record |= {"trips": len(found.trips.real), "held_out": found.held_out}
    for name, errors in (("before", found.before), ("after", found.after)):
        record[f"median_error_{name}"] = errors and round(errors.median, 4)
        record[f"late_share_{name}"] = errors and round(errors.late, 4)
    record["left_out"] = {reason: count for reason, count, _ in found.left_out}
    record["files"] = {file.name: digest(file) for file in sorted(folder.iterdir())}
    (folder / CALIBRATION).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")


def outdated(out: Path, new: Path) -> list[Path]:
    """What an earlier calibration left in `out` that this one does not replace."""
    files = [file for file in out.iterdir() if file.is_file()] if out.is_dir() else []
    return [file for file in files if not (new / file.name).exists() and is_calibrated_file(file)]
