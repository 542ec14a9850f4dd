"""Which columns of a sign-up sheet hold what: by their titles, else by a question's wording."""

import difflib
import re
import shlex
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.carpooling import answers
from jitney.carpooling.options import CarpoolSettings
from jitney.files import cells
from jitney.files.formats.tables import InputTable
from jitney.files.schema import address_columns, titles
from jitney.files.schema.choice import ColumnChoice
from jitney.files.schema.titles import key
from jitney.files.values import shown
from jitney.model.fields import expand, specs_of
from jitney.model.people import Driver, Rider

OF_RIDERS = ("tags", "needs", "avoid", "circle", "circle_only", "alone")
OF_DRIVERS = ("seats", "max_detour", "tolls", "min_pay_per_km")
ENDS = {"home": "origin", "work": "destination"}

PARTS = ("number", "line", "district", "postcode", "town", "state", "country")
"""Of an address in several columns, beside its street."""
_STEMS = {"home": ("home", "pickup"), "work": ("work", "office", "workplace", "school")}

TITLES: Mapping[str, tuple[str, ...]] = {
    "id": expand("id {employee,staff,person,student,member}{id,no,number}"),
    "name": expand("name fullname yourname employee person"),
    "first_name": expand("{first,given}name"),
    "last_name": expand("{last,family}name surname"),
    "email": expand("email emailaddress mail username"),
    "phone": expand("{phone,mobile,cell,telephone}{,number} tel"),
    **{
        f"{ours}_{axis}": specs_of(Rider)[f"{end}_{axis}"].aliases
        + (specs_of(Driver)[f"{end}_{axis}"].aliases if ours == "home" else ())
        for ours, end in ENDS.items()
        for axis in ("lat", "lon")
    },
    "home": expand("home origin"),
    "work": expand("work workplace destination"),
    **{f"{ours}_{part}": (ours + part,) for ours in ENDS for part in PARTS},
    "arrive_by": expand("arriveby arrive arrival arrivaltime"),
    "leave_at": expand("leaveat leave"),
    "role": ("role",),
    "days": expand("days {week,work,working,office}days day"),
    "date": ("date",),
    **{name: specs_of(Rider)[name].aliases for name in OF_RIDERS},
    **{name: specs_of(Driver)[name].aliases for name in OF_DRIVERS},
}

_OF_THE_FORM = re.compile(r"timestamp|zeitstempel|horodat|marca temporal|submit|complet|modified")
_CLOCK = r"(?i)(^|[ T])\d\d?([:h.][0-5]\d([^\d.,]|$)| ?[ap]\.?m\b)"
_WORDING = {
    "avoid": r"\b(any ?one|any ?body|who|whom|people|colleagues?)\b.*\b(not|t|never)\b.*"
    r"\b(share|ride|travel|drive|carpool|paired|matched)\b.*\bwith\b",
    "email": r"\be ?mail",
    "phone": r"phone|mobile|whatsapp",
    "arrive_by": r"arriv|\bstart|\bbegin|\bbe (at|in|on|there)\b|\bget (to|in)\b|\bin\b$|\bfrom$",
    "leave_at": r"\bleav|finish|\bend|\b(go|head|going|heading) (home|back)|depart|return|\bout$|"
    r"^(until|to)$|home time|(knock|clock) off",
    "max_detour": r"detour|diver[st]|deviat|\bextra\b|out of (your|the) way|longer|"
    r"additional (time|minutes)",
    "seats": r"\bseats?\b|passengers|how many (people|colleagues|others|riders|.*(take|carry))|"
    r"\b(places|spaces?|spots|room|capacity)\b.*\b(car|vehicle)\b|\b(car|vehicle) capacity|"
    r"\b(spare|free|empty) (places|spaces|spots)\b",
    "days": "",
    "role": r"driv|\bcar\b|\brole\b|\brid(e|er|ing)\b|\blift\b|passenger|vehicle|\bi am\b",
    "home_postcode": r"post(al)? ?code|\bzip\b",
    "home_town": r"\b(town|city|village|suburb)\b",
    "work": r"\b(work|workplace|office|site|campus|school|destination|building|branch|based)\b",
    "home": r"\b(home|live|living|address|residence)\b|pick(ed)? ?(you )?up|\bfrom\b|\bstart",
    "name": r"\bname\b|who are you",
}
"""In the order in which they are tried. A column is taken only if its answers fit too."""
_NOT = {
    "arrive_by": r"\bhome\b",
    "leave_at": r"(leave|leaving|depart\w*|from) (your |the )?(home|house)|\bfor (work|school)",
    "seats": r"\blives?\b|household|\bteam\b",
    "days": r"\b(not|cannot|t|off|away|unavailable|except|wfh)\b|remote|(from|at) home|home office",
    "work": r"\b(home|live)\b|\bfrom\b|how (do|far|long|often|many)|department|team",
    **dict.fromkeys(("home_postcode", "home_town"), r"address|street|where|work|office|school"),
    "home": r"how (do|far|long|often|many)",
    "name": r"user ?name|manager|street|company",
}
_AT_HOME = r"\bwfh\b|remote|work\w* (from|at) home|home office"
_WHAT = {
    "home": "where people live",
    "work": "where people work",
    "arrive_by": "when people must be at work",
    "leave_at": "when people leave work",
    "role": "who drives",
}
_NEVER_GUESSED = _WHAT | {"days": "on which days people travel", "seats": "how many a car takes"}
_LOOKS_LIKE = {
    "home": r"\p{L}|\d{3}",
    "work": r"\p{L}.*[\d,]|\d.*[\p{L},]",
    "seats": r"^\d$",
    "max_detour": r"(?i)\d ?(m|mins?|minut\w+)\b",
}
"""The answers of a column that is offered to the user without the backing of its title."""
_FOR_ALL = {"work": '"ADDRESS"', "arrive_by": "08:30", "leave_at": "17:00"}


