"""Says what the rest of an address is, once some of its words are taken for a street or a place."""

import re
from dataclasses import dataclass, field

from jitney.roads.addresses import vocabulary
from jitney.roads.addresses.atlas import Atlas, shape_of
from jitney.roads.addresses.layout import REGION
from jitney.roads.addresses.names import MISTYPED, Matches
from jitney.roads.addresses.vocabulary import NUMBER_SIGNS, NUMBER_SUFFIXES, UNITS
from jitney.roads.addresses.words import key_of, tokens_of

_LONGEST_TOWN = _LONGEST_POSTCODE = 6
_POSTCODE = re.compile(
    r"\d{5,9}|[a-z]{1,2}\d[a-z\d]?\d[a-z]{2}|\d{4}[a-z]{2}|[a-z]\d[a-z]\d[a-z]\d|[a-z]{1,3}\d{4,5}"
)
_LEAST_MISTYPED_TOWN = 5
_MOST_CHARACTERS, _MOST_WORDS = 300, 30


@dataclass
class Rest:
    number: int | None = None
    suffix: str = ""
    towns: list[tuple[Matches, bool]] = field(default_factory=list)
    """The areas that each named town may be, and whether a region has that name too."""
    postcode: str = ""
    unknown: list[tuple[int, int]] = field(default_factory=list)
    """Where each run of words that mean nothing here starts and ends."""
    cut: bool = False
    """Whether such words touch the name, which is then only a part of what was meant."""


