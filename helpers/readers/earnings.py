"""Hold what a file says that people earned against what the game pays."""

import re

import numpy as np
import pandas as pd

from ..games.checks import Array
from ..games.game import Game
from .coding import in_order
from .columns import combined
from .decisions import Decisions
from .frame import Frame
from .header import listed

ROUNDING = 0.00501
"""Earnings may be rounded to cents."""

_UNITS = re.compile(r"^[$€£¥\s]+|[^\d]+$")


def compared(frame: Frame, game: Game, made: Decisions, profile: Array) -> pd.DataFrame:
    """A row for each decision with earnings: what it `earned`, and what it was `due`.

    A session has a `fault` where most of its earnings in one cell are `wrong`. So a rare timeout
    does no harm, and two games that differ in a single payoff are still told apart.
    """
    earned, session = _earned(frame, made), frame.keys("session")[made.at]
    due = _due(game.payoffs, made.player, profile, earned)
    table = pd.DataFrame().assign(
        session=session,
        row=frame.rows[made.at],
        cell=combined(made.player, *profile.T + 1),
        earned=earned,
        due=due,
        wrong=abs(due - earned) > ROUNDING,
    )
    paid = np.bincount(session, abs(earned) > 0)[session] > 0  # all 0: nothing was recorded
    unknown = table[paid & np.isnan(due) & (profile.min(axis=1) >= 0)]
    usual = unknown.groupby(["cell", "session"])["earned"].median().groupby("cell")

    table = table[paid].dropna()
    mostly = table.groupby(["session", "cell"])["wrong"].transform("mean") > 0.5
    fault = mostly & table["wrong"]
    table["fault"] = fault & (not _is_stand_in(table, table[fault]))
    table["in_faulty_session"] = table["session"].isin(table["session"][table["fault"]])
    if not fault.any() and (usual.max() - usual.min() > ROUNDING).any():
        frame.source.doubt(
            "Where the payoff is unknown, the earnings differ between sessions, which "
            "were pooled. If they are of different treatments, keep one, by `where=`."
        )
    return table


def agree(table: pd.DataFrame) -> bool:
    """Whether the `compared` earnings speak for the reading. A single amount may fit by chance."""
    return not table["fault"].any() and table["earned"][~table["wrong"]].nunique() > 1


def judge(frame: Frame, table: pd.DataFrame, hint: str) -> None:
    """Stop if only some sessions contradict the game. If all do, or only a few rows, say so."""
    source, title = frame.source, frame.found("earnings")[0].title
    wrong, faults = table[table["wrong"]], table[table["fault"]]
    if len(faults):
        first = faults.iloc[0]
        cause = f"has {first.earned:g} where the game pays {first.due:g}"
        if not table["in_faulty_session"].all():
            session = frame[np.isin(frame.rows, faults["row"])].get("session")
            raise source.error(
                f"{cause}. Earnings match the game in some sessions, but not in session "
                f"{listed(in_order(session.texts) if session else [1])}. Keep one game's rows, by "
                "`where=`, or skip this check, by `columns={'earnings': None}`",
                first.row,
                title,
            )
        source.doubt(
            f"The earnings in {title} match the game in no session: "
            f"{source.place(first.row)} {cause}. {hint}"
        )
    elif len(wrong):
        source.note(
            f"{len(wrong)} of the earnings in {title} do not match the game, "
            f"the first in {source.place(wrong['row'].min())}. Those choices were counted."
        )


def _is_stand_in(checked: pd.DataFrame, faults: pd.DataFrame) -> bool:
    """Whether a single amount is off wherever it is met, in sessions that otherwise agree."""
    if len(faults.drop_duplicates(["due", "earned"])) != 1:
        return False
    there = checked[checked["cell"].isin(faults["cell"])]
    wrong, met = (rows.groupby("session")["cell"].nunique() for rows in (faults, checked))
    return there["wrong"].all() and (2 * wrong < met[wrong.index]).all()


def _earned(frame: Frame, made: Decisions) -> Array:
    """Each decision's earnings, or nan. In a row with several choices, columns go by side."""
    numbers, columns = frame.numbers("earnings"), frame.each("earnings")

    def amount(cell: str) -> float:
        try:
            return numbers.number(_UNITS.sub("", cell))
        except ValueError:
            return np.nan

    earned = np.full(len(made.at), np.nan)
    own_row = len(columns) == 1 and np.bincount(made.at).max() == 1
    for i, column in enumerate(columns):
        earned = np.where(own_row | (made.player == i), column.map(amount, float)[made.at], earned)
    return earned


def _due(payoffs: Array, player: Array, profile: Array, earned: Array) -> Array:
    """Each decision's payoff. Where the others' actions are unknown, the nearest possible one."""
    due = payoffs[(player, *profile.T)]
    alone = np.flatnonzero(profile.min(axis=1) < 0)
    own = [player[alone], profile[alone, player[alone]]]
    for (side, action), among in pd.Series(alone).groupby(own).indices.items():
        at, possible = alone[among], np.unique(payoffs[side].take(action, axis=side))
        nearest = possible[np.searchsorted((possible[1:] + possible[:-1]) / 2, earned[at])]
        due[at] = np.nan if np.isnan(possible).any() else nearest
    return due