def mapping_of(settings: CarpoolSettings) -> dict[str, str]:
    """The part of the `columns` option that is for the sign-up sheet."""
    mapping = {}
    for given, theirs in (settings.columns or {}).items():
        ours = given.strip().lower().replace("-", "_").removeprefix("people.")
        if ours in TITLES:
            mapping[ours] = theirs
        elif not ours.startswith("places."):
            close = difflib.get_close_matches(ours, TITLES, n=1)
            remedy = f"did you mean {close[0]!r}?" if close else f"use {', '.join(TITLES)}"
            raise InputError(f"columns maps {given!r}, which is no column of a carpool; {remedy}")
    return mapping


def recognises(mapping: Mapping[str, str], cell: str) -> bool:
    """Whether a cell may be a title, which tells the header from the rows above it."""
    return (
        titles.recogniser(TITLES, mapping)(cell) or cell.endswith("?") or key(cell) == "timestamp"
    )


def choose(table: InputTable, settings: CarpoolSettings) -> ColumnChoice:
    """Or stop with the flags to pass, for all that is missing at once."""
    mapping = mapping_of(settings)
    choice = ColumnChoice(table, "people", mapping, titles.find(table, TITLES, mapping))
    for ours, theirs in mapping.items():
        if theirs and key(choice.found.get(ours, "")) != key(theirs):
            raise choice.refusal(
                f"columns maps {ours} to {shown(theirs)}, but there is no such column; "
                f"use one of {titles.listed(table.frame.columns, 30)}"
            )
    found = choice.found
    title = None if "role" in mapping else found.get("role")
    if title and len(choice.sample(title)) > 2 and not _fits(choice, "role", title):
        del found["role"]  # Job titles.
    _take_hours(choice)
    for ours in _WORDING:
        if not _is_settled(choice, ours):
            _take_by_wording(choice, ours)
        if ours == "role":  # Before a part of an address can be taken for the whole.
            _take_address_parts(choice)
    _take_address_parts(choice)
    for part in ("home_postcode", "home_town"):
        if part in found and not _is_settled(choice, "home"):
            found["home"] = found.pop(part)
    _refuse_missing(choice, settings)
    return choice


