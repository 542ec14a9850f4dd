"""Finds the names that some typed words may mean."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from jitney.roads.addresses import vocabulary
from jitney.roads.addresses.words import Words, core_of, key_of, loose_key, spellings

EXACT, REWORDED, MISTYPED, SHORTENED, DOUBTFUL = range(5)
"""How far typed words are from a name. DOUBTFUL is a slip in a very short one."""

Matches = dict[int, int]
"""How far the words are from each thing that they may name."""

_LEAST_STEM = 4
"""With fewer letters than this, one that differs makes another name."""
_MOST_COMPARED, _MOST_SIMILAR = 50_000, 50
_DIGITS, _MARK = re.compile(r"\d+"), re.compile("[a-z]|[ivx]+")


class Names:
    """Each of `forms` is a name's words with spaces between, and names the thing beside it.

    `typed` names are those of streets, from which a word such as Road may be missing.
    """

    def __init__(self, forms: Iterable[str], things: Iterable[int], *, typed: bool = True) -> None:
        self._typed = typed
        self._things: dict[Words, list[int]] = defaultdict(list)
        for form, thing in zip(forms, things, strict=True):
            self._things[tuple(form.split())].append(thing)
        self._exact: dict[str, list[Words]] = defaultdict(list)
        self._loose: dict[str, list[tuple[Words, frozenset[str]]]] = defaultdict(list)
        for name in self._things:
            self._exact[key_of(name)].append(name)
            core, types = core_of(name)
            if core:
                self._loose[loose_key(core)].append((name, types))
        self.numbers = {word for name in self._things for word in name if word.isdigit()}
        """Those that are part of some name."""
        self.similar = lru_cache(1 << 12)(self._similar)
        self.spelt = lru_cache(1 << 16)(self._spelt)
        self.misspelt = lru_cache(1 << 16)(self._misspelt)

    def exactly(self, words: Words) -> Matches:
        self._add(found := Matches(), self._exact.get(key_of(words), ()), EXACT)
        return found

    def _spelt(self, words: Words) -> Matches:
        """Names as they are, abbreviated, in another order, or without their small words."""
        found: Matches = {}
        for spelling in spellings(words, short_ending=True):
            self._add(found, self._exact.get(key_of(spelling), ()), EXACT)
            core, types = core_of(spelling)
            self._add(found, self._of_type(loose_key(core), types), REWORDED)
        return found

    def _misspelt(self, words: Words, dotted: tuple[bool, ...]) -> Matches:
        """Names with one slip of the finger, with words cut short, or without a first name."""
        found: Matches = {}
        for spelling in spellings(words, short_ending=dotted[-1]):
            core, types = core_of(spelling)
            is_long = _stem_length(core) >= _LEAST_STEM
            for key in self._exact_slips.near(key_of(spelling)) if core else ():
                names = (name for name in self._exact[key] if _same_marks(spelling, name))
                self._add(found, names, MISTYPED if is_long else DOUBTFUL)
            if is_long and types:
                for key in self._loose_slips.near(loose_key(core)):
                    names = (n for n in self._of_type(key, types) if _same_marks(spelling, n))
                    self._add(found, names, SHORTENED)
            if len(spelling) > 1 or dotted[0]:
                self._add(found, self._cut_short(spelling, dotted), MISTYPED)
                self._add(found, self._by_surname(spelling, core, types), SHORTENED)
        return found

    def _similar(self, words: Words) -> list[int]:
        """Things whose names are too far from the words to be taken, but may be offered."""
        key, found = key_of(words), Matches()
        for spelling in spellings(words):
            others = self._loose.get(loose_key(core_of(spelling)[0]), ())
            self._add(found, (name for name, _ in others), EXACT)
        keys = self._starting(key[:2]) if len(self._keys) > 5000 else self._keys
        limit = min(len(key) // 4, 3)
        for near, *_ in process.extract(key, keys, scorer=OSA.distance, score_cutoff=limit):
            self._add(found, self._exact[near], EXACT)
        return list(found)[:_MOST_SIMILAR]

    def containing(self, words: Words) -> list[int]:
        """Things whose names have all these words, and more."""
        names = min((self._by_word.get(word, []) for word in words), key=len)[:_MOST_SIMILAR]
        self._add(found := Matches(), (name for name in names if {*words} <= {*name}), EXACT)
        return list(found)

    def completions(self, words: Words) -> Matches:
        """Things whose names start with the words (EXACT), or have words that do (REWORDED)."""
        found: Matches = {}
        for spelling in spellings(words):
            for key in self._starting(key_of(spelling)):
                self._add(found, self._exact[key], EXACT)
        longest = max(words, key=len)
        for word in _starting(self._words, longest):
            for name in self._by_word[word]:
                if all(any(own.startswith(typed) for own in name) for typed in words):
                    self._add(found, [name], REWORDED)
        return found

    def _add(self, found: Matches, names: Iterable[Words], distance: int) -> None:
        for name in names:
            for thing in self._things[name]:
                found[thing] = min(distance, found.get(thing, distance))

    def _of_type(self, key: str, types: frozenset[str]) -> Iterator[Words]:
        for name, own in self._loose.get(key, ()):
            if types & own or types == own or (self._typed and not (types and own)):
                yield name

    def _cut_short(self, words: Words, dotted: tuple[bool, ...]) -> Iterator[Words]:
        """As in Fr.-Ebert-Anlage, J Smith Road and Kaisaniemenr."""
        short = [dot or len(word) == 1 for word, dot in zip(words, dotted, strict=True)]
        longest = max(words, key=len)
        if not any(short) or len(longest) < _LEAST_STEM + 1:
            return
        rarest = min(
            (word for word in words if len(word) >= _LEAST_STEM),
            key=lambda word: len(self._by_word.get(word, ())),
        )
        for word in _starting(self._words, rarest):
            for name in self._by_word[word]:
                if (
                    len(name) == len(words)
                    and _same_marks(words, name)
                    and all(
                        own == typed or (cut and typed.isalpha() and own.startswith(typed))
                        for own, typed, cut in zip(name, words, short, strict=True)
                    )
                ):
                    yield name

    def _by_surname(self, words: Words, core: Words, types: frozenset[str]) -> Iterator[Words]:
        """Via Garibaldi is Via Giuseppe Garibaldi, but Park Road is not Hyde Park Road."""
        if core and words[0] in vocabulary.STREET_TYPES and len(core[-1]) >= _LEAST_STEM:
            for name in self._by_word.get(core[-1], ()):
                own, own_types = core_of(name)
                if own[-len(core) :] == core and len(own) <= len(core) + 2 and types & own_types:
                    yield name

    def _starting(self, start: str) -> list[str]:
        return _starting(self._keys, start)

    @cached_property
    def _keys(self) -> list[str]:
        return sorted(self._exact)

    @cached_property
    def _words(self) -> list[str]:
        return sorted(self._by_word)

    @cached_property
    def _by_word(self) -> dict[str, list[Words]]:
        names = defaultdict(list)
        for name in self._things:
            for word in set(name):
                names[word].append(name)
        return names

    @cached_property
    def _exact_slips(self) -> "Slips":
        return Slips(self._exact)

    @cached_property
    def _loose_slips(self) -> "Slips":
        return Slips(self._loose)


class Slips:
    """Finds keys with one letter added, dropped, changed or swapped: that leaves a half intact."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._by_half: dict[tuple[int, str], list[str]] = defaultdict(list)
        for key in keys:
            for half in self._halves(key, len(key)):
                self._by_half[half].append(key)

    def near(self, key: str) -> list[str]:
        keys: list[str] = []
        for length in range(len(key) - 1, len(key) + 2):
            for half in self._halves(key, length):
                keys += self._by_half.get(half, ())
        found = process.extract(key, keys, scorer=OSA.distance, score_cutoff=1, limit=None)
        return sorted({other for other, distance, _ in found if distance})

    @staticmethod
    def _halves(key: str, length: int) -> tuple[tuple[int, str], tuple[int, str]]:
        head = (length - 1) // 2
        return (length, key[:head]), (-length, key[head + 1 - length :])


def _starting(keys: list[str], start: str) -> list[str]:
    first = bisect_left(keys, start)
    return keys[first : min(bisect_left(keys, start + "~"), first + _MOST_COMPARED)]


def _stem_length(core: Words) -> int:
    stem = "".join(core)
    ending = next((end for end in vocabulary.COMPOUND_ENDS if stem.endswith(end)), "")
    return len(stem) - len(ending) + bool(ending)


def _same_marks(typed: Words, name: Words) -> bool:
    """5th Avenue is no slip for 6th Avenue, nor Pier A for Pier B, nor Albert I for Albert II."""
    if _DIGITS.findall(" ".join(typed)) != _DIGITS.findall(" ".join(name)):
        return False
    pairs = zip(typed, name, strict=True) if len(typed) == len(name) else [(typed[-1], name[-1])]
    return all(a == b or not (_MARK.fullmatch(a) and _MARK.fullmatch(b)) for a, b in pairs)
