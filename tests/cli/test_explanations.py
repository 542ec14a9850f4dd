"""What an operator is told about a plan: reasons, changes, waits and the drivers' sheets."""

import re
from pathlib import Path

import polars as pl
from typer.testing import CliRunner

from jitney.cli.main import app
from tests.cli.test_shuttle import by_id, plan  # noqa: F401

# ruff: noqa: F811


def test_planning_again_says_what_changed(plan):
    head = "id,time,from,to same,9:00,k0,k3 handed,9:00,k20,k23 "
    plan(head + "late,11:00,k3,k0 typo,12:00,k0,k1 gone,13:00,k1,k0", "id,origin v,k0 w,k20")
    later = head + "late,11:30,k3,k0 typo,12:00,k0,k99 extra,14:00,k0,k1"
    found = plan(later, "id,origin v,k0 x,k20", "--keep out", out="again")
    assert found["change"].to_list() == ["kept", "other_driver", "moved", "lost", "new"]
    assert by_id(found, "earlier_driver")["handed"] == "w"
    assert by_id(found, "earlier_pickup")["late"] == "11:00:00"
    assert "1 kept, 1 with another driver, 1 moved, 1 lost, 1 new" in plan.output


def test_the_check_of_a_noisy_replay_has_its_figures(plan):
    riders = "time,from,to " + " ".join(f"{9 + n}:00,k{n % 3},k9" for n in range(6))
    flags = "--spread 0.4 --noise --max-wait 40m --max-delay 1h --no-rebalance"
    plan(riders, "id,origin v,k0", flags, command="replay")
    line = "check riders.csv drivers.csv out --live --places places.csv --speed 36 --circuity 1"
    done = CliRunner().invoke(app, f"{line} {flags} --out checked")
    assert done.exit_code == 0, done.output
    driven, checked = (pl.read_csv(f"{out}/stops.csv")["seconds"] for out in ("out", "checked"))
    assert driven.to_list() == checked.to_list()


def test_a_sheet_has_names_waits_and_the_window_that_was_told(plan):
    riders = "id,name,earliest,latest_pickup,earliest_arrival,latest,max_ride,from,to "
    riders += "b1,Ada@<Roth>,9:00,9:00,9:30,9:40,1h,k0,k6"
    plan(riders, "id,origin v,k0", "--spread 0.1 --on-time 0.9")
    sheet = Path("out/driver-sheets.html").read_text(encoding="utf-8")
    assert sheet.count("<b>Ada &lt;Roth&gt;</b><small>b1</small>") == 2
    assert re.findall(r"Wait<td>(\d+) min.*?not before ([\d:]+)", sheet) == [("20", "09:30")]
    assert "told 09:00&ndash;09:00" in sheet


def test_who_names_only_their_arrival_waits_from_the_time_that_they_were_told(plan):
    found = plan("id,latest,from,to a,10:00,k2,k8", "id,origin,earliest v,k0,7:00")
    assert by_id(found, "ready") == by_id(found, "pickup") == {"a": "09:20:00"}
    assert found.select("wait_seconds", "delay_seconds").row(0) == (0, 0)


def test_a_ride_that_traffic_or_a_margin_makes_too_long_blames_no_driver(plan):
    Path("traffic.csv").write_text("time,factor\n07:00,2\n10:00,1\n")
    riders = (
        "id,earliest,latest_pickup,max_ride,from,to a,8:00,8:20,21m,k0,k6 b,8:00,8:20,15m,k0,k6"
    )
    flags = "--traffic traffic.csv"
    reasons = by_id(plan(riders, "origin k0", flags), "reason")
    assert reasons == {
        "a": None,
        "b": "the ride takes 20 min, and they may be aboard for only 15 min",
    }
    found = plan(riders, "origin k0", f"{flags} --spread 0.2 --on-time 0.9")
    assert set(found["reason_code"]) == {"window_too_short"}
    assert re.match("the ride takes 20 min, or 25 min.* margin of --on-time", found["reason"][0])


def test_hours_of_standing_idle_do_not_widen_the_window_that_is_told(plan):
    riders = (
        "id,earliest,latest_pickup,max_ride,from,to a,7:00,7:20,1h,k0,k3 b,12:30,12:50,1h,k6,k0"
    )
    found = plan(riders, "id,origin,earliest v,k0,6:30", "--spread 0.25 --on-time 0.9")
    assert by_id(found, "due_from")["b"] == "12:30:00"
    assert "12:30:00" < by_id(found, "due")["b"] < "12:32:00"