def flag(ours: str, theirs: str) -> str:
    """In double quotes where those will do, as every system's terminal knows them."""
    pair = f"{ours}={theirs}"
    if shlex.quote(pair) == pair or re.search(r'["$`\\!%]', pair):
        return f"--columns {shlex.quote(pair)}"
    return f'--columns "{" ".join(pair.split())}"'


def day_columns(choice: ColumnChoice) -> dict[str, list[int]]:
    """Columns that each stand for one day, as in a form's grid: `Days [Monday]`."""
    found = {}
    for title in choice.unused():
        last = re.split(r"[\[(]", title.rstrip("]) "))[-1]
        if len(last) > 2 and _reads(answers.days, last) and len(answers.days(last)) == 1:
            found[title] = answers.days(last)
    return found if len(found) > 1 else {}


def asks_days_at_home(title: str) -> bool:
    words = _words(title)
    return bool(re.search(_AT_HOME, words)) and not re.search(r"\b(not|t|except|or)\b", words)


def left_over(choice: ColumnChoice) -> list[str]:
    """The unused columns, less those that a form adds itself."""
    return [title for title in choice.unused() if not _OF_THE_FORM.search(_words(title))]


def is_form(table: InputTable) -> bool:
    return any(_OF_THE_FORM.search(_words(title)) for title in table.frame.columns)


def _is_settled(choice: ColumnChoice, ours: str) -> bool:
    known = {*choice.found, *choice.mapping}
    return bool({ours, f"{ours}_lat"} & known) or (ours == "name" and "first_name" in known)


def _take_hours(choice: ColumnChoice) -> None:
    """A sheet's only column of times may give both, unless it asks for a span of just one."""
    ends = "arrive_by", "leave_at"
    named = [choice.found[ours] for ours in ends if ours in choice.found]
    timed = named + [title for title in _questions(choice) if choice.mostly(title, _CLOCK)]
    timed = timed or [t for t in _questions(choice) if re.search(r"hours|shift", _words(t))]
    if len(timed) == 1 and choice.mostly(timed[0], answers.HOURS):
        asks = [bool(re.search(_WORDING[ours], _words(timed[0]))) for ours in ends]
        if asks[0] == asks[1]:
            choice.found.update(dict.fromkeys(ends, timed[0]))


def _take_address_parts(choice: ColumnChoice) -> None:
    for end, stems in _STEMS.items():
        names = {"street": end} | {part: f"{end}_{part}" for part in PARTS}
        given = {part: choice.found[ours] for part, ours in names.items() if ours in choice.found}
        parts = address_columns.find_parts(
            choice.table.frame, _questions(choice), stems, bare=end == "home", given=given
        )
        for part, title in parts.items():
            if part in names and choice.mapping.get(names[part]) != "":
                choice.found[names[part]] = title


def _take_by_wording(choice: ColumnChoice, ours: str) -> None:
    fitting = [
        title
        for title in _questions(choice)
        if re.search(_WORDING[ours], _words(title))
        and not re.search(_NOT.get(ours, "$^"), _words(title))
        and _fits(choice, ours, title)
    ]
    if ours == "role":  # One that tells drivers from riders says more than a yes or no.
        telling = [t for t in fitting if not cells.is_yes_or_no(choice.sample(t))]
        fitting = telling or fitting or [t for t in _questions(choice) if _has_roles(choice, t)]
    if ours == "days" and not fitting and not day_columns(choice):
        fitting = [t for t in _questions(choice) if asks_days_at_home(t) and _names_days(choice, t)]
    if len(fitting) > 1 and ours in _NEVER_GUESSED:
        options = " or ".join(flag(ours, title) for title in fitting)
        raise choice.refusal(f"several columns may say {_NEVER_GUESSED[ours]}; add {options}")
    if fitting:
        choice.found[ours] = fitting[0]


def _questions(choice: ColumnChoice) -> list[str]:
    """The unused columns that have answers, less those that a form adds itself."""
    stamped = choice.first_unused(["completiontime"])
    return [
        title
        for title in left_over(choice)
        if not (stamped and key(title) == "starttime") and len(choice.sample(title))
    ]


