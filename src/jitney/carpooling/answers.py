"""The answers of a sign-up form, as people word them. A reader raises ValueError with a remedy."""

import re

from jitney.files import values
from jitney.files.traffic import weekdays

DRIVE, RIDE, EITHER = "drive", "ride", "either"

_NOT = r"\b(no|not|don't|dont|can't|cant|cannot|won't|without|never|unable)\b"
_EITHER = (
    r"\b(either|both|any|flexible|whichever|whatever|turns|alternate|rotate|no preference|"
    r"(shar|split)\w* (the )?driving|(don't|do not) (mind|care)( driving)?$|"
    r"beides|egal|les deux|ambos|beide)\b"
)
_OFFER = (
    r"\b(offer|giv|provid)\w* (\w+ )?(ride|lift)s?\b|\b(tak|carry)\w* (\w+ )?(passenger|rider)s"
)
_ASKS = (
    r"\b((need|want|seek|looking)\w*( for)? (a driver|(some|any)(one|body)( \w+){0,2} drives?)|"
    r"(be|being|get|getting) (driven|picked up)|drives? me)\b"
)
_IF_NEED_BE = r"\bif (needed|necessary|need be|i must|i have to)|in a pinch"
_OUT_OF_USE = r"\b(broke\w*|sold|repair\w*|garage|off the road|unavailable|suspended|expired)\b"
_DRIVES = r"\b(driv\w*|offer\w*|need (my|the) car|fahrer\w*|conduct\w*|chauffeur)\b|司机"
_RIDES = r"\b(rid(e|es|er|ing)|lift|passenger|request|mitfahr\w*|passag\w*|pasajer\w*)\b|乘客"
_CAR = r"\b(car|vehicle|licen[cs]e)\b"
_TIME = r"\d\d?(?:[:h.]\d\d)?(?: ?[ap]\.?m\b\.?)?"
_UNTIL = "-|\N{EN DASH}|to|until|bis"
HOURS = rf"(?i)(?:^|[ (])({_TIME}) ?(?:{_UNTIL}) ?({_TIME})(?:$|[ )])"
"""Both times in one answer, as in "Early (6:00 - 14:00)"."""
_COUNTS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight")
_FOREIGN_DAYS = (
    "montag lundi lunes maandag maanantai segunda",
    "dienstag di mardi martes dinsdag tiistai terça",
    "mittwoch mi mercredi miércoles woensdag keskiviikko quarta",
    "donnerstag do jeudi jueves donderdag torstai quinta",
    "freitag vendredi viernes vrijdag perjantai sexta",
    "samstag samedi sábado zaterdag lauantai",
    "sonntag so dimanche domingo zondag sunnuntai",
)
_IN_ENGLISH = {
    word: day
    for day, words in zip(("mo", "tu", "we", "th", "fr", "sa", "su"), _FOREIGN_DAYS, strict=True)
    for word in words.split()
}


def role(text: str, question: str = "") -> str:
    """Yes answers "Can you drive?", unless the `question` asks whether they need a ride."""
    text = values.tidy(text).casefold().replace("_", " ")
    if re.search(rf"{_NOT}(?! mind)( \w+){{0,2}} (passengers|riders)\b", text):
        raise ValueError("write drive or ride; to drive alone, write drive and give 0 seats")
    text = re.sub(_ASKS, "need a ride", re.sub(_OFFER, "drive", text))
    clauses = re.split(r"[,;.]|\b(?:but|and|so|though)\b| - ", text)
    if any(re.search(rf"{_CAR}.*{_OUT_OF_USE}|{_OUT_OF_USE}.*{_CAR}", c) for c in clauses):
        raise ValueError("write drive, ride or either")
    if re.search(rf"\b(can|could|will)( drive)? ({_IF_NEED_BE})", text) and "driv" in text:
        return EITHER
    if any(re.search(rf"{_NOT}(?! mind| need).*({_CAR}|\bdriv(e|ing)\b)", c) for c in clauses):
        return RIDE
    if re.search(_EITHER, text) and not re.search(r"\b(both|either) (ways?|directions?)\b", text):
        return EITHER
    if any(re.search(rf"{_NOT}(?! mind).*({_RIDES})", clause) for clause in clauses):
        return DRIVE
    first = re.split(r"\W+", text)[0]
    says = values.switch(first) if first in values.SWITCHES else None
    if says is not None and re.search(rf"(need|want|like|look).*({_RIDES})", question.casefold()):
        return RIDE if says else DRIVE
    has_car = says or bool(re.search(_CAR, text))
    drives, rides = re.search(_DRIVES, text), re.search(_RIDES, text)
    if rides:
        return EITHER if drives or has_car else RIDE
    if says is False:
        return RIDE
    if drives:
        return EITHER if re.search(rf"{_IF_NEED_BE}|sometimes", text) else DRIVE
    if has_car:
        return EITHER
    raise ValueError("write drive, ride or either")


def days(text: str) -> list[int]:
    """Monday as 0 and so on. Every day is each of Monday to Friday."""
    text = values.tidy(text).casefold()
    usual, *away = re.split(r"\b(?:except(?: for)?|but(?: not)?|not)\b(?: on\b)?", text, maxsplit=1)
    if away:
        off = re.sub(r"\bn?or\b|\)", ",", away[0])
        if left := sorted({*days(usual.strip(" ,(") or "daily")} - {*days(off)}):
            return left
        raise ValueError("name the days, such as mon-fri or sat;sun")
    if re.fullmatch(r"(every|each|all)( ?(week|work))? ?days?|daily|all( week)?|all five", text):
        return [*range(5)]
    text = re.sub(r"\b(through|thru|bis)\b", "to", re.sub(r"\bonly\b", "", text))
    if not re.search(r"\w", text):
        raise ValueError("name the days, such as mon-fri or sat;sun")
    return sorted(weekdays(re.sub(r"\w+", lambda word: _IN_ENGLISH.get(word[0], word[0]), text)))


def days_at_home(text: str) -> list[int]:
    none = re.fullmatch(r"no(ne)?( days?)?|never|n/?a|-+|i (don't|do not)", values.tidy(text), re.I)
    return [] if none else days(text)


def seats(text: str) -> str:
    """The number in "3 seats", "three" or "4+"; the lesser of "2-3". Others stay as they are."""
    plain = values.tidy(text).casefold()
    if plain in _COUNTS:
        return str(_COUNTS.index(plain))
    found = re.fullmatch(
        r"(?:up to )?(\d+) ?(\+|or more|(-|or) ?\d+|[a-z ]*(seat|passenger|people)s?)", plain
    )
    return found[1] if found else "0" if plain == "none" else text


def detour(text: str, unit: str = "") -> str | None:
    """The duration in "Up to 10 minutes" or "5-10 min". A bare number gains the `unit`."""
    if re.fullmatch(r"no preference|any|(i )?(don't|do not) (mind|care|know)", text.casefold()):
        return None
    most = r"^(up to|max(imum|\.)?|at most|about|less than|under|<=?|≤) ?"
    plain = re.sub(rf"{most}|^\d+ ?({_UNTIL}) ?(?=\d)|(?<=\d)\+", "", text.casefold())
    return "0m" if plain in ("none", "no detour") else plain + unit * plain.isdigit()
