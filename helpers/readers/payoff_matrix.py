"""A two-player game as a matrix, with two payoffs per cell, or with the row player's alone."""

import re
import warnings
from collections.abc import Collection, Iterator
from functools import cache
from typing import Any

import numpy as np

from ..games import expressions
from ..games.game import Game
from .columns import gather
from .header import FileTable
from .numbers import Numbers, quantity
from .source import Row, Source, clean

_NUMBER_LIKE = re.compile(r"[x?]|[^a-df-z]*\d[^a-df-z]*", re.IGNORECASE)
_BARE = re.compile(r"[-+\u2212]?[\d.]+,\d+")  # one amount, or two payoffs
_ONE_A_CELL = (
    "has one payoff per cell. Say what the column player gets, by `symmetric=True` or "
    "`zero_sum=True`, or write both payoffs, as in '10, 8'"
)


def is_header(cells: list[str], below: list[str], kind: str | None) -> bool:
    labels = [cell for cell in cells if cell]
    if len(cells) < 3 or len(below) < 3 or len(labels) < 2 or any(map(_is_pair, labels)):
        return False
    if any(map(_is_pair, below)) or sum(map(_is_named_pair, below)) > 1:
        return True
    entries = [cell for cell in below[1:] if _is_entry(cell)]
    likely = bool(kind) or any(map(_NUMBER_LIKE.fullmatch, entries))
    return likely and len(entries) > 1 and sum(map(bool, below)) >= len(labels) + (not cells[0])


def read(table: FileTable, names: Collection[str] | None, kind: str | None) -> Game:
    """`kind` is "symmetric" or "zero_sum" for a matrix of one payoff per cell."""
    source = table.source
    table.titles = table.all_titles  # the labels may stand in a last column without a title
    columns = [*gather(source, table.titles, _rows(table), range(len(table.titles))).values()]
    cells = [column.map(clean, object).tolist() for column in columns]
    paired = _is_paired(source, cells, kind)
    side, paid = _find_payoffs(table, cells, paired)
    source.check_game_size([len(cells[side]), len(paid)])

    above = gather(source, [""], ((table.row, [table.titles[i]]) for i in paid), [0])[0]
    labels = []
    for column in (columns[side], above):
        own = column.labelled().filled()
        own.refuse_repeats(own.codes, "is an action that stands twice")
        labels.append(own.texts)

    split = cache(_two if paired else lambda cell: [cell])
    parts = np.array([columns[i].map(split, object) for i in paid])
    entry = cache(Numbers(source, parts.flat, names).entry)
    entries = [columns[i].map(lambda cell: [*map(entry, split(cell))], object) for i in paid]
    payoffs = np.array(entries).T  # by player, row and column
    if paired:
        return Game(*payoffs.tolist(), actions=labels)
    return _completed(table, payoffs[0], labels, kind)


def _rows(table: FileTable) -> Iterator[Row]:
    """A huge matrix is refused while it is read. One title may stand over the labels."""
    width = sum(map(bool, table.titles)) - 1
    for count, row in enumerate(table, 1):
        table.source.check_game_size([count, width])
        yield row


def _is_paired(source: Source, columns: list[list[str]], kind: str | None) -> bool:
    """Whether a cell holds two payoffs. A bare ``3,50`` does not say, so the user may have to."""
    cells = [cell for column in columns for cell in column]
    bare = list(filter(_BARE.fullmatch, cells))
    has_names = any(all(map(_is_named_pair, column)) for column in columns[1:])
    if has_names or any(map(_is_pair, {*cells} - {*bare})):
        return True
    if not bare:
        return False
    if source.decimal:
        return source.decimal == "."

    question = (
        f"{bare[0]!r} could be two payoffs or one amount; say `decimal='.'` for two, or "
        "`decimal=','` for one"
    )
    if _makes_usual_game(bare):
        if kind:  # the user said that a cell holds one payoff
            raise source.error(question)
        return True
    if kind:
        return False
    # No payoff is written 05. And where semicolons part the cells, 3,50 is the usual amount.
    in_cents = source.delimiter == ";" and all(re.fullmatch(r"\d,\d\d", cell) for cell in bare)
    if in_cents or re.search(r",0\d", " ".join(bare)):
        raise source.error(question)
    if source.delimiter != ",":
        warnings.warn(f"{source.name}: {question}. It was read as two.", stacklevel=5)
    return True


