"""What a folder of roads may hold beside them: its traffic, and what `jitney calibrate` found."""

import hashlib
import json
import os
import re
from dataclasses import replace
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any

from jitney._errors import InputError
from jitney.files.datetimes.zone_rules import named_zone
from jitney.model.settings import Settings

TRAFFIC = "traffic.csv"
FACTORS = "factors.csv"
CALIBRATION = "calibration.json"

_TABLE = re.compile(r"(?i)\.(csv|tsv|parquet|xlsx|jsonl|ndjson)(\.gz)?$")
_OPTIONS = ("roads", "speed", "circuity", "spread", "timezone")


def traffic_file(roads: str | None) -> Path | None:
    """The table of traffic in a folder of roads, if there is one."""
    return _in_folder(roads, TRAFFIC)


def read_calibration(roads: str | None) -> dict[str, Any]:
    """What a calibrated folder says of itself, such as its `spread`. Empty for other roads."""
    if (path := _in_folder(roads, CALIBRATION)) is None:
        return {}
    try:
        found = json.loads(path.read_bytes())
        if not isinstance(found, dict):
            raise ValueError("it is not a JSON object")
        options = {name: found[name] for name in _OPTIONS if name in found}
        read = Settings(**options)
        if read.roads and "://" not in read.roads and Path(read.roads).name != read.roads:
            raise ValueError("roads is neither a file in this folder nor a URL")
        return found | {name: getattr(read, name) for name in options}
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"{path} cannot be used ({error}); mend it, or calibrate again") from None


def roads_behind(settings: Settings) -> tuple[Settings, Path | None]:
    """The settings that name the map, server or straight lines for which a calibrated folder
    stands, and its table of a map's factors. Other settings stay as they are."""
    _refuse_table(settings.roads or "")
    found = read_calibration(settings.roads)
    if "roads" not in found:
        return settings, None
    options = {name: found[name] for name in ("roads", "speed", "circuity") if name in found}
    if found["roads"] and "://" not in found["roads"]:
        options["roads"] = Path(settings.roads or "") / found["roads"]
    return replace(settings, **options), _in_folder(settings.roads, FACTORS)


def map_behind(settings: Settings) -> Path | None:
    """The map's file, unless the roads are a folder, a server or straight lines."""
    name = roads_behind(settings)[0].roads
    if not name or re.match(r"(?i)\s*https?://", name) or os.path.isdir(os.path.expanduser(name)):
        return None
    return Path(name).expanduser()


def _refuse_table(roads: str) -> None:
    if _TABLE.search(roads) and "://" not in roads and not Path(roads).expanduser().is_dir():
        raise InputError(
            f"roads is the table {roads}; give the folder that holds it, as in --roads "
            f"{Path(roads).parent}. That needs matrix.csv, or nodes.csv and edges.csv"
        )


def zone_notes(settings: Settings, zone: tzinfo | None) -> list[str]:
    """A warning if a folder's traffic was learnt on other clocks than those of the run."""
    learnt = None if settings.traffic else read_calibration(settings.roads).get("timezone")
    if learnt is None or zone is None:
        return []
    days = [datetime(2026, month, 1) for month in (1, 7)]
    if all(named_zone(learnt).utcoffset(day) == zone.utcoffset(day) for day in days):
        return []
    return [
        f"{settings.roads}: its traffic was learnt by the clocks of {learnt}, but this run's are "
        f"those of {zone}; give both the same --timezone."
    ]


def is_calibrated_file(path: Path) -> bool:
    """Whether `jitney calibrate` wrote a file just as it is now."""
    if (files := calibrated_files(path.parent)) is None:
        return False
    return path.name == CALIBRATION or (path.name in files and files[path.name] == digest(path))


def calibrated_files(folder: Path) -> dict[str, str] | None:
    """The digest that each file had when `jitney calibrate` wrote it, if it wrote this folder."""
    if not (folder / CALIBRATION).is_file():  # Spares listing the folder for each file.
        return None
    try:
        files = read_calibration(str(folder)).get("files")
    except InputError:
        return None
    return files if isinstance(files, dict) else None


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _in_folder(roads: str | None, name: str) -> Path | None:
    try:
        files = sorted(Path(roads).expanduser().iterdir()) if roads else []
    except (OSError, ValueError, RuntimeError):  # A map or a server; or `load_roads` will say.
        return None
    return next((file for file in files if file.name.lower() == name), None)
