import csv
import gzip
import io
import json
import re
import unicodedata
import zipfile

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jitney import InputError
from jitney.files.formats import delimited
from jitney.files.graph import read_graph_table
from tests.files.samples import (
    RIDERS,
    TRIP,
    cells_of,
    content,
    rewritten,
    riders_of,
    said,
    save,
    trips,
)

HEADER, *ROWS = RIDERS.splitlines()


def lines(*parts):
    return "\n".join(parts) + "\n"


def decimal_commas(cell):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", cell)


def json_lines():
    return "".join(json.dumps(row) + "\n" for row in csv.DictReader(io.StringIO(RIDERS)))


def parquet():
    out = io.BytesIO()
    text = {"id": pl.String}
    pl.read_csv(RIDERS.encode(), schema_overrides=text, try_parse_dates=True).write_parquet(out)
    return out.getvalue()


def zipped(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return out.getvalue()


SAME_TABLE = {
    "bom": RIDERS.encode("utf-8-sig"),
    "utf-16": RIDERS.encode("utf-16"),
    "utf-16 without a mark": RIDERS.encode("utf-16-be"),
    "utf-32": RIDERS.encode("utf-32"),
    "cp1252": RIDERS.encode("cp1252"),
    "mac roman": RIDERS.encode("mac_roman"),
    "stray byte": RIDERS.encode().replace("ü".encode(), b"\xfc"),
    "decomposed accents": unicodedata.normalize("NFD", RIDERS),
    "no-break spaces": RIDERS.replace("é M", "é\xa0M").replace(",2,", ",\xa02\xa0,"),
    "nul padding": RIDERS.replace("r3", "r3\0"),
    "crlf": RIDERS.replace("\n", "\r\n"),
    "cr": RIDERS.replace("\n", "\r"),
    "no last line end": RIDERS.rstrip(),
    "dos end mark": RIDERS + "\x1a",
    "semicolons": rewritten(RIDERS, delimiter=";"),
    "tabs": rewritten(RIDERS, delimiter="\t"),
    "bars": rewritten(RIDERS, delimiter="|"),
    "spaces": rewritten(RIDERS, delimiter=" ", quoting=csv.QUOTE_ALL),
    "decimal commas": rewritten(RIDERS, decimal_commas, delimiter=";"),
    "quoted decimal commas": rewritten(RIDERS, decimal_commas),
    "sep line": "sep=;\n" + rewritten(RIDERS, delimiter=";"),
    "all quoted": rewritten(RIDERS, quoting=csv.QUOTE_ALL),
    "padded": rewritten(RIDERS, lambda cell: f" {cell} "),
    "space before quotes": RIDERS.replace(',"', ', "'),
    "excel text cell": RIDERS.replace("007", '"=""007"""'),
    "header in words": lines(HEADER.replace("_", " ").title(), *ROWS),
    "title": lines("Riders; March, 2026", "", HEADER, *ROWS),
    "export details": lines("Date,2026-03-15", "By,Ann", HEADER, *ROWS),
    "empty rows": lines("", HEADER, ROWS[0], ",,,,", "  ", *ROWS[1:], ",,,,,,,,,,", ""),
    "joined files": lines(HEADER, ROWS[0], "\ufeff" + HEADER, *ROWS[1:]),
    "units row": lines(HEADER, ",,,deg,deg,deg,deg,-", *ROWS),
    "totals row": lines(HEADER, *ROWS, "Total,,,144.39,34.64,144.42,34.7,4"),
    "trailing separator": RIDERS.replace("\n", ",\n"),
    "short rows": RIDERS.replace("true,,", "true"),
    "markdown fence": f"```csv\n{RIDERS}```\n",
    "circle spelt loosely": RIDERS.replace("Acme", "\uff21cme."),
    "gzip": gzip.compress(RIDERS.encode()),
    "zip": zipped(riders=RIDERS),
    "parquet": parquet(),
    "json lines": json_lines(),
    "json lines with a comment": "// March\n" + json_lines(),
    "json lines with trailing commas": json_lines().replace("}", ",}"),
    "json lines in a fence": f"```json\n{json_lines()}```",
    "json array": json.dumps(list(csv.DictReader(io.StringIO(RIDERS))), indent=1),
}


@pytest.mark.parametrize("kind", SAME_TABLE)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, kind):
    expected = content(riders_of(tmp_path, RIDERS))
    assert [row["id"] for row in expected] == ["007", "José Müller", "r3"]
    assert content(riders_of(tmp_path, SAME_TABLE[kind], "saved")) == expected


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["张伟"]),
        ("gbk", ["李明", "刘芳"]),
        ("gbk", ["王"]),
        ("gbk", ["乘客1", "乘客2"]),
        ("cp1251", ["Боса Гобоби"]),
        ("cp1251", ["Иван", "Ольга Петрова"]),
        ("cp949", ["김민준 이서연"]),
        ("cp932", ["さとう タロウ", "山田花子"]),
        ("cp1252", ["Zoë"]),
        ("cp1252", ["Größe", "Conceição", "O\u2019Neil"]),
    ],
)
def test_a_legacy_encoding_is_guessed_and_said(tmp_path, encoding, names):
    loaded = riders_of(
        tmp_path, trips("id,earliest", *(f"{n},8:00" for n in names)).encode(encoding)
    )
    assert loaded.frame["id"].to_list() == names
    assert said(loaded, "--encoding")


