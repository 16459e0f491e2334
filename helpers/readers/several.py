"""Several files as one table, with a column that says which file a row is from."""

from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path

from .frame import Layout
from .header import Header
from .source import MOST_ROWS, FileError, Row, Source, key

_STRIDE = MOST_ROWS + 1
"""Row r of file i, counted from 0, has the number ``i * _STRIDE + r``."""


class Sources(Source):
    """Stands for several files, so that errors and notes name the right one."""

    def __init__(self, parts: list[Source]) -> None:
        self.parts, self.path, self.notes = parts, parts[0].path, []
        self.format, self.decimal = parts[0].format, parts[0].decimal
        self.delimiter = ";" if any(part.delimiter == ";" for part in parts) else ""
        self.value_labels = {
            title: labels
            for title, labels in parts[0].value_labels.items()
            if all(part.value_labels.get(title, labels) == labels for part in parts)
        }
        stems = [Path(part.name.removesuffix(".gz")).stem for part in parts]
        self.names = stems if len(set(stems)) == len(stems) else [str(p.path) for p in parts]

    @property
    def name(self) -> str:
        return f"{self.path.name} and {len(self.parts) - 1} more file(s)"

    def error(self, cause: str, row: int | None = None, column: str | None = None) -> FileError:
        if not row:
            return FileError(self.name, cause, None, column)
        return self.parts[row // _STRIDE].error(cause, row % _STRIDE, column)

    def place(self, row: int) -> str:
        return f"{self.parts[row // _STRIDE].place(row % _STRIDE)} of {self.names[row // _STRIDE]}"

    def collect_notes(self) -> None:
        """Take over the files' own notes."""
        for name, part in zip(self.names, self.parts):
            for note in part.notes:
                is_shared = all(note in other.notes for other in self.parts)
                self.note(type(note)(f"{'Each file' if is_shared else name}: {note}"))


def joined(layouts: list[Layout]) -> Layout:
    """One layout with the columns of all. A file's rows are empty in the columns that it lacks."""
    first = layouts[0]
    if len(layouts) == 1:
        return first
    source = Sources([layout.header.source for layout in layouts])
    for layout, part in zip(layouts, source.parts):
        if layout.kind != first.kind:
            raise part.error(f"is of the kind {layout.kind!r}, but {source.path} is {first.kind!r}")

    positions = _positions([layout.header for layout in layouts])
    titles: dict[tuple[str, int], str] = {}
    for layout, own in zip(layouts, positions):
        for column, i in own.items():
            titles.setdefault(column, layout.header.titles[i])
    lacking = {
        i: part
        for own, part in zip(positions, source.parts)
        for i, column in enumerate(titles)
        if column not in own
    }

    def rows() -> Iterator[Row]:
        seen: dict[int, Source] = {}
        for i, (layout, own, part) in enumerate(zip(layouts, positions, source.parts)):
            pick = itemgetter(*(own.get(column, -1) for column in titles), -1)
            digest = 0
            for number, cells in layout.rows:
                picked = pick([*cells, ""])
                digest += hash("\t".join(picked))  # sums of tuples' hashes often coincide
                yield i * _STRIDE + number, [*picked[:-1], source.names[i]]
            if digest and seen.setdefault(digest, part) is not part:
                raise part.error(
                    f"holds the same data as {seen[digest].path}; give it only once. If they are "
                    "different groups of people, add a session column that tells them apart"
                )
        source.collect_notes()

    kind = type(first.header) if first.from_lab else Header
    header = kind(source, [*titles.values(), "file"], first.header.row)
    return first._replace(header=header, rows=rows(), several=True, lacking=lacking)


def _positions(headers: list[Header]) -> list[dict[tuple[str, int], int]]:
    """Each file's columns, under names that the files share, and numbered if a name is repeated.

    Letter case and punctuation count only where they tell a file's own columns apart.
    """
    alike = {key(title) for own in headers for title in own.titles if own.matches(title)[1:]}
    return [
        {
            (title if key(title) in alike else key(title), own.matches(title, True).index(i)): i
            for i, title in enumerate(own.titles)
        }
        for own in headers
    ]
