"""What a workbook's XML holds and the reader of its cells would pass over."""

import io
import posixpath
import re
import zipfile
from html import unescape

from jitney.files import limits
from jitney.files.formats import unpacking

Area = tuple[int, int, int, int]
"""The first row and column, and the last, from 0."""

_ERROR = b' t="e"'
_FORMULA = rb'<c (r="\w+")(?![^>]*t="str")[^>]*><f\b[^>/]*(?:/>|>([^<]*)</f>)'
_NO_RESULT = re.compile(_FORMULA + rb"(?:<v ?/>|<v></v>)?</c>")
_ZERO = re.compile(_FORMULA + rb"<v>0</v></c>")
_NUMBER = re.compile(
    rb"<c( [^>/]*)>(?:<f\b[^>/]*(?:/>|>[^<]*</f>))?<v>(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)</v></c>"
)
_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml")


def prepared(data: bytes, name: str) -> bytes:
    """Check the size, and turn cells that would read as empty, though they are not, into text.

    A sheet is held as a full rectangle, so one far cell can cost as much as a huge file.
    """
    size, odd = 0, False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            rows, columns = 0, 26
            with archive.open(member) as stream:
                for chunk in unpacking.chunks(stream, name, limits.MAX_BYTES, len(data)):
                    size += len(chunk)
                    limits.check_bytes(name, size, limits.MAX_BYTES, len(data))
                    odd |= _ERROR in chunk or b"<f>" in chunk or b"<f " in chunk
                    # Only cells with content count: formatting alone takes no room.
                    wide = set(re.findall(rb' r="([A-Z]{2,3})\d+"[^>/]*>', chunk))
                    columns = max([columns, *map(_column_number, wide)])
                    rows = max([rows, *map(int, re.findall(rb'row r="(\d{1,9})"', chunk))])
            limits.check_sheet(name, rows, columns)
        return _with_odd_cells_as_text(archive) if odd else data


UNCOMPUTED = "#NO RESULT!"
"""The text of a formula that no spreadsheet has computed yet."""


def _with_odd_cells_as_text(archive: zipfile.ZipFile) -> bytes:
    """An error such as #DIV/0!, or a formula with no result, must not take the default."""
    parts = {member: archive.read(member) for member in archive.namelist()}
    never_computed = b'fullCalcOnLoad="1"' in parts.get("xl/workbook.xml", b"")
    text = rb'<c \1 t="str"><v>' + UNCOMPUTED.encode() + b"</v></c>"
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as new:
        for member, xml in parts.items():
            if _SHEET.fullmatch(member):
                xml = _NO_RESULT.sub(text, xml.replace(_ERROR, b' t="str"'))
                # Some libraries store 0 for every result that they do not know.
                if never_computed and not re.search(rb"</f><v>(?!0<)", xml):
                    xml = _ZERO.sub(text, xml)
            new.writestr(member, xml)
    return copy.getvalue()


def with_percents_as_text(data: bytes) -> bytes:
    """A cell that shows +80% holds 0.8, which says something else."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {member: archive.read(member) for member in archive.namelist()}
    styles = parts.get("xl/styles.xml", b"")
    codes = {"9": "0%", "10": "0.00%"}
    codes |= {e.get("numFmtId", ""): e.get("formatCode", "") for e in _elements(styles, "numFmt")}
    used = _elements(b"".join(re.findall(rb"(?s)cellXfs\b(.*)cellXfs>", styles)), "xf")
    shows = {str(k).encode(): codes.get(xf.get("numFmtId", ""), "") for k, xf in enumerate(used)}

    def as_text(cell: re.Match[bytes]) -> bytes:
        style = re.search(rb' s="(\d+)"', cell[1])
        code = shows.get(style[1], "") if style else ""
        if "%" not in code or re.search(rb' t="(?!n")', cell[1]):
            return cell[0]
        number = float(cell[2]) * (100 if "%" in re.sub(r'"[^"]*"|\\.', "", code) else 1)
        text = f"{number:{'+' if '+' in code else '-'}.10g}%".encode()
        return b'<c%s t="str"><v>%s</v></c>' % (cell[1].replace(b' t="n"', b""), text)

    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as new:
        for member, xml in parts.items():
            new.writestr(member, _NUMBER.sub(as_text, xml) if _SHEET.fullmatch(member) else xml)
    return copy.getvalue()


def merged_areas(data: bytes, title: str) -> list[Area]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/_rels/workbook.xml.rels" not in archive.namelist():
            return []
        sheets = _elements(archive.read("xl/workbook.xml"), "sheet")
        links = _elements(archive.read("xl/_rels/workbook.xml.rels"), "Relationship")
        ids = [sheet.get("id") for sheet in sheets if sheet.get("name") == title]
        paths = [posixpath.join("/xl", link["Target"])[1:] for link in links if link["Id"] in ids]
        xml = archive.read(paths[0]) if paths and paths[0] in archive.namelist() else b""
    areas = re.findall(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"', xml)
    return [
        (int(top) - 1, _column_number(left) - 1, int(bottom) - 1, _column_number(right) - 1)
        for left, top, right, bottom in areas
    ]


def _elements(xml: bytes, tag: str) -> list[dict[str, str]]:
    elements = re.findall(rf'<(?:\w+:)?{tag}((?:\s+[\w:]+="[^"]*")+)', xml.decode(errors="replace"))
    return [{k: unescape(v) for k, v in re.findall(r'(\w+)="([^"]*)"', e)} for e in elements]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
