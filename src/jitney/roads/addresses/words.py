"""Splits names and addresses into words, and gives the spellings under which they are compared."""

import itertools
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from anyascii import anyascii

from jitney.roads.addresses import vocabulary
from jitney.roads.addresses.vocabulary import ABBREVIATIONS, ENDINGS, PARTICLES, STREET_TYPES

Words = tuple[str, ...]

_MOST_SPELLINGS = 48
_TOKEN = re.compile(r"(\d+)((?:st|nd|rd|th|er|ere|eme)\b)?|([a-z]+)(\.)?|([,;\n|()]| - )")
_SIGNS = str.maketrans("°º№#`´’", "    '''")  # noqa: RUF001
_DIGRAPHS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
_SHARP_S = re.compile(r"(.*)str(a[a-z]?e|ssae|aess)")
"""One slip at the ß of Straße is two at the ss that stands for it."""
_CONTRACTION = re.compile(r"\b([pcv])\.(zza|za|le|so)\b")


class Token(NamedTuple):
    word: str
    part: int
    """How many commas come before it."""
    dotted: bool = False
    ordinal: bool = False
    is_number: bool = False
    """Digits that are no ordinal."""


def tokens_of(text: str) -> list[Token]:
    """Runs of letters and of digits, in lower-case ASCII."""
    if not text.isascii():
        text = anyascii(unicodedata.normalize("NFC", text).translate(_SIGNS))
    text = _CONTRACTION.sub(r"\1\2", re.sub(r"['`]s\b", "s", text.lower()))
    tokens, part = [], 0
    for digits, ordinal, letters, dot, comma in _TOKEN.findall(text):
        if comma:
            part += 1
        else:
            tokens.append(
                Token(
                    digits or letters, part, bool(dot), bool(ordinal), bool(digits) and not ordinal
                )
            )
    return tokens


def words_of(text: str) -> Words:
    return tuple(token.word for token in tokens_of(text))


@lru_cache(1 << 16)
def key_of(words: Words) -> str:
    """The words run together, since people differ on spaces and hyphens. Numbers stay apart."""
    key = ""
    for word in words:
        key += f" {word}" if word[0] <= "9" and key[-1:].isdigit() else word
    return key


def written_forms(name: str) -> set[Words]:
    """A name of the map's, with its umlauts both ways and its own abbreviations written out."""
    forms: set[Words] = set()
    for text in {name, name.lower().translate(_DIGRAPHS)}:
        choices = (_long_forms(word) if len(word) > 1 else (word,) for word in words_of(text))
        forms.update(itertools.islice(itertools.product(*choices), _MOST_SPELLINGS))
    return forms - {()}


def spellings(words: Words, *, short_ending: bool = False) -> list[Words]:
    """What typed words may stand for, themselves first."""
    choices = [(w,) if w in vocabulary.LAST_ONLY else _long_forms(w) for w in words[:-1]]
    choices.append(_long_forms(words[-1]))
    if short_ending:
        choices[-1] += _long_endings(words[-1])
    return list(itertools.islice(itertools.product(*choices), _MOST_SPELLINGS))


@lru_cache(1 << 16)
def core_of(words: Words) -> tuple[Words, frozenset[str]]:
    """The words that tell a name from others, and what kinds of street it says it is."""
    core, types = [], set[str]()
    for word in words:
        if word in STREET_TYPES and not types:
            types.update(STREET_TYPES[word])
        elif word not in PARTICLES or (len(word) == 1 and word == words[-1]):
            core.append(vocabulary.SYNONYMS.get(word, word))
    return tuple(core), frozenset(types)


def loose_key(core: Words) -> str:
    """The same for any order of the words."""
    return key_of(tuple(sorted(core)))


@lru_cache(1 << 16)
def _long_forms(word: str) -> Words:
    if len(word) > 5 and word.endswith("str"):
        return (word, *(word[:-3] + ending for ending in ENDINGS["str"]))
    if sharp := _SHARP_S.fullmatch(word):
        return (word, sharp[1] + "strasse")
    return (word, *ABBREVIATIONS.get(word, ()))


@lru_cache(1 << 16)
def _long_endings(word: str) -> Words:
    return tuple(
        word[:-size] + ending
        for size in (3, 2, 1)
        if len(word) - size >= 3
        for ending in ENDINGS.get(word[-size:], ())
    )