class Parser:
    """For one text."""

    def __init__(self, atlas: Atlas, text: str) -> None:
        tokens = tokens_of(text[:_MOST_CHARACTERS])
        self.is_cut_short = len(text) > _MOST_CHARACTERS or len(tokens) > _MOST_WORDS
        self.atlas, self.tokens = atlas, tokens[:_MOST_WORDS]
        self.words = tuple(token.word for token in self.tokens)
        self._postcodes: dict[tuple[int, int], int] = {}
        self._rests: dict[tuple[int, int], Rest] = {}

    def rest(self, start: int, end: int) -> Rest:
        """What surrounds the name that runs from `start` to before `end`."""
        if (start, end) in self._rests:
            return self._rests[start, end]
        rest = self._rests[start, end] = Rest()
        after, before = self._number_after(end), self._number_before(start)
        if after and before:  # 12 High Street #4; or 3, High Street 12; or 00100 Main 12.
            touches = self._joined(end - 1, end), self._joined(before[0] - 1, start)
            may_be_postcode = len(self.words[before[1]]) > 3 and self._postcode_at(before[1], start)
            after = None if touches[1] and not (touches[0] and may_be_postcode) else after
        if after:
            end, rest.number, rest.suffix = after
        elif before:
            start, rest.number, rest.suffix = before[1:]
        self._explain(0, start, rest)
        self._explain(end, len(self.words), rest)
        for first, last in rest.unknown:
            rest.cut |= (
                last == start and not (before and not after) and self._joined(last - 1, last)
            )
            rest.cut |= first == end and not after and self._joined(first - 1, first)
        return rest

    def whole(self) -> Rest:
        """What the text says if it names no street or place at all."""
        self._explain(0, len(self.words), rest := Rest())
        return rest

    def _number_after(self, at: int) -> tuple[int, int, str] | None:
        """Where it ends, the number, and its suffix."""
        at += self._word(at) in NUMBER_SIGNS
        if not self._is_number(at) or len(self.words[at]) > 4:
            return None
        size = self._postcode_at(at, len(self.words))
        if size and (len(self.words[at]) == 4 or self._known_postcode(at, at + size)):
            return None
        has_suffix = self._is_suffix(at + 1) and self._joined(at, at + 1)
        return at + 1 + has_suffix, int(self.words[at]), self.words[at + 1] if has_suffix else ""

    def _number_before(self, end: int) -> tuple[int, int, int, str] | None:
        """Where it ends and starts, the number, and its suffix."""
        at = end - 1 - self._is_suffix(end - 1)
        if not self._is_number(at) or len(self.words[at]) > 5 or self._word(at - 1) in UNITS:
            return None
        if at and self._known_postcode(at, at + 1):
            return None
        return end, at, int(self.words[at]), self.words[at + 1] if at + 1 < end else ""

    def _explain(self, at: int, end: int, rest: Rest) -> None:
        while at < end:
            size = (
                self._take_postcode(at, end, rest)
                or self._take_town(at, end, rest, mistyped=False)
                or self._is_filler(at, end, rest)
                or self._take_town(at, end, rest, mistyped=True)
            )
            if not size:
                grows = rest.unknown and rest.unknown[-1][1] == at and self._joined(at - 1, at)
                rest.unknown.append((rest.unknown.pop()[0] if grows else at, at + 1))
            at += size or 1

    def _take_postcode(self, at: int, end: int, rest: Rest) -> int:
        if size := self._postcode_at(at, end):
            code = "".join(self.words[at : at + size])
            rest.postcode = rest.postcode or code
        return size

    def _postcode_at(self, at: int, end: int) -> int:
        """How many words it has, or 0."""
        if not (self.words[at].isdigit() or (len(self.words[at]) < 4 and self._is_number(at + 1))):
            return 0
        if (at, end) not in self._postcodes:
            self._postcodes[at, end] = self._postcode_size(at, end)
        return self._postcodes[at, end]

    def _postcode_size(self, at: int, end: int) -> int:
        lasts = [
            n for n in range(min(end, at + _LONGEST_POSTCODE), at, -1) if self._joined(at, n - 1)
        ]
        for last in lasts:
            if self._known_postcode(at, last):
                return last - at
        for last in reversed(lasts):
            code = "".join(self.words[at:last])
            if self.words[at] in UNITS or self._known_postcode(at + 1, last):
                break
            if len(code) > 3 and shape_of(code) in self.atlas.postcode_shapes:
                return last - at
            numbers = sum(word.isdigit() for word in self.words[at:last])
            if _POSTCODE.fullmatch(code) and (numbers == 1 or not code.isdigit()):
                return last - at
        return 0

    def _known_postcode(self, at: int, end: int) -> bool:
        code = "".join(self.words[at:end])
        # A spreadsheet drops the zeros in front of a number.
        padded = code.zfill(5) if code.isdigit() and not self._joined(at - 1, at) else code
        return len(code) > 2 and not self.atlas.postcodes.keys().isdisjoint((code, padded))

    def _take_town(self, at: int, end: int, rest: Rest, *, mistyped: bool) -> int:
        towns = self.atlas.towns
        for last in range(min(end, at + _LONGEST_TOWN), at, -1):
            if self.words[at][0] <= "9" or not self._joined(at, last - 1):
                continue
            words = self.words[at:last]
            is_region = key_of(words) in self.atlas.regions
            if not mistyped:
                areas = towns.spelt(words)
            elif len(key_of(words)) >= _LEAST_MISTYPED_TOWN:
                near = towns.misspelt(words, (False,) * len(words))
                areas = {area: far for area, far in near.items() if far == MISTYPED}
            else:
                continue
            if key_of(words) in self.atlas.countries:  # Malta is also one of its islands.
                areas = {n: far for n, far in areas.items() if self.atlas.area_kinds[n] != REGION}
            # York is not New York.
            if areas and not (
                rest.unknown and rest.unknown[-1][1] == at and self._joined(at - 1, at)
            ):
                rest.towns.append((areas, is_region))
                return last - at
            if is_region:
                return last - at
        return 0

    def _is_filler(self, at: int, end: int, rest: Rest) -> int:
        """A flat, a floor and the like, which change nothing."""
        word, before, after = self.words[at], self._word(at - 1), self._word(at + 1)
        if word.isdigit():
            return not self.tokens[at].ordinal or after in UNITS
        if word in self.atlas.postcode_heads or word in vocabulary.POSTAL_WORDS:
            return True
        if word in UNITS or word in NUMBER_SIGNS:
            return before.isdigit() or before in UNITS or after.isdigit() or len(after) == 1
        if len(word) == 1 or word in NUMBER_SUFFIXES:
            return before.isdigit() or before in UNITS or (after.isdigit() and at + 1 < end)
        return word in vocabulary.PARTICLES and bool(
            self._take_town(at + 1, end, Rest(), mistyped=False)
        )

    def _word(self, at: int) -> str:
        return self.words[at] if 0 <= at < len(self.words) else ""

    def _is_number(self, at: int) -> bool:
        return 0 <= at < len(self.tokens) and self.tokens[at].is_number

    def _is_suffix(self, at: int) -> bool:
        word = self._word(at)
        return (len(word) == 1 and word.isalpha()) or word in NUMBER_SUFFIXES

    def _joined(self, first: int, last: int) -> bool:
        """Whether both words are there, with no comma between."""
        inside = first >= 0 and last < len(self.tokens)
        return inside and self.tokens[first].part == self.tokens[last].part
