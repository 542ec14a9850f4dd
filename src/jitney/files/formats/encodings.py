"""Turn text in any usual encoding into UTF-8 with plain line ends."""

import codecs
import re

from jitney._errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LATIN = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER = ("gb18030", "cp932", "cp949", "big5", "cp1251", "cp1253", "cp1255", "cp1256", "cp874")
_SAMPLE = 2**16


def to_utf8(data: bytes, name: str, encoding: str | None = None) -> tuple[bytes, list[str]]:
    """The text, and a note if its encoding was a guess. A byte-order mark outranks `encoding`."""
    notes = []
    _check_known(encoding)
    encoding = _marked(data) or encoding or _wide(data)
    if encoding:
        data = _decode(data, name, encoding).encode()
    if b"\x00" in data:  # Fixed-width exports pad with it.
        data = data.replace(b"\x00", b"") or b"\x01"
    data = data.rstrip(b"\x1a")  # The end-of-file mark of DOS.
    if len(re.findall(rb"[\x01-\x08]", data[:_SAMPLE])) > len(data[:_SAMPLE]) / 100:
        raise InputError(
            f"{name} is not text or a known format; give CSV, TSV, xlsx, Parquet or JSON Lines"
        )
    if not data.isascii():
        if not _decodes(data, "utf-8"):
            text, guess = _guess(data, name)
            data = text.encode()
            notes.append(
                f"{name} is not UTF-8 and was read as {guess}; if names look wrong, set --encoding."
            )
        data = data.replace(codecs.BOM_UTF8, b"")  # Files that were joined have several.
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if data[:80].lstrip().startswith(b"```"):  # Pasted from Markdown, with its fences.
        data = re.sub(rb"(?m)^```\w* *$", b"", data)
    return data, notes


def _check_known(encoding: str | None) -> None:
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError):
        raise InputError(
            f"encoding is {encoding!r}; give a name such as utf-8, cp1252 or gbk"
        ) from None


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark shows itself by a zero in every other byte."""
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _decode(data: bytes, name: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{name}, line {line}: the text is not {encoding}; "
            "name the right encoding with --encoding, or save the file as UTF-8"
        ) from None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _guess(data: bytes, name: str) -> tuple[str, str]:
    """The text and the name of its likeliest encoding."""
    start = re.search(rb"[\x80-\xff]", data)
    assert start
    first = max(data.rfind(b"\n", 0, start.start()), 0)
    lines = data[first : first + 16 * _SAMPLE].splitlines()
    sample = b"\n".join([line for line in lines if not line.isascii()][:500])
    if _is_mostly_utf8(sample):
        text = data.decode("utf-8", "surrogateescape")
        return re.sub("[\udc80-\udcff]", _stray_byte, text), "UTF-8 mixed with cp1252"
    for encoding in _candidates(sample):
        if _decodes(data, encoding):
            return data.decode(encoding), encoding
    raise InputError(f"{name} is in an unknown encoding; name it with --encoding")


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode("utf-8", "surrogateescape")
    strays = re.findall("[\udc80-\udcff]+", text)
    sound = len(re.findall("[^\x00-\x7f\udc80-\udcff]", text))
    lines = sample.splitlines()
    # Two-byte encodings form UTF-8 here and there by chance, but rarely so much of it.
    if sound >= len(strays) and all(len(run) == 1 for run in strays):
        return sound > 2 * len(strays) or not re.search(rb"[\x80-\xff]{4}", sample)
    return sum(_decodes(line, "utf-8") for line in lines) > len(lines) / 2


def _stray_byte(found: re.Match[str]) -> str:
    return bytes([ord(found[0]) - 0xDC00]).decode("cp1252", "replace")


def _candidates(sample: bytes) -> list[str]:
    """Encodings, likeliest first. Names are too short for statistics alone, so shape leads."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    accents = sum(len(run) for run in runs if len(run) <= 2) > 0.7 * sum(map(len, runs))
    if accents and _is_plain_in(sample, "cp1252"):
        return list(_LATIN)
    if not accents and _is_cyrillic(sample):
        return ["cp1251", *_OTHER]
    if _is_korean(sample):
        return ["cp949", *_OTHER]
    if not accents and _is_common_chinese(sample):
        return ["gb18030", *_OTHER]
    plain = [encoding for encoding in _LATIN if accents and _is_plain_in(sample, encoding)]
    chinese = ["gb18030"] if _is_common_chinese(sample) else []
    from charset_normalizer import from_bytes

    ranked = [match.encoding for match in from_bytes(sample, cp_isolation=[*_OTHER, *_LATIN])]
    return [*chinese, *plain, *ranked, *_LATIN]


def _is_plain_in(sample: bytes, encoding: str) -> bool:
    """Whether it reads as Latin words: no sign inside one, and no word of accents alone."""
    if not _decodes(sample, encoding):
        return False
    odd = r"[A-Za-z][^\x00-\x7f\w\xa0\xb4\u2013\u2014\u2019][a-z]"
    odd += r"|[a-z][\xb2\xb3\xb9][a-z]|[a-z][ŠŽŸ]|[A-Z][ŠŽŸ][a-z]"
    alone = r"(?<![A-Za-z])(?<![^\x00-\x7f])[^\x00-\x7f]{2,}(?![A-Za-z]|[^\x00-\x7f])"
    return not re.search(f"{odd}|{alone}", sample.decode(encoding))


def _is_cyrillic(sample: bytes) -> bool:
    """Whether, in cp1251, nearly every word is in small letters after its first."""
    words = re.findall(rb"[\x80-\xff]+", sample)
    usual = [word for word in words if re.fullmatch(rb"[\xa8\xc0-\xff][\xb8\xe0-\xff]*", word)]
    return len(usual) >= 0.8 * len(words)


def _is_korean(sample: bytes) -> bool:
    """Korean's syllables share their codes with some Chinese, which has no spaces."""
    pairs = set(re.findall(rb"[\x80-\xff].", sample, re.DOTALL))
    spaced = re.search(rb"[\x80-\xff] [\x80-\xff]", sample)
    hangul = all(0xB0 <= lead <= 0xC8 and trail >= 0xA1 for lead, trail in pairs)
    return hangul and len(pairs) >= (4 if spaced else 10)


def _is_common_chinese(sample: bytes) -> bool:
    """Whether it is GBK, and mostly from its everyday characters."""
    pairs = re.findall(rb"[\x81-\xfe].", sample, re.DOTALL)
    common = sum(0xA1 <= lead <= 0xD7 and trail >= 0xA1 for lead, trail in pairs)
    return common >= 0.6 * len(pairs) and _decodes(sample, "gbk")
