"""Tables with one row per session of a 2x2 game: its shares, and maybe its eight payoffs."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from ..games import checks
from ..games.checks import Array
from ..games.game import Game, Key
from ..games.play import Play, Population
from ..games.sessions import Session
from . import pooling
from .coding import may_be_symmetric
from .columns import combined, firsts
from .frame import PAYOFFS, SHARES, Frame
from .numbers import SHOWN_AS_PERCENT, Numbers, name
from .options import arguments
from .selection import note_pooling
from .source import clean, key

_SUMMARIES = re.compile("(grand)?totals?|sum|mean|average|avg")


def own_games(frame: Frame, names: Collection[str] | None) -> tuple[list[Game], Array]:
    """The games in the rows, and each row's. Rows that name one game must agree on its payoffs."""
    numbers, named = frame.numbers(*SHARES, *PAYOFFS, names=names), frame.get("game")
    titles = named.map(session_name, object) if named else np.full(len(frame.rows), None)
    columns = [frame.each(field)[0] for field in PAYOFFS]
    entries = np.array([column.map(numbers.entry, object) for column in columns])
    which = combined(frame.keys("game"), *(pd.factorize(own)[0] + 1 for own in entries))
    for column, own in zip(columns, entries) if named else ():
        known = pd.Series(pd.to_numeric(own, errors="coerce"))  # the unknown may stand anywhere
        differs = abs(known - known.groupby(frame.keys("game")).transform("first")) > 0
        if differs.any():
            cause = "is not what this game pays in an earlier row; give each game its own name"
            raise column.error(differs, cause)
    games = [Game(*entries[:, i].reshape(2, 2, 2).tolist(), name=titles[i]) for i in firsts(which)]
    return games, which


def sessions(frame: Frame, games: list[Game], which: Array, paid: bool) -> list[Session]:
    """The rows as sessions. A table that is `paid` has its own payoffs, and is read as it is."""
    numbers = frame.numbers(*SHARES, *PAYOFFS)
    fields = [field for pair in ("UD", "LR") for field in _field(frame, pair)]
    shares = [_shares(frame, numbers, field) for field in fields]
    for game in games:
        is_whole = len(shares) == game.n_players or (len(shares) == 1 and may_be_symmetric(game))
        if set(game.shape) != {2} or not is_whole:
            raise frame.source.error(
                "holds shares, which serve games of two actions per player. It needs a share for "
                "each of two players, by `columns={'U': 'A', 'L': 'B'}`, or one for all in a "
                "symmetric game. For other games, write the columns player, action and count"
            )
    totals = np.full(len(frame.rows), frame.options.plays, object)
    if frame.options.plays is not None:
        checks.whole(frame.options.plays, "plays")
    elif frame.each("N"):
        totals = frame.each("N")[0].map(lambda c: numbers.count(c) if clean(c) else None, object)
    if not paid:
        shares = _unrounded(frame, np.array(shares), totals)
        if frame.layout.kind == "session table":
            frame.source.note("The table's own payoffs were passed over for the game's.")
        for field in fields:
            player, action = divmod("UDLR".index(field), 2)
            frame.source.note(
                f"Read {frame.each(field)[0].title} as {games[0].players[player]}'s share of "
                f"{games[0].actions[player][action]}."
            )

    column = frame.get("session")
    names = column.map(session_name, object) if column else np.full(len(which), None)
    same = combined(which, column.codes) if column else np.arange(len(which))
    if column and paid:
        column.refuse_repeats(same, "is a session of this game in {} too")
    elif column and same.max() + 1 < len(same):
        frame.source.note(
            f"Rows with the same {column.title} were pooled. To make each row a session, say "
            f"{arguments(columns={'session': None})}."
        )
    note_pooling(frame, which, same)
    pooling.check_shares(frame, games, which, shares)
    plays: dict[int, list[Play]] = {}
    for session, game, n, *own in zip(same.tolist(), which, totals, *shares):
        vectors = [[share, 1 - share] for share in own]
        play = (
            Play(vectors, n) if len(own) == 2 else Population(vectors[0], games[game].n_players, n)
        )
        plays.setdefault(session, []).append(play)
    return [
        Session(games[which[i]], own[0] if len(own) == 1 else Play.pool(own), names[i])
        for i, own in zip(firsts(same), plays.values())
    ]


def session_name(cell: str) -> Key:
    if not clean(cell):
        raise ValueError("is empty; fill it in on every row, or remove the column")
    if _SUMMARIES.fullmatch(key(cell)):
        raise ValueError(f"{clean(cell)!r} looks like a summary of the other rows; remove it")
    return name(cell)


def _field(frame: Frame, pair: str) -> list[str]:
    """Which of a player's two actions has its share in the table, if any. The user's word wins."""
    found = filter(frame.each, pair)
    return sorted(found, key=lambda field: field not in frame.options.columns)[:1]


def _shares(frame: Frame, numbers: Numbers, field: str) -> Array:
    """The shares of a player's first action."""
    column = frame.each(field)[0]
    shares = column.map(lambda cell: numbers.share(cell, "%" in column.title), float)
    plain = shares[column.map(lambda cell: SHOWN_AS_PERCENT not in cell, bool)]
    if "%" in column.title and 0 < plain.max(initial=0) <= 0.01:
        frame.source.doubt(
            f"Some numbers in {column.title} were read in percent, and so as 1% or less. If 1 "
            "means 100%, take the % out of its title."
        )
    return shares if field in "UL" else 1 - shares


def _unrounded(frame: Frame, shares: Array, totals: Array) -> list[Array]:
    """0.53 of 15 plays is 8 of them. Shares are mended only if all are such rounded counts."""
    if all(totals):
        n = totals.astype(float)
        exact = (shares * n).round() / n
        step = next((s for s in (0.01, 0.001) if np.allclose(shares / s, (shares / s).round())), 0)
        if 1e-9 < abs(exact - shares).max() <= step / 2 + 1e-9 and n.max() * step <= 1:
            frame.source.note("The shares are rounded counts, and were read as those.")
            return list(exact)
    return list(shares)
