"""Find a table in a file: its header, its columns by name, and its rows."""

from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import chain, islice

from .rows import Reading, readings
from .source import FileError, Row, Source, clean, key

Missing = Callable[[list[str], list[list[str]]], list[str]]
"""Given a row and the rows below it, what it lacks to be the header; empty if nothing."""

HEADER_WITHIN = 50
"""The header is looked for in this many rows."""


class NoHeader(FileError):
    """No row has the titles that were looked for. `lacks` lists what the nearest row lacks."""

    lacks: Sequence[str] = ()


class Header:
    """The titles of columns. A name finds its column whatever its letter case and punctuation."""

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
            close = get_close_matches(names[0], self.titles, 1)
            raise self.source.error(
                f"the header lacks {names[0]}; it has {listed(self.titles)}"
                + "".join(f". The nearest is {title!r}" for title in close),
                self.row,
            )
        return position


class FileTable(Header):
    """The first table whose header one of the `tests` accepts. Its rows can be read once.

    The tests are tried in turn. With `or_likeliest`, the row with most names is the last resort.
    `above` and `below` hold the file's first rows on each side of the header. A DataFrame or a
    Stata file `has_own_titles`, so nothing is looked for.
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
            raise source.error(
                f"the sheets {sheets} each hold such a table; name one, as in `sheet={sheets[0]!r}`"
            )

        [(head, position)] = found
        if head.fault:
            raise head.fault
        source.delimiter, self.sheet = head.reading.delimiter, head.reading.sheet
        self.sheets = [each.reading.sheet for each in heads if each.reading.sheet]
        row, titles = head.rows[position][0], list(head.cleaned[position])
        self._fields = len(titles)
        while titles and not titles[-1]:
            titles.pop()
        super().__init__(source, titles, row)
        self.above, self.below = head.cleaned[:position], head.cleaned[position + 1 :]
        self._rows = chain(head.rows[position + 1 :], head.reading.rows)
        if len(self.sheets) > 1:
            source.note(f"Read the sheet {self.sheet!r}, of {self.sheets}; `sheet=` names another.")
        if position:
            source.note(f"Skipped {position} row(s) above the header, row {row}.")

    def keep_unnamed(self) -> None:
        """Read the columns without a name at the header's end too."""
        self.titles += [""] * (self._fields - len(self.titles))

    def __iter__(self) -> Iterator[Row]:
        """The rows below the header. Cells are as written: `clean` those that are used."""
        width, repeats, count = len(self.titles), 0, 0
        last, short = self.titles[-1], 0
        may_repeat = not self.has_own_titles
        for number, cells in self._rows:
            if (
                not count
                and self.source.delimiter
                and len(cells) < width
                and cells[-2:] == ["", ""]
            ):
                short = len(cells)  # a program may name more columns than it ever fills
            if short and len(cells) == short:
                cells += [""] * (width - short)
            elif short and list(map(clean, cells[:width])) != self.titles:
                cause = f"has {len(cells)} field(s), but the rows above it have {short}"
                raise self.source.error(cause, number)
            elif len(cells) != width:
                cells = self._fitted(number, cells)
            if may_repeat and cells[-1].strip() == last and list(map(clean, cells)) == self.titles:
                repeats += 1
                continue
            count += 1
            yield number, cells
        if short:
            self.source.note(f"Every row ends before the column {self.titles[short]}.")
        for column, title in enumerate(self.titles):
            self.source.merged_rows[title] = self.source.merged_cells.get((self.sheet, column), [])
        if self.sheet in self.source.sheets_with_hidden_rows:
            self.source.doubt("Hidden rows were read too. To leave them out, use `where=`.")
        if repeats:
            self.source.note(f"Skipped {repeats} repeat(s) of the header.")
        if not count:
            raise self.source.error("has no rows below its header", self.row)

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        """A row at the header's width. In text, another width may mean that its cells shifted."""
        width = len(self.titles)
        if not self.source.delimiter:
            return [*cells, *[""] * width][:width]
        beyond = "".join(cells[width:]).strip()
        if len(cells) < width or (beyond and len(cells) != self._fields):
            hint = (
                "; a decimal comma needs quotes" if beyond and self.source.delimiter == "," else ""
            )
            raise self.source.error(
                f"has {len(cells)} field(s), {listed(cells, 15)}, but the header has {width}{hint}",
                number,
            )
        if beyond:
            raise self.source.error(f"has {beyond!r} in a column without a name; name it", number)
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
        self.reading, self._within = reading, within
        self.rows: list[Row] = []
        self.fault: FileError | None = None

    @cached_property
    def cleaned(self) -> list[list[str]]:
        try:
            self.rows.extend(islice(self.reading.rows, HEADER_WITHIN))
        except FileError as fault:
            self.fault = fault
        return [[clean(cell) for cell in cells] for _, cells in self.rows]

    def lacks(self, test: Missing) -> Iterator[list[str]]:
        above = self.cleaned[: self._within]
        return (test(cells, self.cleaned[i + 1 :]) for i, cells in enumerate(above))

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
        empty = source.error(" ".join(["holds no table.", *dict.fromkeys(source.notes)]))
        raise next((head.fault for head in heads if head.fault), empty)
    *_, i, head, lacks = min(rows, key=lambda row: row[:3])
    if test:
        cause = (
            f"the header lacks {', '.join(lacks)}; this row comes nearest to being one, "
            f"with {listed(head.cleaned[i])}"
        )
        error = NoHeader(*source.error(cause, head.rows[i][0]).args)
        error.lacks = lacks
        raise error
    return head, i
