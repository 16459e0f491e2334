"""A game as a table: a matrix, a row per profile, or a row per action and count of the others."""

import math
import re
from collections.abc import Collection
from itertools import islice

import numpy as np

from ..games.game import Game
from . import payoff_matrix
from .columns import combined, gather
from .header import FileTable, lacking, listed
from .numbers import Numbers
from .source import MOST_PAYOFFS, Source, key

_PAYOFF = re.compile(r"payoffs?", re.IGNORECASE)
_OWN, _PAID = ["action", "own action"], ["payoff", "own payoff"]


def read_payoff_table(
    source: Source, names: Collection[str] | None = None, kind: str | None = None
) -> Game:
    """`kind` is "symmetric" or "zero_sum" for a matrix of one payoff per cell."""

    def missing(cells: list[str], below: list[list[str]]) -> list[str]:
        is_list = len(_players(cells)) > 1 or not lacking(cells, _OWN, _PAID)
        if is_list or payoff_matrix.is_header(cells, below[0] if below else [], kind):
            return []
        return [
            "the columns 'Row', 'Column', 'Row payoff' and 'Column payoff' (with any players' "
            "names), or else action labels over cells such as '10, 8'"
        ]

    table = FileTable(source, missing)
    if players := _players(table.titles):
        return _by_profile(table, players, names)
    if not lacking(table.titles, _OWN, _PAID):
        return _by_others(table, names)
    return payoff_matrix.read(table, names, kind)


def _players(header: list[str]) -> dict[str, tuple[int, int]]:
    """Each player's action and payoff columns; none at all if a payoff column lacks its partner."""
    found = {}
    for paid, title in enumerate(header):
        who = key(_PAYOFF.sub("", title))
        if who and who != key(title):
            names = (who, f"{who}action", f"action{who}")
            partners = [i for i, other in enumerate(header) if key(other) in names]
            if len(partners) != 1:
                return {}
            name = re.sub(r"(?i)^action[\s_]*|[\s_]*action$", "", header[partners[0]])
            if name in found:
                return {}
            found[name] = partners[0], paid

    def order(name: str) -> tuple[float, int]:
        """Players stand in the order of their columns, unless their names give one."""
        number = re.search(r"\d{1,3}$", name)
        side = {"row": 1, "column": 2, "col": 2}.get(
            key(name), int(number[0]) if number else np.inf
        )
        return side, found[name][0]

    return {name: found[name] for name in sorted(found, key=order)} if len(found) > 1 else {}


def _by_profile(
    table: FileTable, players: dict[str, tuple[int, int]], names: Collection[str] | None
) -> Game:
    source = table.source
    rows = islice(table, MOST_PAYOFFS // len(players) + 1)  # enough to show that it is too large
    columns = gather(source, table.titles, rows, {i for own in players.values() for i in own})
    actions = [columns[i].labelled().filled() for i, _ in players.values()]
    labels = [own.texts for own in actions]
    shape = list(map(len, labels))
    source.check_game_size(shape)
    cells = np.ravel_multi_index([own.codes for own in actions], shape)
    actions[0].refuse_repeats(cells, "starts a profile that is also in {}")
    if len(cells) < math.prod(shape):
        raise source.error(
            f"has {len(cells)} rows, but needs one for each of the {math.prod(shape)} profiles of "
            f"the actions {' against '.join(listed(own, 6) for own in labels)}"
        )
    paid = [columns[i] for _, i in players.values()]
    numbers = Numbers(source, (text for own in paid for text in own.texts), names)
    payoffs = (own.map(numbers.entry, object)[cells.argsort()].reshape(shape) for own in paid)
    return Game(*(own.tolist() for own in payoffs), actions=labels, players=list(players))


def _by_others(table: FileTable, names: Collection[str] | None) -> Game:
    """A symmetric game. A column for each action says how many of the others choose it."""
    source = table.source
    columns = gather(source, table.titles, table, range(len(table.titles)))
    own, paid = columns[table.column(*_OWN)].labelled().filled(), columns[table.column(*_PAID)]
    numbers = Numbers(source, paid.texts, names)
    counted = [
        columns[table.column(f"others {action}", f"{action} others", action)]
        for action in own.texts
    ]
    others = np.array([each.map(lambda cell: numbers.count(cell, 0)) for each in counted])
    sizes = others.sum(axis=0)
    if (odd := (sizes != sizes[0]) | (sizes == 0)).any():
        cause = f"meets {sizes[odd][0]} other player(s); every row must count the same, 1 or more"
        raise own.error(odd, cause)
    shape = [len(counted)] * min(int(sizes[0]) + 1, 99)
    source.check_game_size(shape)
    own.refuse_repeats(combined(own.codes, *others), "meets the same others in {}")

    # A profile's row is the one with its first action, and its numbers of the others' actions.
    profiles = np.indices(shape, np.int16).reshape(len(shape), -1)
    met = ((profiles[1:] == action).sum(axis=0) for action in range(len(counted)))
    row = combined(*map(np.append, [own.codes, *others], [profiles[0], *met]))[len(sizes) :]
    if (absent := row >= len(sizes)).any():
        lacks = [own.texts[action] for action in profiles[:, absent.argmax()]]
        raise source.error(f"has no row for {lacks[0]} against {', '.join(lacks[1:])}")
    return Game.symmetric(paid.map(numbers.entry, object)[row].reshape(shape).tolist(), own.texts)
