import re
import shlex
from datetime import date, datetime

import pytest
from typer.testing import CliRunner

import jitney
from jitney import InputError
from jitney.carpooling import answers
from jitney.cli.main import app
from tests.carpooling.sheets import at, person, plan, statuses

FORM = f"""\
Timestamp,Email Address,What's your name?,Where do you live?,What time do you need to be at work?,\
When do you usually head home?,Are you able to drive?,How many passengers could you take?,\
Which days are you in?,Anything else?
2/20/2026 9:01:10,ann@example.com,Ann,"{at(12)}",9:30:00 AM,5:00:00 PM,I can drive,3,Monday,
2/20/2026 9:05:00,bob@example.com,Bob,"{at(9)}",8:30:00 AM,5:00:00 PM,I need a ride,\
no car,"Monday, Tuesday",hi
2/20/2026 9:06:00,cem@example.com,Cem,,8:30:00 AM,5:00:00 PM,Either is fine,2,Monday,
2/20/2026 9:07:00,dee@example.com,Dee,"{at(8)}",whenever,5:00:00 PM,Either is fine,2,Monday,
2/20/2026 9:08:00,eva@example.com,Eva,"{at(7)}",8:30:00 AM,5:00:00 AM,Either is fine,2,Monday,
2/20/2026 9:09:00,fin@example.com,Fin,"{at(7)}",8:30:00 AM,5:00:00 PM,Maybe,2,Monday,
2/21/2026 9:00:00,ann@example.com,Ann,"{at(12)}",8:30:00 AM,5:00:00 PM,I can drive,\
3 seats,Monday;Tuesday,
2/21/2026 9:10:00,ann2@example.com,Ann,"{at(6)}",8:30:00 AM,5:00:00 PM,Either is fine,two,Tuesday,
"""


def test_a_forms_export_is_read_by_its_wording(tmp_path):
    (path := tmp_path / "form.csv").write_text(FORM)
    with pytest.raises(InputError, match=r'work, where people work: .* --work "ADDRESS"'):
        plan(path)
    result = plan(path, work=at(0))
    assert result.commutes.select("id", "status", "reason").rows() == [
        ("Ann", "invalid", "they answered again on line 8, which counts instead"),
        *[("Bob", "rides", None)] * 2,
        ("Cem", "invalid", "its home is not given; fill it in"),
        (
            "Dee",
            "invalid",
            "What time do you need to be at work? is 'whenever'; give a time such as 08:30",
        ),
        (
            "Eva",
            "invalid",
            "they leave work before they arrive; write an afternoon's time as 17:00 or 5:00 pm",
        ),
        ("Fin", "invalid", "Are you able to drive? is 'Maybe'; write drive, ride or either"),
        *[("Ann", "drives", None)] * 2,
        ("Ann (2)", "rides", None),
    ]
    assert any("'I need a ride' as ride" in note for note in result.notes)
    assert "could not be used" in result.messages["Dee"]
    assert "your home is not given" in result.messages["Cem"]
    assert "you leave work before you arrive" in result.messages["Eva"]
    assert result.summary["invalid"] == 4
    assert "could not be used" not in result.messages["Ann"]


def test_the_flags_that_a_refusal_suggests_lead_to_a_plan(tmp_path):
    (path := tmp_path / "form.csv").write_text(
        "Zeitstempel,Wer?,Wo wohnst du?,Wann kommst du?,Wann gehst du?,Was bist du?\n"
        f'20.02.2026 09:01,Ann,"{at(12)}",08:30,17:00,Fahrerin\n'
        f'20.02.2026 09:02,Bob,"{at(9)}",08:30,17:00,Mitfahrer\n'
    )
    with pytest.raises(InputError) as refusal:
        plan(path, work=at(0))
    flags = re.findall(r'add --columns ("[^"]*")', str(refusal.value))
    result = plan(path, work=at(0), columns=[shlex.split(flag)[0] for flag in flags])
    assert result.commutes["status"].to_list() == ["drives", "rides"]


