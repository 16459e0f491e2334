"""A table's columns as arrays of codes, so that each distinct text is read once."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any

import numpy as np
import pandas as pd

from ..games.checks import Array
from .numbers import UNCALCULATED, Numbers, label, quantity
from .source import MOST_CELLS, MOST_ROWS, FileError, Row, Source

MANY = 100
"""A column with more distinct texts than this is kept only if it was asked for."""

_NO_VALUE = (
    "holds a formula without a stored value. Open the file in a spreadsheet program, let it "
    "recalculate, and save it"
)
_CELLS_AT_ONCE = 4096  # few enough to stay in the processor's cache


@dataclass(frozen=True)
class Column:
    """Row ``rows[i]`` of the file holds ``texts[codes[i]]``. Texts stand in order of appearance."""

    source: Source
    title: str
    texts: list[str]
    codes: Array
    rows: Array

    def __getitem__(self, kept: Array) -> "Column":
        codes, used = pd.factorize(self.codes[kept])
        return replace(self, texts=[self.texts[i] for i in used], codes=codes, rows=self.rows[kept])

    def labelled(self) -> "Column":
        """With one `label` for texts such as ``1`` and `` 1.0``."""
        recode, texts = pd.factorize(np.array(list(map(label, self.texts)), object))
        return replace(self, texts=list(texts), codes=recode.astype(self.codes.dtype)[self.codes])

    def unlabelled(self) -> "Column":
        """With Stata's numbers in place of their value labels."""
        numbers = {text: number for number, text in self.value_labels.items()}
        return replace(self, texts=[numbers.get(text, text) for text in self.texts])

    @property
    def value_labels(self) -> dict[str, str]:
        return self.source.value_labels.get(self.title, {})

    def numbers(self) -> Numbers:
        return Numbers(self.source, self.texts)

    def positions(self, values: Iterable[Any], shortest: int = 0) -> Array:
        """Each row's position among the `values` that the user or the game gives; else -1.

        The same text matches first. Otherwise numbers and dates match by value, and words of at
        least `shortest` letters match whatever their letter case and their final dot.
        """

        def loosely(text: str, numbers: Numbers | None = None) -> Any:
            value = quantity(text, numbers)
            if value is not None:
                return value
            return (text.casefold().rstrip(".") or text) if len(text) >= shortest else text

        exact: dict[str, int] = {}
        loose: dict[Any, int] = {}
        for i, value in enumerate(values):
            for text in self._spellings(value):
                exact.setdefault(text, i)
                if loose.setdefault(loosely(text), i) != i:
                    loose[loosely(text)] = -1  # it fits two values
        numbers = self.numbers()
        return self.map(
            lambda t: exact[t] if t in exact else loose.get(loosely(t, numbers), -1), int
        )

    def named(self, values: Sequence[Any]) -> Array:
        """As `positions`, for the names of treatments, where ``a`` and ``A`` may be two."""
        found = self.positions(values, shortest=3)
        for i in range(len(values)):
            spellings = self[found == i].texts
            if len(spellings) > 1:
                self.source.doubt(
                    f"In the column {self.title}, {' and '.join(spellings[:6])} were read as one "
                    "value. If they are different names, rename one of them in the file."
                )
        return found

    def _spellings(self, value: Any) -> list[str]:
        """In a Stata file, a number and its value label stand for each other."""
        text, labels = label(str(value)), self.value_labels
        if text not in labels.values():
            return [text, labels.get(text, text)]
        return [text, *(n for n in labels if labels[n] == text and n not in labels.values())]

    def joined(self, other: "Column") -> "Column":
        """One column that says what both say."""
        codes = combined(self.codes, other.codes)
        pairs = zip(self.codes[at := firsts(codes)], other.codes[at])
        texts = [f"{self.texts[i]} {other.texts[j]}".strip() for i, j in pairs]
        return replace(self, title=f"{self.title},{other.title}", texts=texts, codes=codes)

    def map(self, read: Callable[[str], Any], dtype: Any = None) -> Array:
        """Each row's value. A ValueError is reported with the first row that causes it."""
        values: list[Any] = []
        try:
            values.extend(map(read, self.texts))
        except ValueError as error:
            row = self.rows[(self.codes == len(values)).argmax()]
            raise self.source.error(str(error), int(row), self.title) from None
        return np.array(values, dtype)[self.codes]

    def among(self, texts: Collection[str]) -> Array:
        return self.map(lambda text: text in texts, bool)

    def filled(self) -> "Column":
        """Itself, if no cell is empty."""
        if "" in self.texts:
            raise self.error(self.among([""]), "is empty")
        return self

    def error(self, wrong: Array, cause: str) -> FileError:
        """The fault of the first row that is `wrong`."""
        first = wrong.argmax()
        text = self.texts[self.codes[first]]
        cause = f"{text[:40]!r} {cause}" if text else cause
        return self.source.error(cause, int(self.rows[first]), self.title)

    def refuse_repeats(self, keys: Array, cause: str) -> None:
        """Stop where a key comes again. `cause` has ``{}`` for the row where it stood first."""
        if (again := repeats(keys)).any():
            earlier = self.rows[(keys == keys[again.argmax()]).argmax()]
            raise self.error(again, cause.replace("{}", self.source.place(earlier), 1))