def _fits(choice: ColumnChoice, ours: str, title: str) -> bool:
    def mostly(read: Callable[[str], Any]) -> bool:
        sample = choice.sample(title)
        return 2 * cells.each(sample, partial(_reads, read), pl.Boolean).values.sum() > len(sample)

    if ours in ("arrive_by", "leave_at"):
        return choice.mostly(title, _CLOCK)
    if ours == "role":
        return mostly(answers.role) and not choice.mostly(title, r"^\d+$")
    if ours == "days":
        return mostly(answers.days)
    if ours in ("seats", "max_detour"):
        return choice.mostly(title, r"(?i)\d|^(one|two|three|four)$")
    if ours == "avoid":  # Most answer it with no.
        return not cells.is_yes_or_no(choice.sample(title))
    if ours in ("email", "phone"):
        return choice.mostly(title, "@" if ours == "email" else r"\d")
    is_text = not (choice.mostly(title, r"@|\d:\d\d") or cells.is_yes_or_no(choice.sample(title)))
    return is_text and not mostly(answers.days)


def _names_days(choice: ColumnChoice, title: str) -> bool:
    """Many may answer that there are none."""
    answered = choice.sample(title).to_list()
    readable = sum(_reads(answers.days_at_home, text) for text in answered)
    return 2 * readable > len(answered) and any(_reads(answers.days, text) for text in answered)


def _has_roles(choice: ColumnChoice, title: str) -> bool:
    """Whatever the question: nearly all answer it, in words about cars, and not all alike."""
    sample = choice.sample(title)
    roles = cells.each(sample, answers.role, pl.String).values.drop_nulls()
    return (
        _is_answered(choice, title)
        and 5 * len(roles) >= 4 * len(sample)
        and roles.n_unique() > 1
        and choice.mostly(title, f"(?i){_WORDING['role']}")
        and not choice.mostly(title, r"\d")  # 12 Mill Drive.
    )


def _is_answered(choice: ColumnChoice, title: str) -> bool:
    return 2 * len(choice.sample(title)) >= max(map(len, map(choice.sample, _questions(choice))))


def guesses(choice: ColumnChoice, ours: str) -> list[str]:
    """The unused columns whose answers look as those of `ours` do."""
    found = [
        title
        for title in _questions(choice)
        if _fits(choice, ours, title) and choice.mostly(title, _LOOKS_LIKE.get(ours, ""))
    ]
    if ours in ENDS:
        found = [title for title in found if _is_answered(choice, title)]
        found = [title for title in found if not choice.mostly(title, _LOOKS_LIKE["max_detour"])]
        found.sort(key=lambda title: not choice.mostly(title, r"\d"))
    return found


def _reads(read: Callable[[str], Any], text: str) -> bool:
    try:
        read(text)
    except ValueError:
        return False
    return True


def _refuse_missing(choice: ColumnChoice, settings: CarpoolSettings) -> None:
    found, lines, offered = choice.found, [], set[str]()
    for ours, what in _WHAT.items():
        if ours in found or {f"{ours}_lat", f"{ours}_lon"} <= found.keys():
            continue
        if getattr(settings, ours, None) or (ours == "role" and choice.mapping.get(ours) == ""):
            continue
        likely = [title for title in guesses(choice, ours) if title not in offered]
        offered.update(likely[:1])
        remedy = f"add {flag(ours, likely[0] if likely else 'ITS TITLE')}"
        remedy = f"if it is {shown(likely[0]) if likely else 'in the sheet'}, {remedy}"
        if ours in _FOR_ALL:
            remedy += f"; or for everyone alike, --{ours.replace('_', '-')} {_FOR_ALL[ours]}"
        elif ours == "role":
            remedy += f"; or if everyone can both drive and ride, {flag('role', '')}"
        if ours != "role" or likely or re.search(_WORDING["role"], _unused_words(choice)):
            lines.append(f"- {ours}, {what}: {remedy}")
    if lines:
        listed = titles.listed(choice.table.frame.columns, 30)
        text = "\n".join(["no column was recognised for", *lines, f"Its columns are {listed}"])
        raise choice.refusal(text)


def _unused_words(choice: ColumnChoice) -> str:
    return " ".join(map(_words, _questions(choice)))


def _words(title: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).casefold()))
