import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jitney import InputError
from jitney.files.matrix.counts import read_counts
from jitney.files.matrix.profits import read_matrix
from tests.files.samples import save

NO = -np.inf
PROFIT = [[1.5, NO, 1250.25], [-2, 3.125, NO]]
RIDERS, DRIVERS = ["Al", "007"], ["x", "y", "z"]
NAMED = "rider,x,y,z\nAl,1.5,,1250.25\n007,-2,3.125,\n"


def parquet():
    out = io.BytesIO()
    pl.read_csv(NAMED.encode()).write_parquet(out)
    return out.getvalue()


def read(folder, text):
    return read_matrix(save(folder, text))


@pytest.mark.parametrize(
    "text",
    [
        "1.5,,1250.25\n-2,3.125,\n",
        "1,5;;1.250,25\n-2;3,125;\n",
        '$1.50,-,"$1,250.25"\n($2.00),3.125,NA\n',
        "1.5 -inf  1.25025e3\n-2 3.125 -inf\n",
        "Profits, March\n\n1.5\t\t1250.25\n\n-2\t3.125\t\n\n",
        "1.5,,1250.25,\n-2,3.125,,\n",
        "1.5,,1250.25\n-2,3.125,\n,,\n,,\n",
        "```\n1.5,,1250.25\n-2,3.125,\n```\n",
        "[1.5, null, 1250.25]\n[-2, 3.125, null]\n",
        "[[1.5, -Infinity, 1250.25], [-2, 3.125, null]]",
    ],
)
def test_a_matrix_without_names(tmp_path, text):
    matrix = read(tmp_path, text)
    assert (matrix.profit.tolist(), matrix.riders, matrix.drivers) == (PROFIT, None, None)


@pytest.mark.parametrize(
    "text",
    [
        NAMED,
        NAMED.encode("utf-16"),
        NAMED.replace("rider", ""),
        NAMED.replace("rider,", ""),
        NAMED.replace("\n", ",\n") + ",,,,\n",
        "March,,,\n,,,\n" + NAMED,
        "Exported,2026\n" + NAMED,
        NAMED.replace("z\n", "z\n,-,-,-\n"),
        NAMED + "Total,-0.5,3.125,1250.25\n",
        "rider,x,y,z,Total\nAl,1.5,,1250.25,1251.75\n007,-2,3.125,,1.125\n",
        "rider,x,y,z,Remarks\nAl,1.5,,1250.25,ok\n007,-2,3.125,,ok\n",
        "x,y,z,rider\n1.5,,1250.25,Al\n-2,3.125,,007\n",
        '{"rider": "Al", "x": 1.5, "y": null, "z": 1250.25}\n{"rider": "007", "x": -2, "y": 3.125}',
        parquet(),
    ],
    ids=range(14),
)
def test_a_matrix_with_names(tmp_path, text):
    matrix = read(tmp_path, text)
    assert (matrix.profit.tolist(), matrix.riders, matrix.drivers) == (PROFIT, RIDERS, DRIVERS)


@pytest.mark.parametrize(
    ("text", "profit", "riders", "drivers"),
    [
        ("x,y\n1,2\n", [[1, 2]], None, ["x", "y"]),
        ("Al,1,2\nBo,3,4\n", [[1, 2], [3, 4]], ["Al", "Bo"], None),
        ("Al,,\nBo,3,4\n", [[NO, NO], [3, 4]], ["Al", "Bo"], None),
        (",x,y\nAl,,\nBo,3,4\n", [[NO, NO], [3, 4]], ["Al", "Bo"], ["x", "y"]),
        (",x,y\nAl,,\n", [[NO, NO]], ["Al"], ["x", "y"]),
        ("rider,11,12\n5,1,2\n", [[1, 2]], ["5"], ["11", "12"]),
        (",11,12\nAl,1,2\n", [[1, 2]], ["Al"], ["11", "12"]),
        (pd.DataFrame([[5, 6], [7, 8]]).to_csv(), [[5, 6], [7, 8]], ["0", "1"], ["0", "1"]),
        (",2\n3,4\n", [[NO, 2], [3, 4]], None, None),
        (",\n1,2\n,\n3,4\n", [[NO, NO], [1, 2], [NO, NO], [3, 4]], None, None),
        ("1,2\n-inf,-inf\n", [[1, 2], [NO, NO]], None, None),
        ("1\n\n3\n", [[1], [NO], [3]], None, None),
        ("7", [[7]], None, None),
        ("1.125;2.250\n3.500;4.000\n", [[1.125, 2.25], [3.5, 4]], None, None),
        ("1,125;2\n3;4\n", [[1.125, 2], [3, 4]], None, None),
    ],
)
def test_what_counts_as_a_name_and_as_a_cell(tmp_path, text, profit, riders, drivers):
    matrix = read(tmp_path, text)
    assert (matrix.profit.tolist(), matrix.riders, matrix.drivers) == (profit, riders, drivers)


