"""Small records of any kind, such as keys and the roster, all of which are held in memory."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Protocol, TypeVar

from pydantic import TypeAdapter

T = TypeVar("T")
_adapter: Any = functools.cache(TypeAdapter)


def parse(kind: type[T], record: Any) -> T:
    """A record from its stored JSON."""
    return _adapter(kind).validate_python(record)


class Document(Protocol):
    """A frozen dataclass, stored under its `KIND` and its field names."""

    KIND: ClassVar[str]

    @property
    def id(self) -> str: ...


D = TypeVar("D", bound=Document)


class Shelf:
    """Its changes are stored together with the ledger's of the same moment."""

    def __init__(self, stored: Iterable[tuple[str, Any]] = ()) -> None:
        self.changes: dict[str, Document | None] = {}
        """By the row's id, which is the kind, a colon and the record's id. None removes it."""
        self._records: dict[str, dict[str, Any]] = defaultdict(dict)
        self._parsed: set[str] = set()
        for row, record in stored:
            kind, _, name = row.partition(":")
            self._records[kind][name] = record

    def all(self, kind: type[D]) -> Mapping[str, D]:
        """The records of a kind, by id."""
        records = self._records[kind.KIND]
        if kind.KIND not in self._parsed:
            records.update({name: parse(kind, record) for name, record in records.items()})
            self._parsed.add(kind.KIND)
        return records

    def get(self, kind: type[D], name: str) -> D | None:
        return self.all(kind).get(name)

    def put(self, record: Document) -> None:
        self._records[record.KIND][record.id] = self.changes[f"{record.KIND}:{record.id}"] = record

    def remove(self, kind: type[Document], name: str) -> None:
        self._remove(kind.KIND, name)

    def remove_about(self, field: str, person: str) -> int:
        """Remove the records of every kind whose `field` names a person. Gives their number."""
        about = [
            (kind, name)
            for kind, records in self._records.items()
            for name, record in records.items()
            if person
            == (record.get(field) if isinstance(record, dict) else getattr(record, field, None))
        ]
        for kind, name in about:
            self._remove(kind, name)
        return len(about)

    def take_changes(self) -> dict[str, Document | None]:
        """All that changed since the last call."""
        changes, self.changes = self.changes, {}
        return changes

    def _remove(self, kind: str, name: str) -> None:
        if self._records[kind].pop(name, None) is not None:
            self.changes[f"{kind}:{name}"] = None
