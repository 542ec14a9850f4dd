"""Tell the files that Jitney wrote, in this release or an earlier one, from a user's own.

Content decides, as a folder that held results may since have been given other files.
"""

import re
import zipfile
from pathlib import Path

from jitney.files.calibration import is_calibrated_file
from jitney.files.formats.unpacking import DAMAGE, ZIP

# Columns that each table has had since it was first written. A new table needs a line here.
_HEADERS = (
    "id line status reason_code fare quote driver legs pooled wait_seconds delay_seconds",
    "id line status reason_code riders pay seconds meters empty_meters",
    "driver action rider time lat lon leg seconds meters aboard",
    "time kind rider driver leg aboard due quote reason_code",
    "rider leg driver fare pay commission",
    "time waiting matched seconds",
    "served_in_time_share served unserved invalid drivers_used",
    "method riders drivers milliseconds profit optimum",
    "id day status reason reason_code driver_in driver_home",
    "day way driver action rider time lat lon aboard",
    "day way rider driver amount",
)
_OPENINGS = (
    r'\{\n  "mode": "\w+",\n  "(riders|runs|people)": \d+,\n(?s:.*)\n  "version": "',
    r'\{"type":"FeatureCollection","features":\[\n(\n\]|\{"type":"Feature","properties":\{"driver")',
    r"<!doctype html>(?s:.*) &middot; Jitney</title>",
    r'<svg xmlns="[^"]*" viewBox="0 0 \d+ \d+" '
    r'font-family="system-ui, Segoe UI, Arial, sans-serif">'
    r'\n<rect width="100%" height="100%" fill="#fff"/>\n',
    r"BEGIN:VCALENDAR\nVERSION:2.0\nPRODID:-//Jitney//",
    r"Hello (?s:.*)\nPlanned with Jitney\.\n\Z",
)
_HEAD_BYTES = 2**20


def written_by_jitney(path: Path) -> bool:
    """A workbook counts if Jitney is its author."""
    if not path.is_file():
        return False
    if is_calibrated_file(path):
        return True
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(ZIP):
        try:
            with zipfile.ZipFile(path) as book:
                return b"<dc:creator>Jitney<" in book.read("docProps/core.xml")
        except (KeyError, *DAMAGE):
            return False
    text = head.decode(errors="replace").replace("\r\n", "\n")
    titles = set(text.partition("\n")[0].split(","))
    return any(titles >= set(header.split()) for header in _HEADERS) or any(
        re.match(opening, text) for opening in _OPENINGS
    )
