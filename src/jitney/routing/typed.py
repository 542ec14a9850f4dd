"""Record types: a class of annotated fields gives both a NumPy dtype and what mypy sees.

The class is generic. With plain numbers it describes one record, as a kernel reads it. With arrays
it describes many, and an instance has a column for each field.
"""

from collections.abc import Callable
from operator import itemgetter, setitem
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, Self, TypeVar, overload

import numba
import numpy as np
from numpy.typing import NDArray

from jitney.roads.base import Ints

Int = TypeVar("Int")
Real = TypeVar("Real")
Flag = TypeVar("Flag")
Bools = NDArray[np.bool_]
R = TypeVar("R")

_PLAIN: dict[Any, type] = {Int: np.int64, Real: np.float64, Flag: np.bool_}


class Array(Protocol[R]):
    """An array of records, in a kernel."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: int | tuple[int, int], /) -> R: ...
    @overload
    def __getitem__(self, index: slice | tuple[int, slice], /) -> "Array[R]": ...
    def __setitem__(self, index: int, record: R, /) -> None: ...


class _Column:
    """Finds a field's column at its first use, and leaves it with the instance."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, records: "Record | None", kind: type) -> Any:
        if records is None:
            return self
        column = records.__dict__[self._name] = records.rows[self._name]
        return column


class _One(np.void):  # type: ignore[misc]
    """One record outside a kernel. `np.record` is far slower to find a field."""

    __slots__ = ()


def _field(name: str) -> property:
    return property(itemgetter(name), lambda record, value: setitem(record, name, value))


class Record:
    """A field's annotation may carry a narrower NumPy type, and the value that it starts with."""

    dtype: ClassVar[np.dtype[Any]]
    _blank: ClassVar[NDArray[Any]]
    _bytes: ClassVar[np.dtype[Any]]
    rows: NDArray[Any]
    """The array, for kernels."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        fields = {}
        for name, hint in cls.__annotations__.items():
            kind, start = getattr(hint, "__metadata__", None) or (_PLAIN[hint], 0)
            if numba.config.DISABLE_JIT and issubclass(kind, np.integer):
                kind = np.int64  # Uncompiled, narrow numbers would overflow.
            fields[name] = np.dtype(kind), start
            setattr(cls, name, _Column(name))
            setattr(_One, name, _field(name))
        names = sorted(fields, key=lambda name: -fields[name][0].itemsize)
        packed = np.dtype([(name, fields[name][0]) for name in names], align=True)
        cls.dtype = np.dtype((_One, packed), align=True)
        cls._bytes = np.dtype(f"V{cls.dtype.itemsize}")
        cls._blank = np.array([tuple(fields[name][1] for name in names)], cls.dtype)

    def __init__(self, rows: NDArray[Any]) -> None:
        self.__dict__["rows"] = rows

    @classmethod
    def blank(cls, *shape: int) -> Self:
        """Records with each field at its first value."""
        if shape == (1,):  # `take` gives up Python's lock, which a service must then wait for.
            return cls(cls._blank.view(cls._bytes).copy().view(cls.dtype))
        return cls(cls._blank.take(np.zeros(shape, np.int64)))

    @classmethod
    def empty(cls, count: int) -> NDArray[Any]:
        """An array for a kernel to fill. Given the records' own type, NumPy would clear it."""
        return np.empty(count, cls._bytes).view(cls.dtype)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> Self:
        """A view for a slice, and a copy for row numbers or a mask."""
        return type(self)(self._raw[index].view(self.dtype))

    def __setitem__(self, index: Any, records: Self) -> None:
        self._raw[index] = records._raw

    def copy(self) -> Self:
        return type(self)(self._raw.copy().view(self.dtype))

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    @property
    def _raw(self) -> NDArray[Any]:  # NumPy would copy records field by field.
        return self.rows.view(self._bytes)

    if not TYPE_CHECKING:

        def __setattr__(self, name: str, values: Any) -> None:
            getattr(self, name)[...] = values


C = TypeVar("C", bound=Record)


class Store(Generic[C]):
    """Records that come and go. Rows keep their numbers, and freed ones are used again."""

    def __init__(self, blank: Callable[[int], C]) -> None:
        self._room = blank(16)
        self._free: Ints = np.empty(0, np.int64)
        self.used = self._room[:0]
        """Good until the next `add`. Freed rows are blank."""

    def add(self, records: C) -> Ints:
        """Keep some records, and return their rows."""
        rows, self._free = self._free[: len(records)], self._free[len(records) :]
        if len(rows) < len(records):
            start, end = len(self.used), len(self.used) + len(records) - len(rows)
            if end > len(self._room):
                self._room = records.blank(max(end + 1024, len(self._room) * 3 // 2))
                self._room[:start] = self.used
            self.used, rows = self._room[:end], np.append(rows, np.arange(start, end))
        self.used[rows] = records
        return rows

    def free(self, rows: Ints) -> None:
        self.used[rows] = self.used.blank(1)
        self._free = np.append(rows, self._free)

    def keep_only(self, rows: Ints) -> None:
        """Start again with these rows, numbered from 0."""
        self._room = self.used = self.used[rows]
        self._free = self._free[:0]

    def __deepcopy__(self, memo: object) -> "Store[C]":
        twin = Store(self.used.blank)
        twin._room = twin.used = self.used.copy()
        twin._free = self._free
        return twin


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """All the numbers of some ranges, one range after another."""
    ends = np.cumsum(sizes, dtype=np.int64)
    return np.arange(ends[-1] if len(ends) else 0) + (starts - ends + sizes).repeat(sizes)
