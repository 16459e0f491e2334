"""Caution where play differs by a column that was not used, such as a flag for bots.

One rule serves every column with few values, whatever its title. For each side and action, a
chi-square test asks whether the action's share is the same at all of the column's values.

One person's choices at one value are a cluster. If two choices of a cluster have the correlation
``rho``, its ``n`` choices count as ``n / (1 + (n - 1) rho)`` independent ones. The level is then
divided by the number of tests in the file (Bonferroni's correction).
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, rel_entr

from ..games.checks import Array
from ..games.game import Game
from .coding import in_order, may_be_symmetric
from .columns import Column, combined, firsts, follows
from .decisions import Decisions
from .frame import FEW, Frame
from .options import arguments
from .source import key

LEVEL = 0.025
"""The chance of a false caution in a file. It is half of 1 in 20, as the test is approximate."""

MANY = 20
"""With this many sessions, a cluster holds a whole session's choices, since its people interact."""

ENOUGH = 6
"""Fewer clusters than this can never show a difference."""

_TOTAL = re.compile("(total|participant|cumul|final).*(earning|payoff|profit|points)")


class _Test(NamedTuple):
    """Whether one side's share of one action differs by a column."""

    changes: bool
    """Whether a person meets several values. Such a column may be an outcome, and is named last."""
    p_value: float
    title: str
    shares: str
    """The sentence that gives them."""
    values: list[int | str]