@pytest.mark.parametrize(
    ("role", "texts"),
    [
        ("drive", "Driver|I can offer a ride|I will drive|I need my car at work|Drive, never ride"),
        ("drive", "I can drive both ways|I have a car and want to drive"),
        ("ride", "No|Passenger|I need a lift|I don't have a car|No car|I'd rather not drive"),
        ("ride", "I can't drive, need a ride|Rider only|I cannot drive either"),
        ("ride", "I'm looking for a driver|I need someone to drive me|I'd like to be picked up"),
        ("either", "I'd rather not drive but can if needed|I can drive or be driven"),
        ("drive", "I want to be a driver|I can drive, and don't need a driver"),
        ("either", "Yes|Both|Happy to drive or ride|No preference|I have a car|I don't mind"),
        ("either", "I have a car but prefer to ride|I can drive if needed|Take turns"),
    ],
)
def test_roles_as_people_word_them(role, texts):
    assert {text: answers.role(text) for text in texts.split("|")} == dict.fromkeys(
        texts.split("|"), role
    )


def form(**questions):
    """Ann lives 4 minutes out of Bob's way to work, and nearer to it."""
    usual = {"Timestamp": ["2/20/2026 9:01"] * 2, "Name": ["Ann", "Bob"]}
    usual |= {"Where do you live?": [at(6, 5), at(12)], "Role": ["ride", "drive"]}
    usual |= {"Start": ["8:30"] * 2, "End": ["17:00"] * 2}
    columns = {title: cells for title, cells in (usual | questions).items() if cells}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@pytest.mark.parametrize(
    ("title", "cells", "status"),
    [
        ("How many extra minutes are OK?", ["10", "10"], "rides"),
        ("How many extra minutes are OK?", [10, 3], "unserved"),
        ("Max detour", [10, 10], "rides"),
        ("Max detour", [200, 200], "unserved"),
        ("max_detour", [10, 10], "unserved"),
        ("How much of a diversion is OK?", ["10+ minutes", "Less than 3 min"], "unserved"),
        ("How much of a diversion is OK?", ["2-5 minutes"] * 2, "rides"),
        ("Spare places in your car", [None, "0"], "unserved"),
        ("How many can you take?", [None, "0-1"], "unserved"),
        ("Seats (incl. driver)", [None, "1"], "unserved"),
        ("How many people live with you?", ["0", "0"], "rides"),
    ],
)
def test_limits_as_forms_ask_for_them(title, cells, status):
    assert statuses(plan(form(**{title: cells}), work=at(0)))["Ann"] == status


def test_one_column_may_give_both_times():
    hours = {"Start": None, "End": None, "Your shift": ["Early (6:00 - 2pm)", "6-14"]}
    assert plan(form(**hours), work=at(0)).commutes["leaves_work"].dt.hour().to_list() == [14, 14]
    spans = {"End": None, "Start": ["8:00-8:30"] * 2}
    with pytest.raises(InputError, match="leave_at, when people leave work"):
        plan(form(**spans), work=at(0))


def test_days_away_are_not_taken_for_days_at_work():
    away = {"Which days can't you come?": ["Friday"] * 2, "Days you cannot drive": ["Tue"] * 2}
    assert plan(form(**away), work=at(0)).commutes["day"].to_list() == [date(2026, 3, 2)] * 2
    with pytest.raises(InputError, match="several columns may say on which days"):
        plan(form(**{"Days in": ["Mon"] * 2, "Days you could drive": ["Tue"] * 2}), work=at(0))


@pytest.mark.parametrize("named", [False, True])
def test_days_at_home_are_taken_off_the_week(named):
    title = "Which days do you work from home?"
    options = {"work": at(0), "days": "mon-thu", "columns": {"days": title} if named else None}
    commutes = plan(form(**{title: ["Monday;Wednesday", "None"]}), **options).commutes
    weeks = commutes.group_by("id", maintain_order=True).agg("day")["day"]
    assert sorted([day.day for day in week] for week in weeks) == [[2, 3, 4, 5], [3, 5]]


def test_roles_are_told_by_their_answers_under_any_title():
    said = ["I don't have a car", "I have a car and am happy to share the driving"]
    result = plan(form(Role=None, Situation=said), work=at(0))
    assert result.commutes["role"].to_list() == ["ride", "either"]