def test_numbers_that_could_be_names_are_pointed_out(tmp_path):
    assert "write 'rider' in the first cell" in read(tmp_path, ",11,12\n5,1,2\n6,3,4\n").notes[0]


def test_empty_last_rows_and_columns_return_if_counts_ask_for_them(tmp_path):
    matrix = read(tmp_path, "1,\n,\n")
    assert matrix.widened(0, 0).profit.tolist() == [[1]]
    assert matrix.widened(2, 5).profit.tolist() == [[1, NO], [NO, NO]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n3,NaN\n", "line 2, column 2 is 'NaN'; give a finite number"),
        ("1,inf\n3,4\n", "line 1, column 2 is 'inf'"),
        ("1,x,3\n4,5,6\n", "line 1, column 2 is 'x'"),
        ("1,x\n4,5\n", "line 1, column 2 is 'x'"),
        ("x,2\n4,5\n", "line 1, column 1 is 'x'"),
        ("1,2\nx,4\n", "line 2, column 1 is 'x'"),
        ("1,2\n3,#DIV/0!\n", "line 2, column 2"),
        ('1,"2,000"\n3,4\n', "write 2000 or 2"),
        ("1;2.000\n3;4\n", "write 2 or 2000"),
        ("1,2,3\n4,5\n", "line 2 ends after cell 2, but line 1 has 3"),
        ("1,2\n3,4,5\n", "line 1 ends after cell 2"),
        (",x,x\nAl,1,2\n", "names the driver 'x' twice"),
        (",x,y\nAl,1,2\n,3,4\n", "rider number 2 has no name"),
        ("x,y\n", "has no numbers"),
    ],
)
def test_a_bad_matrix_is_refused_by_its_cell(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@given(
    st.lists(st.lists(st.floats(max_value=1e300), min_size=3, max_size=3), min_size=1, max_size=4),
    st.sampled_from(",;\t "),
)
def test_every_float_survives_to_the_last_bit(tmp_path_factory, rows, separator):
    text = "\n".join(separator.join(map(repr, row)) for row in rows)
    assert read(tmp_path_factory.mktemp("matrix"), text).profit.tolist() == rows


@pytest.mark.parametrize(
    "text",
    [
        "1\n2\n3\n",
        "1,2,3",
        "1 2 3\n",
        "[1, 2, 3]",
        "Cars of March\n\nseats\n1\n2.0\n\n3\n",
        "z,3\nx,1\ny,2\n",
        "z,y,x\n3,2,1\n",
        '{"z": 3, "y": 2, "x": 1}',
        "seats;name;remark\n-;;\n3;z;ok\n1;x;ok\n2;y;ok\n6;Total;\n",
    ],
)
def test_counts_come_in_the_order_of_the_matrix(tmp_path, text):
    assert read_counts(save(tmp_path, text), DRIVERS).tolist() == [1, 2, 3]


def test_counts_may_have_numbers_for_names(tmp_path):
    assert read_counts(save(tmp_path, "12,2\n11,1\n"), ["11", "12"]).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n2.5\n3\n", "line 2: '2.5' is no count"),
        ("x,1\ny,2\n", "no count for 'z'"),
        ("x,1\nq,2\n", "line 2: 'q' is not a name in the matrix"),
        ("x,1\nx,2\n", "named twice"),
        ("1,2,3\n4,5,6\n", "several columns"),
        ("seats\n", "has no numbers"),
    ],
)
def test_bad_counts_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_counts(save(tmp_path, text), DRIVERS)
