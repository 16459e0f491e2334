"""Pick one game's rows from a file that may hold several."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from .numbers import label
from .source import Source


class Selection:
    """Keeps the rows that `where` asks for, and refuses a file that mixes games or treatments."""

    def __init__(
        self,
        source: Source,
        where: Mapping[str, Any],
        find: Callable[[str], int],
        titles: list[str],
    ) -> None:
        self._source, self._titles = source, titles
        self._wanted = {find(column): label(str(value)) for column, value in where.items()}
        self._watched: dict[int, str] = {}
        self._watching: list[int] = []
        self._dropped = Counter[int]()

    def watch(self, column: int | None) -> None:
        """Rows must agree in this column, since one game is all that can be read at a time."""
        if column is not None and not self._wanted:
            self._watching.append(column)

    def __bool__(self) -> bool:
        return bool(self._wanted or self._watching)

    def keeps(self, row: int, cells: list[str]) -> bool:
        for column, value in self._wanted.items():
            if cells[column] != value and label(cells[column]) != value:
                self._dropped[column] += 1
                return False
        for column in self._watching:
            first = self._watched.setdefault(column, cells[column])
            if cells[column] != first and label(cells[column]) != label(first):
                title = self._titles[column]
                raise self._source.error(
                    f"{label(cells[column])!r} follows {label(first)!r}, so the file may mix games; "
                    f"pick one with where={{{title!r}: {label(first)!r}}}, or --where {title}={label(first)}",
                    row,
                    title,
                )
        return True

    def report(self) -> None:
        for column, count in self._dropped.items():
            title, value = self._titles[column], self._wanted[column]
            self._source.notes.append(f"Left out {count} row(s) whose {title} is not {value!r}.")
