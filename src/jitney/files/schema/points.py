"""How both coordinates of a place are written in one cell."""

import re

_NUMBER = r"([-+]?\d+(?:\.\d+)?)"
WKT = rf"(?i)^(?:SRID=4326;)?POINT ?\( ?{_NUMBER} {_NUMBER} ?\)$"
"""The longitude comes first."""
PAIRS = (
    rf"^[(\[]? ?{_NUMBER}(?:, ?|; ?| ){_NUMBER} ?[)\]]?$",
    r"^[(\[]?([-+]?\d+,\d+)(?:; ?|,? )([-+]?\d+,\d+)[)\]]?$",
)
EVIDENT = r"^(?i:POINT ?)?[(\[]? ?[-+]?\d+[.,]\d{2,}[,; ]+[-+]?\d+[.,]\d{2,} ?[)\]]?$"
"""What can only be meant as a point. `12 40` might be a place's id."""


def point_in(text: str) -> tuple[float, float] | None:
    """The latitude and longitude, if that is what the text is."""
    for pattern in (*reversed(PAIRS), WKT):
        if found := re.match(pattern, text):
            first, second = (float(part.replace(",", ".")) for part in found.groups())
            return (second, first) if pattern == WKT else (first, second)
    return None
