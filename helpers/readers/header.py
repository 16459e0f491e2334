"""Find a table in a file: its header, its columns by name, and its rows."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice

from .rows import Reading, readings
from .source import FileError, Row, Source, clean, key

Missing = Callable[[list[str], list[list[str]]], list[str]]
"""Given a row and the rows below it, what it lacks to be the header; empty if nothing."""

HEADER_WITHIN = 50
"""The header is looked for in this many rows."""


class NoHeader(FileError):
    """No row has the titles that were looked for."""


class Header:
    """The titles of columns. A name finds its column whatever its letter case and punctuation."""

    sheet = ""
    sheets: Sequence[str] = ()

    def __init__(self, source: Source, titles: list[str], row: int = 0) -> None:
        self.source, self.titles, self.row = source, titles, row
        self._columns: dict[str, list[int]] = {}
        for i, name in enumerate(titles):
            self._columns.setdefault(key(name), []).append(i)

    def matches(self, name: str, exact: bool = False) -> list[int]:
        """The columns that `name` may mean. If `exact`, one that is spelled so wins."""
        found = self._columns.get(key(name), [])
        return [i for i in found if exact and self.titles[i] == clean(name)] or found

    def find(self, *names: str, exact: bool = False) -> int | None:
        """The position of the first of `names` that the header has."""
        found = next(filter(None, (self.matches(name, exact) for name in names)), [])
        if len(found) > 1:
            cause = f"{len(found)} columns have this name"
            raise self.source.error(cause, self.row, self.titles[found[0]])
        return found[0] if found else None

    def column(self, *names: str, exact: bool = False) -> int:
        """As `find`, for a column that must be there."""
        position = self.find(*names, exact=exact)
        if position is None:
            cause = f"the header lacks {names[0]}; it has {listed(self.titles)}"
            raise self.source.error(cause, self.row)
        return position


class FileTable(Header):
    """The first table whose header one of the `tests` accepts. Its rows can be read once.

    The tests are tried in turn. With `or_likeliest`, the row with most names is the last resort.
    `above` and `below` hold the file's first rows on each side of the header. `all_titles` has the
    empty ones at its end too. A DataFrame or a Stata file `has_own_titles`, so nothing is
    looked for.
    """

    def __init__(self, source: Source, *tests: Missing, or_likeliest: bool = False) -> None:
        self.has_own_titles = source.format in ("frame", "dta")
        within = 1 if self.has_own_titles else HEADER_WITHIN
        heads = [_Head(reading, within) for reading in readings(source)]
        for test in tests:
            accepted = ((head, i) for head in heads if (i := head.find(test)) is not None)
            if found := list(islice(accepted, 1 if source.format == "text" else None)):
                break
        else:
            found = [_likeliest(source, heads, None if or_likeliest else tests[-1])]
        if len(found) > 1:
            sheets = [head.reading.sheet for head, _ in found]
            raise source.error(f"the sheets {sheets} each hold such a table; name one, by `sheet=`")

        [(head, position)] = found
        if head.fault:
            raise head.fault
        source.delimiter, self.sheet = head.reading.delimiter, head.reading.sheet
        self.sheets = [each.reading.sheet for each in heads if each.reading.sheet]
        row, titles = head.rows[position][0], list(head.cleaned[position])
        self.all_titles = titles.copy()
        while titles and not titles[-1]:
            titles.pop()
        super().__init__(source, titles, row)
        self.above, self.below = head.cleaned[:position], head.cleaned[position + 1 :]
        self._rows = chain(head.rows[position + 1 :], head.reading.rows)
        if len(self.sheets) > 1:
            source.note(f"Read the sheet {self.sheet!r}, of {self.sheets}; `sheet=` names another.")
        if position:
            source.note(f"Skipped {position} row(s) above the header, row {row}.")

    def __iter__(self) -> Iterator[Row]:
        """The rows below the header, without its repeats. `clean` the cells that are used."""
        width, last, short, is_first = len(self.titles), self.titles[-1], 0, True
        for number, cells in self._rows:
            if is_first and self.source.delimiter and len(cells) < width and cells[-2:] == ["", ""]:
                short = len(cells)  # a program may name more columns than it ever fills
            if len(cells) == short:
                cells += [""] * (width - short)
            elif short and list(map(clean, cells[:width])) != self.titles:
                cause = f"has {len(cells)} field(s), but the rows above it have {short}"
                raise self.source.error(cause, number)
            elif len(cells) != width:
                cells = self._fitted(number, cells)
            repeats = cells[-1].strip() == last and list(map(clean, cells)) == self.titles
            if self.has_own_titles or not repeats:
                is_first = False
                yield number, cells
        if self.sheet in self.source.sheets_with_hidden_rows:
            self.source.doubt("Hidden rows were read too. To leave them out, use `where=`.")
        if is_first:
            raise self.source.error("has no rows below its header", self.row)

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        """A row at the header's width. In text, another width may mean that its cells shifted."""
        width = len(self.titles)
        if not self.source.delimiter:
            return [*cells, *[""] * width][:width]
        if len(cells) < width or "".join(cells[width:]).strip():
            raise self.source.error(
                f"has {len(cells)} field(s), {listed(cells, 15)}, but the header has {width}. Each "
                "column needs a name, and between commas a decimal comma needs quotes",
                number,
            )
        return cells[:width]


def lacking(cells: list[str], *columns: Sequence[str]) -> list[str]:
    """Which of `columns` the row lacks. Each column is a list of the names it may have."""
    keys = set(map(key, cells))
    return [names[0] for names in columns if keys.isdisjoint(map(key, names))]


def listed(cells: Sequence[int | str], most: int = 30) -> str:
    """Values for a message."""
    shown = ", ".join(repr(cell[:40] if isinstance(cell, str) else cell) for cell in cells[:most])
    return shown + (", ..." if len(cells) > most else "")


class _Head:
    """The first rows of a reading. A `fault` among them matters only if it is the right one."""

    def __init__(self, reading: Reading, within: int) -> None:
        self.reading, self.fault = reading, None
        self.rows: list[Row] = []
        try:
            self.rows.extend(islice(reading.rows, HEADER_WITHIN))
        except FileError as fault:
            self.fault = fault
        self.cleaned = [list(map(clean, cells)) for _, cells in self.rows]
        self._candidates = self.cleaned[:within]

    def lacks(self, test: Missing) -> Iterator[list[str]]:
        return (test(cells, self.cleaned[i + 1 :]) for i, cells in enumerate(self._candidates))

    def find(self, test: Missing) -> int | None:
        return next((i for i, lacks in enumerate(self.lacks(test)) if not lacks), None)


def _likeliest(source: Source, heads: list[_Head], test: Missing | None) -> tuple[_Head, int]:
    """The row with most names. Given a `test`, that is an error, which says what it lacks."""
    rows = [
        (len(lacks), -len({c for c in cells if any(map(str.isalpha, c))}), i, head, lacks)
        for head in heads
        for i, (cells, lacks) in enumerate(zip(head.cleaned, head.lacks(test or (lambda *_: []))))
        if any(cells)
    ]
    if not rows:
        empty = source.error(f"holds no table. {' '.join(source.notes)}")
        raise next((head.fault for head in heads if head.fault), empty)
    *_, i, head, lacks = min(rows, key=lambda row: row[:3])
    if test:
        raise NoHeader(
            *source.error(
                f"the header lacks {', '.join(lacks)}; this row comes nearest to being one, "
                f"with {listed(head.cleaned[i])}",
                head.rows[i][0],
            ).args
        )
    return head, i