class Evidence:
    """The decisions in one game. Each stands for `weight` choices, by a `person` if known."""

    def __init__(
        self, frame: Frame, game: Game, made: Decisions, weight: Array, person: Array | None
    ) -> None:
        self._frame, self._game, self._made, self._weight = frame, game, made, weight
        session = frame.keys("session")[made.at]
        # Where people are not named, groups stand for them, if there are enough.
        unit = combined(session, frame.keys("group")[made.at] if person is None else person)
        self._independent = person is None and unit.max() + 1 < ENOUGH
        self._unit = session if session.max() + 1 >= MANY else unit
        self._repeated = person is not None and unit.max() + 1 < len(unit) / 2
        self._owner = unit if self._repeated else session

    def check(self, profile: Array, games: int) -> None:
        """Write the cautions. The file has this many `games`, which share the `LEVEL`."""
        frame, game, sides = self._frame, self._game, np.unique(self._made.player)
        tests = []
        for whole in frame.unused():
            if not self._is_outcome(column := whole[self._made.at], profile):
                tests += [test for side in sides for test in self._tests(column, side)]
        may_coordinate = frame.at["round"] and may_be_symmetric(game)
        if len(sides) == 2 and profile.min() >= 0 and not may_coordinate:
            first = profile[:, 0]
            tests += self._tests(Column(frame.source, "", [*game.actions[0]], first, first), 1)

        found: dict[str, _Test] = {}
        for test in sorted(tests):
            if test.p_value * len(tests) * games < LEVEL:
                found.setdefault(test.title, test)
        if reply := found.pop("", None):
            frame.source.doubt(
                f"{game.players[1]}'s choice depends on {game.players[0]}'s in the same match. "
                f"{reply.shares} People who meet again may have learned that. But if one saw the "
                'other\'s choice, the models do not hold: see the recipe "Sequential games" in '
                "docs/input-files.md."
            )
        if found:
            frame.source.doubt(_pooled(frame, list(found.values())))

    def _is_outcome(self, column: Column, profile: Array) -> bool:
        """Whether the column follows from the choices, as earnings do."""
        made, codes = self._made, column.codes
        if follows(codes, self._owner):  # it never changes, and so it is a total or no outcome
            return bool(_TOTAL.search(key(column.title)))
        if self._repeated and len(column.texts) > 2:
            # Some value rules an action out, as 0 volunteers do. People are never so regular.
            counts = pd.crosstab(codes, made.action).to_numpy()
            is_common = counts.sum(axis=1, keepdims=True) >= 50
            if (is_common & (counts == 0) & (_expected(counts) > 5)).any():
                return True
        known = profile.min(axis=1) >= 0
        if known.any():  # the actions of a match settle it
            return follows(codes[known], combined(made.player, *profile.T + 1)[known])
        return follows(made.action, combined(made.player, codes))  # it gives the action away

    def _tests(self, column: Column, side: int) -> Iterator[_Test]:
        own = (self._made.player == side) & (self._weight > 0)
        column, action, weight = column[own], self._made.action[own], self._weight[own]
        cluster = combined(column.codes, self._unit[own])
        value, size = column.codes[firsts(cluster)], np.bincount(cluster, weight)
        chosen = np.bincount(action, weight)
        count = np.count_nonzero(chosen)
        whose = "The" if self._made.side is None else f"{self._game.players[side]}'s"
        changes = not follows(column.codes, self._owner[own])
        # Of two actions, the second says nothing new.
        for i in np.argsort(-chosen)[: min(count, FEW) if count > 2 else count // 2]:
            hits = np.bincount(cluster, weight * (action == i))
            worth = 1 / (1 + (size - 1) * (0 if self._independent else _correlation(hits, size)))
            table = np.array([np.bincount(value, worth * n) for n in (hits, size - hits)])
            shares = dict(zip(column.texts, np.bincount(value, hits) / np.bincount(value, size)))
            values = in_order(shares)
            at = ", ".join(f"{shares[str(v)]:.0%} at {v!r}" for v in values)
            text = f"{whose} share of {self._game.actions[side][i]} is {at}."
            p_value = _p_value(table) if np.ptp([*shares.values()]) >= 0.05 else 1
            yield _Test(changes, p_value, column.title, text, values)


def check_shares(frame: Frame, games: list[Game], which: Array, shares: list[Array]) -> None:
    """The same for a table of shares. Each row stands for one person's 100 choices a side."""
    first = 100 * np.array(shares)
    counts = np.array([first, 100 - first])
    for i, rows in pd.Series(which).groupby(which).indices.items():
        if len(rows) >= ENOUGH:
            action, side, row = np.indices((2, len(shares), len(rows))).reshape(3, -1)
            made = Decisions(rows[row], action, side, np.full(len(row), -1))
            evidence = Evidence(frame, games[i], made, counts[action, side, made.at], row)
            evidence.check(made.profiles(2), len(games))


def _correlation(hits: Array, size: Array) -> float:
    """Between two choices of a cluster, from how far the clusters' counts of an action spread."""
    share = hits.sum() / size.sum()
    excess = ((hits - size * share) ** 2).sum() / (share * (1 - share)) - size.sum()
    return float(np.clip(excess / max(size @ (size - 1), 1), 0, 1))


def _expected(table: Array) -> Array:
    return np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()


def _p_value(table: Array) -> float:
    """Pearson's statistic and the likelihood ratio each err with small counts: take the smaller."""
    expected = _expected(table)
    pearson, ratio = ((table - expected) ** 2 / expected).sum(), 2 * rel_entr(table, expected).sum()
    return float(chdtrc(table.shape[1] - 1, min(pearson, ratio)))


def _pooled(frame: Frame, found: list[_Test]) -> str:
    title, values = found[0].title, found[0].values
    text = " ".join(f"Play differs by {test.title}. {test.shares}" for test in found[:3])
    if found[3:]:
        text += f" It also differs by {', '.join(test.title for test in found[3:])}."
    games = {value: f"GAME{i}.csv" for i, value in enumerate(values[:4], 1)}
    text += (
        " That is more than chance allows, and all rows were pooled. An outcome of play does no "
        "harm. But if a column marks treatments or bots, keep one value, as in "
        f"{arguments(where={title: values[0]})}. Or give each value its game, as in "
        f"{arguments(columns={'game': title})} with {arguments(game=games)}."
    )
    if frame.options.codes and len(values) == 2:
        text += (
            " If it says which label stood for which action, each half needs its own codes: "
            'see the recipe "Swapped labels" in docs/input-files.md.'
        )
    return text
