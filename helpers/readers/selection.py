"""Pick one game's rows from a file that may hold several."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np

from .numbers import label
from .source import Source


class Selection:
    """Keeps the rows that `where` asks for. It is false if there is nothing to check.

    The kept rows must agree in each `watched` column that `where` does not name, since a
    change there may mean another game. `find` gives a column's position among `titles`.
    """

    def __init__(
        self,
        source: Source,
        where: Mapping[str, Any],
        find: Callable[[str], int],
        titles: list[str],
        watched: Iterable[int | None] = (),
    ) -> None:
        self._source, self._titles, self._label = source, titles, cache(label)
        self._wanted = {
            find(column): [label(str(value)) for value in np.atleast_1d(values)]
            for column, values in where.items()
        }
        self._watched = [i for i in watched if i is not None and i not in self._wanted]
        self._first: dict[int, str] = {}
        self._dropped = Counter[int]()

    def __bool__(self) -> bool:
        return bool(self._wanted or self._watched)

    def keeps(self, row: int, cells: list[str]) -> bool:
        for column, values in self._wanted.items():
            if self._label(cells[column]) not in values:
                self._dropped[column] += 1
                return False
        for column in self._watched:
            value = self._label(cells[column])
            if value != (first := self._first.setdefault(column, value)):
                title = self._titles[column]
                raise self._source.error(
                    f"{value!r} follows {first!r}, so the file may mix games; list the values to "
                    f"keep, as in where={{{title!r}: [{first!r}]}}, or --where {title}={first}",
                    row,
                    title,
                )
        return True

    def report(self) -> None:
        for column, count in self._dropped.items():
            title, values = self._titles[column], " or ".join(map(repr, self._wanted[column]))
            self._source.notes.append(f"Left out {count} row(s) whose {title} is not {values}.")