def test_a_refusal_of_passengers_is_not_read_as_an_offer():
    with pytest.raises(ValueError, match="give 0 seats"):
        answers.role("I have a car, no passengers please")


def test_a_column_is_offered_only_for_what_its_answers_look_like():
    sheet = form(Plätze=["0", "2"], Umweg=["5 min"] * 2)
    with pytest.raises(InputError, match="work=ITS TITLE"):
        plan(sheet)
    notes = " ".join(plan(sheet, work=at(0)).notes)
    assert "seats=Plätze" in notes and "max_detour=Umweg" in notes


def test_a_later_answer_replaces_a_bad_one_but_not_the_other_way_round():
    sheet = form(Name=["Bob"] * 2, Email=["bob@example.com"] * 2, Role=["maybe", "drive"])
    sheet = [row | {"Days": "Mon"} for row in sheet]
    assert "could not be used" not in plan(sheet, work=at(0)).messages["Bob"]
    result = plan(sheet[::-1], work=at(0))
    assert result.commutes["status"].to_list() == ["drives", "invalid"]
    assert "could not be used" in result.messages["Bob"]


def test_yes_means_what_the_question_asks():
    assert [answers.role(text, "Do you need a ride?") for text in ("Yes", "no")] == [
        "ride",
        "drive",
    ]


@pytest.mark.parametrize(
    ("text", "days"),
    [
        *[("Every day", [0, 1, 2, 3, 4]), ("Tue thru Thu", [1, 2, 3]), ("Montag, Mi", [0, 2])],
        *[("All except Friday", [0, 1, 2, 3]), ("Mon-Thu (not on Tue)", [0, 2, 3])],
        ("Not Monday or Friday", [1, 2, 3]),
    ],
)
def test_days_as_people_word_them(text, days):
    assert answers.days(text) == days


def test_days_may_have_a_column_each():
    people = [person("a", 5, **{"In? [Monday]": "No", "In? [Thursday]": "Yes"})]
    people += [person("b", 5, **{"In? [Monday]": "no", "In? [Thursday]": None})]
    assert plan(people).commutes.select("day", "status").rows() == [
        (date(2026, 3, 5), "drives"),
        (None, "invalid"),
    ]


def test_dates_come_from_the_sheet_the_option_or_the_calendar():
    dated = person("a", 5, arrive_by="2026-03-04 22:00", leave_at="2026-03-05 06:00")
    assert plan([dated], start=None).commutes.select("day", "leaves_work").row(0) == (
        date(2026, 3, 4),
        datetime(2026, 3, 5, 6),
    )
    assert plan([dated], start=None, days="mon").commutes["day"][0] == date(2026, 3, 2)
    assert plan([dated], start="2026-04-01").commutes["day"][0] == date(2026, 4, 1)
    day = plan([person("a", 5)], start=None).commutes["day"][0]
    assert day.weekday() == 0 and 0 <= (day - date.today()).days <= 7


def test_hours_stay_on_the_clock_when_it_changes():
    result = plan([person("a", 5)], start="2026-03-27", days="fri,mon", timezone="Europe/Berlin")
    assert [str(time)[11:] for time in result.commutes["at_work"]] == [
        "08:30:00+01:00",
        "08:30:00+02:00",
    ]


def test_options_fill_the_gaps_and_seats_stand_in_for_a_role(tmp_path):
    (tmp_path / "c.toml").write_text(f'work = "{at(0)}"\narrive-by = "8:30"\nleave_at = 17:00:00')
    people = [{"name": "a", "home": at(5), "seats": 0}, {"name": "b", "home": at(4), "seats": 1}]
    assert statuses(plan(people, config=tmp_path / "c.toml")) == {"a": "rides", "b": "drives"}


def test_bad_rows_are_named_and_the_rest_planned():
    people = [person("a", 5), person("a", 6), person("here", 0), person("c", 5, days="someday")]
    people += [person("d", 5, seats=-1), person("e", 5, work=None), person("f", 5, leave_at=None)]
    reasons = plan(people).commutes["reason"].to_list()
    words = ["line 1 too", "same place", "name the days", "whole number", "--work", "--leave-at"]
    assert reasons[0] is None
    assert [word for word, text in zip(words, reasons[1:], strict=True) if word not in text] == []


