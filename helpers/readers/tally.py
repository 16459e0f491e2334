"""The one path to counts: from a frame's decisions to each session's play and history."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..games.checks import Array
from ..games.game import Game, Key
from ..games.play import Play, Population
from ..games.sessions import Session
from . import earnings
from .coding import UNPLAYED, OrderError
from .decisions import Decisions, decisions, is_by_match, is_counted
from .frame import Frame
from .histories import histories, people_of
from .numbers import name
from .options import arguments
from .pooling import Evidence
from .session_table import session_name

MOST_COUNTS = 50_000_000
"""The limit on sessions times action profiles."""

Answers = Sequence[dict[str, Any]]


def sessions(frame: Frame, games: list[Game], which: Array) -> list[Session]:
    """The sessions of all games. Row i is of the game ``games[which[i]]``."""
    try:
        found, paid = _tally_all(frame, games, which)
    except OrderError as error:
        error.settled = _settled(frame, games, which, error.answers)
        raise
    if paid:
        table = pd.concat(paid)
        hint = "Fees or other units would explain that; so would a wrong game."
        codes = frame.options.codes or games[0].actions[0]
        slips = [{"codes": list(codes[::-1])}, {"roles": [2, 1]}]
        if table["fault"].any() and (order := _settled(frame, games, which, slips)):
            hint = f"They would match with {arguments(**order)}."
        earnings.judge(frame, table, hint)
    return found


def _settled(frame: Frame, games: list[Game], which: Array, answers: Answers) -> dict[str, Any]:
    """The options under which the earnings match the games, if just one of the `answers` does."""

    def fitting(said: dict[str, Any], answers: Answers) -> Iterator[dict[str, Any]]:
        for answer in answers:
            trial, options = copy(frame), said | answer
            trial.options = replace(frame.options, **options)
            with suppress(ValueError):
                try:
                    if earnings.agree(pd.concat(_tally_all(trial, games, which)[1])):
                        yield options
                except OrderError as error:  # with the roles known, the codes are next
                    yield from fitting(options, error.answers)

    notes = frame.source.notes.copy()
    found = list(fitting({}, answers)) if frame.each("earnings") else []
    frame.source.notes = notes  # those of the trials do not hold
    return found[0] if len(found) == 1 else {}


def _tally_all(
    frame: Frame, games: list[Game], which: Array
) -> tuple[list[Session], list[pd.DataFrame]]:
    """The sessions and, if the file has earnings, each game's table of them."""
    found, paid = [], []
    for i, game in enumerate(games):
        own = frame[which == i]
        made, profile = _complete(own, game, decisions(own, game))
        found += _tally(own, game, made, profile, len(games))
        if frame.each("earnings"):
            paid.append(earnings.compared(own, game, made, profile))
    return found, paid


def _tally(frame: Frame, game: Game, made: Decisions, profile: Array, games: int) -> list[Session]:
    """The sessions of one of the file's `games`."""
    names, session = _names(frame, made.at)
    if len(names) * math.prod(game.shape) > MOST_COUNTS:
        raise frame.source.error(
            f"sessions times action profiles pass the limit of {MOST_COUNTS:,}"
        )
    paired = made.is_paired
    weight = _weights(frame, paired and not is_by_match(frame))[made.at]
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
            raise frame.source.error(
                f"session {title!r} has no choice by {game.players[totals.argmin()]}"
            )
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


def _complete(frame: Frame, game: Game, made: Decisions) -> tuple[Decisions, Array]:
    """The decisions that count, and their profiles. A match of sides counts only if all chose."""

    def left_out(at: Array, what: str) -> None:
        if len(at):
            first = frame.source.place(frame.rows[at].min())
            frame.source.note(f"Left out {len(at)} {what}, the first in {first}.")

    kept, profile = made.action != UNPLAYED, made.profiles(game.n_players)
    empty_rows = np.flatnonzero(np.bincount(made.at, minlength=len(frame.rows)) == 0)
    left_out(np.append(empty_rows, made.at[~kept]), "unplayed decision(s)")
    if made.is_paired:
        whole = profile.min(axis=1) != UNPLAYED
        left_out(made.at[kept & ~whole], "decision(s) whose group lacks another player's choice")
        kept = whole
    if not kept.any():
        raise frame.source.error(f"no group has a choice from each of the {game.n_players} players")
    return (made, profile) if kept.all() else (made.only(kept), profile[kept])


def _weights(frame: Frame, single: bool) -> Array:
    """How many decisions each row stands for. `single` says that the rows are surely not totals."""
    if single or not frame.at["count"]:
        return np.ones(len(frame.rows))
    column = frame.each("count")[0]
    if not is_counted(frame):
        raise frame.source.error(
            f"has both rounds and counts. Say {arguments(columns={'count': column.title})} if its "
            f"rows are totals, or {arguments(columns={'count': None})} if they are not"
        )
    return column.map(partial(column.numbers().count, least=0), float)


def _names(frame: Frame, at: Array) -> tuple[list[Key], Array]:
    """The sessions' names, and the position among them of each row that is `at`."""
    column = frame.get("session")
    if not column:
        frame.source.note("There is no session column, so all rows count as one session.")
        return [1], np.zeros_like(at)
    played = column[at].filled()
    if not frame.layout.from_lab:
        played.map(session_name)
    return list(map(name, column.texts)), column.codes[at]
