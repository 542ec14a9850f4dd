"""What a folder of roads may hold beside them: its traffic, and what `jitney calibrate` found."""

import json
from pathlib import Path
from typing import Any

from jitney._errors import InputError
from jitney.model.settings import Settings

TRAFFIC = "traffic.csv"
CALIBRATION = "calibration.json"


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
        return found | {"spread": Settings(spread=found.get("spread")).spread}
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"{path} cannot be used ({error}); mend it, or calibrate again") from None


def _in_folder(roads: str | None, name: str) -> Path | None:
    try:
        files = sorted(Path(roads).expanduser().iterdir()) if roads else []
    except (OSError, ValueError, RuntimeError):  # A map or a server; or `load_roads` will say.
        return None
    return next((file for file in files if file.name.lower() == name), None)
