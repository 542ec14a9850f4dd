import csv
import os
from datetime import datetime, timedelta, timezone

import polars as pl
import pytest

from jitney import InputError
from jitney.files.datetimes.zones import localize
from jitney.files.output import staged_folder, write_csv
from tests.files.samples import save

OURS = "time,waiting,matched,seconds\n"


def listing(folder):
    return {
        str(p.relative_to(folder)): p.is_file() and p.read_text().removeprefix(OURS)
        for p in folder.rglob("*")
    }


def write(out, inputs=(), **files):
    with staged_folder(out, inputs) as folder:
        for name, text in files.items():
            (folder / name).write_text(OURS + text)


def round_trip(folder, frame):
    write_csv(frame, folder / "out.csv")
    with open(folder / "out.csv", newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def test_a_new_folder_appears_whole(tmp_path):
    with staged_folder(tmp_path / "runs" / "one") as folder:
        (folder / "a").write_text("1")
        assert not (tmp_path / "runs").exists()
    assert listing(tmp_path) == {"runs": False, "runs/one": False, "runs/one/a": "1"}


def test_earlier_output_is_replaced_and_other_files_stay(tmp_path):
    write(tmp_path, a="old", mine="keep")
    write(tmp_path, a="new", b="new")
    assert listing(tmp_path) == {"a": "new", "b": "new", "mine": "keep"}


@pytest.mark.parametrize("out", [".", "new/deep"])
def test_an_interrupted_run_leaves_nothing(tmp_path, out):
    write(tmp_path, a="old")
    with pytest.raises(KeyboardInterrupt), staged_folder(tmp_path / out) as folder:
        (folder / "a").write_text("half")
        raise KeyboardInterrupt
    assert listing(tmp_path) == {"a": "old"}


@pytest.mark.parametrize("failing", range(5))
def test_a_failure_while_moving_puts_the_old_files_back(tmp_path, monkeypatch, failing):
    write(tmp_path, a="old", c="old")
    calls, replace = iter(range(99)), os.replace

    def flaky(source, target):
        if next(calls) == failing:
            raise PermissionError(13, "Permission denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", flaky)
    with pytest.raises(InputError, match=r"cannot write to .*Permission denied"):
        write(tmp_path, a="new", b="new", c="new")
    assert listing(tmp_path) == {"a": "old", "c": "old"}


def test_an_input_is_never_overwritten_even_through_a_link(tmp_path):
    (out := tmp_path / "out").mkdir()
    (tmp_path / "link").symlink_to(save(out, "mine", "b"))
    with pytest.raises(InputError, match="would overwrite the input"):
        write(out, [None, pl.DataFrame(), tmp_path / "link"], a="new", b="new")
    assert listing(out) == {"b": "mine"}


def test_a_clash_is_refused_before_the_work_if_the_names_are_known(tmp_path):
    source = save(tmp_path, "mine", "a")
    with pytest.raises(InputError, match="overwrite"), staged_folder(tmp_path, [source], ["a"]):
        pytest.fail("The work began.")


@pytest.mark.parametrize("out", ["file", "file/below"])
def test_a_file_is_no_folder(tmp_path, out):
    save(tmp_path, "mine", "file")
    with pytest.raises(InputError, match="is a file"):
        write(tmp_path / out, a="new")


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "\uff1d1", "-5\n=1"]
)
def test_text_cannot_become_a_formula(tmp_path, text):
    for dtype in (pl.String, pl.Categorical):
        header, row = round_trip(tmp_path, pl.Series(text, [text], dtype=dtype).to_frame())
        assert header == row
        assert row[0].startswith("'")
        assert row[0].replace("'", "") == text


def test_nor_can_it_where_semicolons_split_cells(tmp_path):
    frame = pl.DataFrame({"id": ["a;=1+1"], "tags": [["=x", "@y"]]})
    assert round_trip(tmp_path, frame)[1] == ["a;'=1+1", "'=x;'@y"]


def test_harmless_text_and_numbers_survive(tmp_path):
    ids = ["007", "-5", "+4412", "-", "a=b", "x@y.org", 'a, "b"', "张伟", "r-1"]
    rows = round_trip(tmp_path, pl.DataFrame({"id": ids, "lon": -73.5}))
    assert rows[1:] == [[id, "-73.5"] for id in ids]


def test_any_fixed_offset_can_be_written(tmp_path):
    zone = timezone(timedelta(hours=5, minutes=30))
    frame = localize(pl.DataFrame({"time": [1772440200, None], "n": 1}), ["time"], zone)
    _, (time, _), (empty, _) = round_trip(tmp_path, frame)
    assert (time, empty) == (datetime.fromtimestamp(1772440200, zone).isoformat(), "")
