"""One value as people write it. Each reader raises ValueError with the remedy."""

import math
import re
import unicodedata

from jitney.files.limits import MAX_TEXT


def _split(words: str) -> frozenset[str]:
    return frozenset(words.split())


ABSENT = _split("na n/a #n/a <na> nan nat null none nil \\n - -- \u2013 \u2014") | {""}
"""What stands for "no value", in lower case. As an id, each is just an id."""

_YES = _split("true t yes y 1 1.0 x on wahr ja vrai oui si sí sim verdadero 是 ✓ ✔")
_NO = _split("false f no n 0 0.0 off falsch nein faux non não falso 否")
SWITCHES = _YES | _NO
UNITS = {"s": 1, "m": 60, "h": 3600}
_TOTALS = _split("total totals grandtotal sum summe gesamt totaal totale 合计 总计")

_CURRENCY = re.compile(r"(?:\b(?:US|[ACR]))?[$€£¥₹₩₽]|\b(?:USD|EUR|GBP|CHF|AUD|CAD|CNY)\b|元")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:(?:,\d{2,3})*,\d{3}|(?:[ ']\d{3})+)(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[ ']\d{3})+)(?:,\d*)?"),
}
_PLAIN = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf|infinity|nan)", re.IGNORECASE)
_AMOUNT = r"(\d+(?:\.\d+)?)"
_CLOCK = re.compile(r"(?:1899-12-3[01] |1904-01-01 )?(\d{1,9}):([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?")
_PARTS = re.compile(
    rf"(?:pt)?(?=\d)(?:{_AMOUNT} ?(?:h|hrs?|hours?) ?)?"
    rf"(?:{_AMOUNT} ?(?:m|mins?|minutes?|$) ?)?(?:{_AMOUNT} ?(?:s|secs?|seconds?))?"
)
_DEGREES = re.compile(
    r"([NSEW]?) ?([+-]?)(\d+(?:\.\d+)?) ?[°º]? ?"
    r"(?:(\d+(?:\.\d+)?) ?['\u2032] ?(?:(\d+(?:\.\d+)?) ?(?:\"|''|\u2032\u2032))?)? ?([NSEW]?)"
)


def composed(text: str) -> str:
    """One spelling for texts that look the same: accents joined, and plain spaces."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


def is_total(text: str) -> bool:
    return re.sub(r"[\s:]", "", text).casefold() in _TOTALS


def tidy(text: str) -> str:
    """Text with plain digits, spaces, apostrophes and minus signs."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("º", "°"))
        text = re.sub("[\u2212\u2010-\u2014]", "-", text).replace("\u2019", "'")
    return " ".join(text.split())


def _sign_first(text: str) -> str:
    """-5 from the accountants' (5) and 5-."""
    return re.sub(r"^([+-]) ", r"\1", re.sub(r"^\(([^+-].*)\)$|^([\d.,]+) ?-$", r"-\1\2", text))


def number_with(text: str, mark: str) -> float | None:
    """The number if `mark` is the decimal mark, or None if it cannot be read so."""
    text = _CURRENCY.sub("", tidy(text)).strip().lstrip("'").replace("∞", "inf")
    text = _sign_first(text)
    other = "," if mark == "." else "."
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(f"[ '{other}]", "", text)
    if other in text or not _PLAIN.fullmatch(text := text.replace(",", ".")):
        return None
    return float(text)


def number(text: str, mark: str | None = None) -> float:
    """A number with either decimal mark. `mark` settles one such as 1,234."""
    point, comma = number_with(text, "."), number_with(text, ",")
    if point is None or comma is None or point == comma or math.isnan(point):
        if (only := comma if point is None else point) is None:
            raise ValueError("give a number")
        return only
    if mark is None:
        raise ValueError(
            f"write {point:g} or {comma:g}, whichever is meant".replace(
                ".", "." if "." not in text else ","
            )
        )
    return point if mark == "." else comma


def degrees(text: str) -> float:
    """A coordinate: -73.98, -73,98, 73.98 W or 73°58'48"W."""
    found = _DEGREES.fullmatch(_sign_first(tidy(text).lstrip("'")).upper().replace(",", "."))
    if not found:
        raise ValueError("give degrees, such as 40.758")
    before, sign, whole, minutes, seconds, after = found.groups()
    size = float(whole) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if sign == "-" or (before or after) in ("S", "W") else size


def switch(text: str) -> bool:
    word = text.strip().casefold()
    if word not in _YES and word not in _NO:
        raise ValueError("give yes or no")
    return word in _YES


def duration(text: str, unit: str = "s", *, usual: int, bounds: tuple[int, int]) -> int:
    """Seconds, from 10m, 1h30m, PT10M or a spreadsheet's 0:10:00. `unit` is a bare number's.

    Hours and minutes such as 10:00 are minutes and seconds if far longer than `usual`.
    """
    text = tidy(text).lower().replace(",", ".")
    seconds = -1.0
    if clock := _CLOCK.fullmatch(text):
        seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)
        seconds /= 60 if clock[3] is None and seconds > 12 * usual else 1
    elif re.fullmatch(_AMOUNT, text):
        seconds = float(text) * UNITS[unit]
    elif parts := _PARTS.fullmatch(text):
        seconds = sum(float(n or 0) * s for n, s in zip(parts.groups(), (3600, 60, 1), strict=True))
    if not bounds[0] <= seconds <= bounds[1]:
        span = f"{bounds[0]}s to {bounds[1] // 86400} days"
        raise ValueError(f"give a duration from {span}, such as 300s or 5m")
    return math.floor(seconds + 1e-9)


def factor(text: str) -> tuple[float | None, str]:
    """The 1.5 and the 10m of `1.5x+10m`. What has no factor comes back as it is."""
    found = re.fullmatch(
        rf"{_AMOUNT} ?[x\xd7](?: ?\+ ?(.+))?", tidy(text).lower().replace(",", ".")
    )
    if found and not 1 <= float(found[1]) <= 1000:
        raise ValueError("give a factor of at least 1, as in 1.5x or 1.5x+10m")
    return (float(found[1]), found[2] or "0") if found else (None, text)


def word(text: str) -> str:
    """A tag or an id, in the form in which they are compared."""
    if len(text) > MAX_TEXT:
        raise ValueError(f"use at most {MAX_TEXT} characters")
    return composed(text.strip()).casefold()


def circle(text: str) -> str | None:
    """A circle is only ever compared with another, so more spellings can count as one."""
    return word(tidy(text).rstrip(".")) or None


def words(text: str) -> list[str]:
    """Tags or ids, from `a;b`, `a, b`, `a|b` or `["a", "b"]`. A space is part of a tag."""
    parts = re.split("[;,|\n\uff1b\uff0c\u3001]", text)
    if text[:1] + text[-1:] in ("[]", "{}"):
        parts = [part.strip(" '\"") for part in text[1:-1].split(",")]
    return list(dict.fromkeys(tag for part in parts if (tag := word(part))))


def shown(value: object) -> str:
    """A user's value for a message: quoted, on one line, and not too long."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
