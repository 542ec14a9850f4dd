"""The addresses that a run can look up: those of its map, and then its geocoder's."""

import re
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from jitney._errors import InputError
from jitney.roads.addresses.found import Found, Refused, unpinned

if TYPE_CHECKING:
    from jitney.roads.addresses.gazetteer import Gazetteer

_MOST_REMEMBERED = 200_000
_SAME_STREET_M = 5000
_NO_ADDRESS = re.compile(r"[\W\d_]*|(?s:.{300,})")


class AddressBook:
    """Nothing is read, imported or asked before the first look-up. Threads may share it."""

    def __init__(self, map_file: Path | None, geocoder: str | None, rate: float) -> None:
        self._map_file, self._lock = map_file, threading.Lock()
        self._opened: Gazetteer | None = None
        self._remembered: dict[str, Found | Refused] = {}
        self._geocoder = None
        if geocoder is not None:
            from jitney.roads.addresses.geocoder import Geocoder

            self._geocoder = Geocoder(geocoder, rate)

    def find(self, texts: Sequence[str]) -> dict[str, Found | Refused]:
        """The geocoder is asked only for what the map lacks, or has no house number for."""
        if len(self._remembered) > _MOST_REMEMBERED:
            self._remembered = {}
        remembered = self._remembered
        found = {
            text: self._offline(text) for text in dict.fromkeys(texts) if text not in remembered
        }
        if self._geocoder:
            asked = [text for text, own in found.items() if _may_be_bettered(text, own)]
            for text, answer in self._geocoder.find(asked).items() if asked else ():
                found[text] = _better(found[text], answer)
        remembered.update(found)
        return {text: remembered[text] for text in texts}

    def suggest(self, text: str, most: int) -> list[Found]:
        """From the map alone: geocoders forbid a request for each key that is pressed."""
        from jitney.roads.addresses.suggestions import suggest

        gazetteer = self.gazetteer()
        return suggest(gazetteer, text, most) if gazetteer else []

    def gazetteer(self) -> "Gazetteer | None":
        with self._lock:
            if self._opened is None and (path := self._map_file):
                from jitney.roads.addresses.atlas import Atlas
                from jitney.roads.addresses.gazetteer import Gazetteer
                from jitney.roads.addresses.index import open_index

                try:
                    self._opened = Gazetteer(Atlas(open_index(path)), path.name)
                except OSError as error:
                    raise InputError(
                        f"the roads {str(path)!r} cannot be opened ({error.strerror}); give a "
                        "map's file, such as town.osm.pbf"
                    ) from None
            return self._opened

    def _offline(self, text: str) -> Found | Refused:
        if gazetteer := self.gazetteer():
            return gazetteer.find(text)
        return unpinned(text) or Refused(
            "which is no address; correct it, or give coordinates", absent=True
        )


def _may_be_bettered(text: str, own: Found | Refused) -> bool:
    from jitney.roads.addresses.vocabulary import NO_PLACES

    if (
        _NO_ADDRESS.fullmatch(text)
        or unpinned(text)
        or re.sub(r"\W", "", text.lower()) in NO_PLACES
    ):
        return False
    if isinstance(own, Refused):
        return own.absent
    return own.precision == "street" and any(map(str.isdigit, text))


def _better(own: Found | Refused, answer: Found | Refused) -> Found | Refused:
    if isinstance(own, Found):
        from jitney.roads.addresses.geometry import meters

        if isinstance(answer, Found) and answer.precision == "house":
            return answer if meters(own[:2], answer[:2]) < _SAME_STREET_M else own
        return own
    return own if isinstance(answer, Refused) and answer.absent and own.candidates else answer