def _makes_usual_game(bare: list[str]) -> bool:
    """Whether the bare cells, read as two payoffs, look like a symmetric or a constant-sum game."""
    first, second = np.array(
        [[quantity(part) for part in cell.split(",")] for cell in bare], float
    ).T
    return len(bare) > 3 and (sorted(first) == sorted(second) or np.ptp(first + second) == 0)


def _find_payoffs(
    table: FileTable, columns: list[list[str]], paired: bool
) -> tuple[int, list[int]]:
    """The column of the row player's actions, and those of the payoffs."""
    titles = table.titles
    free = [i for i, column in enumerate(columns) if any(column) and not any(map(_is_pair, column))]
    if not free:
        raise table.source.error("has no column with the row player's actions", table.row)
    side = next((i for i in free if not titles[i]), free[0])

    def is_paid(i: int) -> bool:
        """Every column with a title or an entry must hold payoffs, unless it holds remarks."""
        if not any(columns[i]):
            return bool(titles[i])
        if i not in free or re.search(r"\d", "".join(columns[i])):  # remarks have no digits
            return True
        if paired:
            return all(map(_is_named_pair, columns[i]))
        if set(columns[side]) <= set(titles):  # both players have the same actions
            return titles[i] in columns[side]
        return titles[i] in columns[side] or all(map(_is_entry, columns[i]))

    if not (paid := [i for i in range(len(titles)) if i != side and is_paid(i)]):
        raise table.source.error("has no column of payoffs", table.row)
    return side, paid


def _completed(table: FileTable, own: Any, labels: list[list[str]], kind: str | None) -> Game:
    """The game in which the row player has the payoffs `own`."""
    rows, columns = labels
    if kind is None:
        raise table.source.error(_ONE_A_CELL, table.row)
    if _NUMBER_LIKE.fullmatch(table.titles[0]):
        raise table.source.error("needs action labels above and beside the payoffs", table.row)
    if kind == "zero_sum":
        lost = [
            [f"-({u})" if isinstance(u, str) else -u if u == u else "-x" for u in row]
            for row in own.tolist()
        ]
        return Game(own.tolist(), lost, actions=labels)
    if set(rows) == set(columns):
        return Game.symmetric(own[:, [columns.index(name) for name in rows]].tolist(), rows)
    if len(rows) != len(columns) or set(rows) & set(columns):
        raise table.source.error(
            f"is not symmetric: the rows are {rows[:15]}, and the columns {columns[:15]}"
        )
    return Game.symmetric(own.tolist(), labels)


def _split(cell: str) -> list[str]:
    """Cut at the strongest separator there is, so that decimal commas survive."""
    text = clean(cell)
    inner = text.strip("()[] ")
    if re.search("[()]", inner):  # brackets of an expression: only an outer pair may go
        inner = text[1:-1] if re.fullmatch(r"\((?:[^()]|\([^()]*\))*\)|\[.*\]", text) else text
    for separator in (r"[;|]", r",\s", r"\s*,\s*" if inner.count(",") == 1 else r"\s+", r"\s+"):
        if len(parts := re.split(separator, inner)) > 1:
            return parts
    return [inner]


def _two(cell: str) -> list[str]:
    if len(parts := _split(cell)) != 2:
        raise ValueError(f"{clean(cell)!r} is not two payoffs, as in '10, 8' or '2,5; x'")
    return parts


def _is_pair(cell: str) -> bool:
    parts = _split(cell)
    return len(parts) == 2 and all(_NUMBER_LIKE.fullmatch(part.strip()) for part in parts)


def _is_named_pair(cell: str) -> bool:
    """Two payoffs that may hold names. A space alone does not part those, nor a decimal comma."""
    parts = _split(cell)
    parted = re.search(r"[;|]|(?<!\d),|,(?!\d)", cell)
    return bool(parted) and len(parts) == 2 and all(map(_is_entry, parts))


def _is_entry(text: str) -> bool:
    try:
        return bool(
            _NUMBER_LIKE.fullmatch(text.strip()) or expressions.parse(text.replace(",", "."))
        )
    except ValueError:
        return False