@pytest.mark.parametrize(
    ("people", "options", "message"),
    [
        ([], {}, "has no people"),
        ([person("a", 5, home="12 Mill Lane")], {}, "add --roads with an OpenStreetMap file"),
        ([person("a", 0)], {}, "No row can be used"),
        ([person("a", 5)], {"columns": {"hom": "x"}}, "did you mean 'home'"),
        ([person("a", 5)], {"columns": {"home": "x"}}, "no such column"),
        ([person("a", 5)], {"start": "soon"}, "give a date such as"),
    ],
)
def test_what_cannot_be_planned_is_refused_with_the_remedy(people, options, message):
    with pytest.raises(InputError, match=message):
        plan(people, **options)


def test_the_function_is_not_hidden_by_its_package():
    assert callable(jitney.carpool) and isinstance(plan([person("a", 5)]), jitney.CarpoolResult)


@pytest.mark.parametrize("text", ["My car is broken", "I sold my car", "Licence suspended"])
def test_a_car_that_is_out_of_use_is_no_offer(text):
    with pytest.raises(ValueError, match="write drive, ride or either"):
        answers.role(text)


def test_whom_to_avoid_is_taken_by_its_question_and_an_unknown_name_is_noted():
    title = "Is there anyone you would rather not ride with?"
    result = plan(form(**{title: ["Bob", "No one"]}), work=at(0))
    assert statuses(result)["Ann"] == "unserved"
    assert "no effect" not in " ".join(result.notes)
    result = plan(form(**{title: ["Bobby", "N/A"]}), work=at(0))
    assert "avoid has no effect for 'bobby' (line 1), as" in " ".join(result.notes)


def test_two_names_with_one_email_are_noted():
    result = plan(form(Email=["bo@example.com", "Bo@example.com"]), work=at(0))
    assert "lines 1 and 2 have one email" in " ".join(result.notes)


@pytest.mark.parametrize("option", ["flex", "max_detour"])
def test_an_option_of_a_few_seconds_is_noted(option):
    note = f"{option} is 30 seconds; for minutes, write 30m."
    assert note in plan([person("a", 5)], **{option: 30}).notes
    assert not [note for note in plan([person("a", 5)], **{option: 0}).notes if option in note]


def test_a_walk_of_a_few_seconds_is_noted():
    rider = jitney.Rider(origin=(50.0, 8.001), destination=(50.02, 8.001), earliest="08:00")
    result = jitney.match([rider], [jitney.Driver(origin=(50.0, 8.0))], max_walk=3)
    assert "max_walk is 3 seconds; for minutes, write 3m." in result.notes


def test_times_may_have_a_dot_unless_they_count_in_hours():
    for hours in (
        {"Start": ["8.30", "8:30"], "End": ["17.00"] * 2},
        {"Start": None, "End": None, "Hours": ["8.30-17.00"] * 2},
    ):
        assert statuses(plan(form(**hours), work=at(0))) == {"Ann": "rides", "Bob": "drives"}
    people = [person(f"p{n}", 5, arrive_by=t) for n, t in enumerate(["8.25", "8.5", *["9:00"] * 3])]
    assert plan(people).summary["invalid"] == 2


def test_no_preference_for_a_detour_is_the_usual_one():
    sheet = form(**{"How many extra minutes are OK?": ["10", "No preference"]})
    sheet.append(sheet[0] | {"Name": "Cem"})
    assert statuses(plan(sheet, work=at(0)))["Bob"] == "drives"


def test_a_persons_message_names_no_flag():
    message = plan([person("a", 5), person("b", 5, work=None)]).messages["b"]
    assert "your workplace is not given; fill it in.\n" in message


def test_the_help_says_what_a_carpools_handouts_are():
    text = CliRunner().invoke(app, ["carpool", "--help"]).output
    assert "calendar" in text and "drivers' sheets" not in text
