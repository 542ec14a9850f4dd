"""The report of a run on a matrix whose nodes have no coordinates, with times but no date."""

import jitney
from tests.browser import chromium, page  # noqa: F401


def test_it_invents_no_map_no_date_and_no_exact_distance(tmp_path, page):  # noqa: F811
    (tmp_path / "matrix.csv").write_text("from,to,seconds\nA,B,600\nB,A,600\n")
    ann = {"id": "ann", "origin": "A", "destination": "B", "earliest": "08:00"}
    jitney.match([ann], [{"origin": "A"}], roads=tmp_path, out=(out := tmp_path / "out"))
    page.goto((out / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    assert not page.is_visible("#map")
    page.click("#found >> text=ann")
    assert "08:10" in page.inner_text("#found")
    assert "2000" not in page.inner_text("body")
    assert "about 5.0 km" in (out / "driver-sheets.html").read_text(encoding="utf-8")