def test_the_encoding_option_settles_a_code_page(tmp_path):
    data = trips("id,earliest", "Łódź,8:00").encode("cp1250")
    assert riders_of(tmp_path, data, encoding="cp1250").frame["id"][0] == "Łódź"
    with pytest.raises(InputError, match="line 2: the text is not utf-8"):
        riders_of(tmp_path, data, encoding="utf-8")
    with pytest.raises(InputError, match="encoding is 'klingon'"):
        riders_of(tmp_path, data, encoding="klingon")


def test_lines_count_titles_blank_lines_and_breaks_inside_quotes(tmp_path):
    text = "Title\n\n" + trips("id,earliest", '"two\nlines",8:00', "\nb,8:00")
    assert riders_of(tmp_path, text).frame.select("line", "id").rows() == [
        (4, "two\nlines"),
        (7, "b"),
    ]


def test_a_quote_that_is_never_closed_swallows_no_other_row(tmp_path):
    frame = riders_of(tmp_path, trips("id,earliest", '"a,8:00', '5" b,8:00', '"c",8:00')).frame
    assert frame["id"].to_list() == ['"a', '5" b', "c"]


@pytest.mark.parametrize("before", [1, 300])
def test_a_row_with_too_many_cells_costs_that_row(tmp_path, before):
    good = [f"r{n},8:00" for n in range(before)]
    frame = riders_of(tmp_path, trips("id,earliest", *good, "Lee, Ann,8:00", "z,8:00")).frame
    [(line, problem)] = frame.drop_nulls("problem").select("line", "problem").rows()
    assert line == before + 2
    assert "more cells than the header" in problem


def test_a_broken_json_line_costs_that_row(tmp_path):
    first, second, third = json_lines().splitlines()
    frame = riders_of(tmp_path, lines(first, "", second[:40], third)).frame
    assert frame.select("line", "problem").rows() == [
        (1, None),
        (3, "the line is not a JSON object"),
        (4, None),
    ]


def test_json_may_nest_places_and_list_tags(tmp_path):
    record = {"id": 7, "requested": 1772440200, "tags": ["Pet", "quiet"], "alone": True}
    record |= {"origin": {"lat": 48.1, "lon": 11.5}, "destination": {"lat": 48.2, "lng": 11.6}}
    row = riders_of(tmp_path, json.dumps(record)).frame.row(0, named=True)
    assert (row["id"], row["destination_lon"], row["tags"]) == ("7", 11.6, ["pet", "quiet"])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b" \n,,,\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not text or a known format"),
        (gzip.compress(RIDERS.encode())[:-20], "cannot be unpacked"),
        (parquet()[:-20], "damaged Parquet"),
        (zipped(a="1", b="2"), "holds 2 files"),
        (zipped(**{"[Content_Types].xml": ""}), "cannot be read as a workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be read as a workbook"),
        (b'[{"id": 1},\n{"id" 2\n}\n]', "not JSON at line 2"),
        (b"[" * 100_000, "nested too deeply"),
        (f"a,8:00,{TRIP}\n".encode(), "add a header"),
    ],
    ids=range(11),
)
def test_an_unusable_file_is_refused_by_name(tmp_path, data, message):
    with pytest.raises(InputError, match=f"riders.csv.*{message}"):
        riders_of(tmp_path, data)


def test_a_wrong_path_suggests_the_right_one(tmp_path):
    save(tmp_path, "id\n", "nodes.csv")
    with pytest.raises(InputError, match=r"does not exist; did you mean .*nodes\.csv"):
        read_graph_table(tmp_path / "node.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_graph_table(tmp_path)


def test_a_graph_table_comes_as_text_with_its_lines(tmp_path):
    frame, numbers = read_graph_table(save(tmp_path, "Map, of, town\nid;lat;lon\n007; 1,5;2\n"))
    assert (frame.rows(), numbers.to_list()) == ([("007", "1,5", "2")], [3])


@given(st.lists(st.lists(st.text('ab ,;"\n', max_size=4), min_size=3, max_size=3), max_size=5))
def test_splitting_agrees_with_the_csv_module(rows):
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([["x", "y", "z"], *rows])
    grid = delimited.split(out.getvalue().encode(), "t", lambda cell: cell in ("x", "y", "z"))
    found = [[(cell or "").strip() for cell in row] for row in grid.cells.rows()]
    assert found == [[cell.strip() for cell in row] for row in cells_of(out.getvalue())]
