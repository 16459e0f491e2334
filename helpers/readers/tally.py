"""The one path to counts: from a frame's decisions to each session's play and history."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from ..games.checks import Array
from ..games.game import Game, Key
from ..games.play import Play, Population
from ..games.sessions import Session
from .coding import UNPLAYED, OrderError
from .decisions import Decisions, decisions, is_by_match, is_counted
from .earnings import Earnings
from .frame import Frame
from .histories import histories, people_of
from .numbers import name
from .options import arguments
from .pooling import Evidence
from .session_table import session_name

MOST_COUNTS = 50_000_000
"""The limit on sessions times action profiles."""


def sessions(frame: Frame, games: list[Game], which: Array) -> list[Session]:
    """The sessions of all games. Row i is of the game ``games[which[i]]``."""
    earnings = Earnings(frame)
    try:
        found = _tally_all(frame, games, which, earnings)
    except OrderError as error:
        fitting = list(_fitting(frame, games, which, error.answers))
        if len(fitting) != 1:
            raise
        file, cause, *place = error.args
        cause += (
            f". The earnings settle it: they match the game only with {arguments(**fitting[0])}"
        )
        settled = OrderError(file, cause, *place)
        settled.settled = fitting[0]
        raise settled from None
    earnings.judge()
    return found


def _fitting(
    frame: Frame, games: list[Game], which: Array, answers: Sequence[dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    """Those of the `answers` under which the file's earnings match the games."""
    for answer in answers if frame.each("earnings") else ():
        trial, earnings = copy(frame), Earnings(frame)
        trial.options = replace(frame.options, **answer)
        with suppress(ValueError):
            try:
                _tally_all(trial, games, which, earnings)
            except OrderError as error:  # with the roles known, the codes are next
                yield from (answer | more for more in _fitting(trial, games, which, error.answers))
            else:
                if earnings.agree:
                    yield answer


def _tally_all(frame: Frame, games: list[Game], which: Array, earnings: Earnings) -> list[Session]:
    return [
        s
        for i, game in enumerate(games)
        for s in _tally(frame[which == i], game, earnings, len(games))
    ]


def _tally(frame: Frame, game: Game, earnings: Earnings, games: int) -> list[Session]:
    """The sessions of one of the file's `games`."""
    made = decisions(frame, game)
    names, session = _names(frame, made.at[made.action != UNPLAYED])
    if len(names) * math.prod(game.shape) > MOST_COUNTS:
        raise frame.source.error(
            f"sessions times action profiles pass the limit of {MOST_COUNTS:,}"
        )
    paired = made.side is not None and made.match.min() >= 0
    weight = _weights(frame, paired and not is_by_match(frame))
    made, profile = _complete(frame, game, made, paired)
    session, weight = session[made.at], weight[made.at]
    earnings.check(frame, game, made, profile, names, session)
    who = people_of(frame, made)
    history = histories(frame, made, profile, session, who) if who and (weight == 1).all() else {}
    Evidence(frame, game, made, weight, who[1] if who else None).check(profile, games)

    if paired:
        first = made.player == 0
        counts = np.zeros((len(names), *game.shape))
        np.add.at(counts, (session[first], *profile[first].T), weight[first])
    else:
        counts = np.zeros((len(names), game.n_players, max(game.shape)))
        np.add.at(counts, (session, made.player, made.action), weight)

    def play(title: Key, own: Array) -> Play:
        if paired:
            return Play.from_joint(own, int(own.sum()))
        if made.side is None:
            return Population(own[0], game.n_players, int(own.sum()))
        if not (totals := own.sum(axis=1)).all():
            absent = game.players[totals.argmin()]
            raise frame.source.error(f"session {title!r} has no choice by {absent}")
        found = Play([each[:size] for each, size in zip(own, game.shape)])
        found.totals = tuple(map(int, totals))
        return found

    found = [
        Session(game, play(title, own), title, history.get(i))
        for i, (title, own) in enumerate(zip(names, counts))
        if own.any()
    ]
    if len(found) < len(names):
        frame.source.note(f"Left out {len(names) - len(found)} session(s) with no full round.")
    return found


def _complete(frame: Frame, game: Game, made: Decisions, paired: bool) -> tuple[Decisions, Array]:
    """The decisions that count, and their profiles. A match of sides counts only if all chose."""

    def left_out(at: Array, what: str) -> None:
        if len(at):
            first = frame.source.place(frame.rows[at].min())
            frame.source.note(f"Left out {len(at)} {what}, the first in {first}.")

    kept, profile = made.action != UNPLAYED, made.profiles(game.n_players)
    empty_rows = np.flatnonzero(np.bincount(made.at, minlength=len(frame.rows)) == 0)
    left_out(np.append(empty_rows, made.at[~kept]), "unplayed decision(s)")
    if paired:
        whole = profile.min(axis=1) != UNPLAYED
        left_out(made.at[kept & ~whole], "decision(s) whose group lacks another player's choice")
        kept = whole
    if not kept.any():
        raise frame.source.error(f"no group has a choice from each of the {game.n_players} players")
    return (made, profile) if kept.all() else (made.only(kept), profile[kept])


def _weights(frame: Frame, single: bool) -> Array:
    """How many decisions each row stands for. `single` says that the rows are surely not totals."""
    column = frame.get("count")
    if not column or single:
        return np.ones(len(frame.rows))
    if not is_counted(frame):
        raise frame.source.error(
            f"has both rounds and counts. Say {arguments(columns={'count': column.title})} if its "
            f"rows are totals, or {arguments(columns={'count': None})} if they are not"
        )
    numbers = frame.numbers("count")
    return frame.each("count")[0].map(lambda cell: numbers.count(cell, 0), float)


def _names(frame: Frame, played: Array) -> tuple[list[Key], Array]:
    """The sessions' names, and each row's position among them."""
    column = frame.get("session")
    if not column:
        frame.source.note("There is no session column, so all rows count as one session.")
        return [1], np.zeros(len(frame.rows), int)
    column[played].filled()
    if not frame.layout.from_lab:
        column[played].map(session_name)
    return list(map(name, column.texts)), column.codes