def gather(
    source: Source,
    titles: Sequence[str],
    rows: Iterable[Row],
    wanted: Collection[int],
    spare: Collection[int] = (),
) -> dict[int, Column]:
    """The `wanted` columns, and all others with few texts, by position. Texts are as written.

    A formula without a value stops the reading in a wanted column, unless that is a `spare` one.
    """
    seen = {i: defaultdict[str, int](count().__next__) for i in range(len(titles))}
    codes: dict[int, list[Array]] = {i: [] for i in seen}
    numbers: list[Array] = []
    rows, width, total = iter(rows), len(titles), 0
    size = max(64, _CELLS_AT_ONCE // width)
    while True:
        places: list[int] = []
        cells: list[str] = []  # one flat list: a list of rows would keep the garbage collector busy
        for place, own in islice(rows, size):
            places.append(place)
            cells += own
        if not places:
            break
        total += len(places)
        if total > MOST_ROWS or total * width > MOST_CELLS:
            raise source.error(f"passes the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells")
        numbers.append(np.array(places))
        for i in list(seen):
            found = np.fromiter(map(seen[i].__getitem__, cells[i::width]), np.int32, len(places))
            codes[i].append(found.astype(np.uint8) if len(seen[i]) <= 256 else found)
            if len(seen[i]) > MANY and i not in wanted:
                del seen[i], codes[i]
    if not numbers:
        raise source.error(f"no decisions are left to count. {' '.join(source.notes)}")
    at = np.concatenate(numbers)
    columns = {
        i: Column(source, titles[i], list(seen[i]), np.concatenate(codes.pop(i)), at) for i in seen
    }
    for i, column in columns.items():
        if UNCALCULATED in seen[i]:
            row = int(at[column.among([UNCALCULATED])][0])
            if i in wanted and i not in spare:
                raise source.error(_NO_VALUE, row, column.title)
            source.doubt(f"In {source.place(row)}, {column.title} {_NO_VALUE}.")
    return columns


def combined(first: Array, *more: Array) -> Array:
    """One code, counted from 0 in order of appearance, for each combination of codes."""
    codes = pd.factorize(first)[0].astype(np.int64)
    for other in more:
        codes = pd.factorize(codes * (int(other.max(initial=0)) + 1) + other)[0]
    return codes


def repeats(*codes: Array) -> Array:
    """Whether each row's combination of codes stood in an earlier row."""
    return pd.Index(combined(*codes)).duplicated()


def firsts(codes: Array) -> Array:
    """Where each code first stands."""
    return np.unique(codes, return_index=True)[1]


def follows(codes: Array, keys: Array) -> bool:
    """Whether rows with the same key always have the same code."""
    some = np.zeros(int(keys.max()) + 1, codes.dtype)
    some[keys] = codes
    return bool((some[keys] == codes).all())
