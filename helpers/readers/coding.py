"""From the way a file writes sides and actions to their positions in the game.

Values are matched by the game's labels, or by the user's `codes` and `roles`. Their order is never
guessed.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from ..games.checks import Array
from ..games.game import Game
from . import ztree
from .columns import Column, firsts
from .frame import FEW, Frame
from .header import listed
from .numbers import label, name, quantity
from .options import arguments
from .source import FileError

UNPLAYED = -1


class OrderError(FileError):
    """The user must say which value is which. `answers` lists the possible options, if few."""

    answers: Sequence[dict[str, Any]] = ()
    settled: Mapping[str, Any] = {}
    """The one answer under which the file's earnings match the game."""

    def __str__(self) -> str:
        hint = (
            f". The earnings settle it: they match the game only with {arguments(**self.settled)}"
        )
        return super().__str__() + (hint if self.settled else "")


def may_be_symmetric(game: Game) -> bool:
    """Whether all players face the same game, where an ``x`` may stand for any payoff."""
    if any(own != game.actions[0] and set(own) & set(game.actions[0]) for own in game.actions):
        return False
    if game.names != ("x",) or len(set(game.shape)) > 1:
        return game.is_symmetric
    views = [own.swapaxes(0, i) for i, own in enumerate(game.payoffs)]
    views += [views[0].swapaxes(1, i) for i in range(2, game.n_players)]
    return not (np.fmax.reduce(views) > np.fmin.reduce(views)).any()


def is_played(frame: Frame, game: Game, column: Column) -> Array:
    """Whether each row of an action column holds a choice."""
    codes = {label(str(code)) for own in _codes(frame, game) for code in own}
    played = ~column.among({"", *({*frame.layout.blank} - codes)})
    if frame.options.unplayed:
        played &= column.positions(frame.options.unplayed, shortest=3) < 0
    return played


def actions(frame: Frame, game: Game, columns: list[Column]) -> list[Array]:
    """For each player's column, each row's position among that player's actions, or `UNPLAYED`."""
    result: list[Array] = []
    for column, codes, labels, who in zip(columns, _codes(frame, game), game.actions, game.players):
        codes = _checked(codes, len(labels), "codes")
        played, found = is_played(frame, game, column), column.positions(codes)
        if (wrong := played & (found < 0)).any():
            seen = in_order({t for own in columns for t in own[is_played(frame, game, own)].texts})
            cause = f"is not one of {who}'s actions, {codes}. The file has {listed(seen)}"
            if len(seen) > max(FEW, len(labels)):
                cause += '. For amounts, see the recipe "Continuous choices" in docs/input-files.md'
            if found.max() >= 0 or len(seen) > len(labels):
                cause += (
                    '. If several values mean one action, see the recipe "Several spellings" in '
                    "docs/input-files.md. If a value means that no choice was made, list it by "
                    "`unplayed=`"
                )
            raise _ask(frame, column.error(wrong, cause), "codes", labels, seen)
        _note_reading(column, codes, labels)
        result.append(np.where(played, found, UNPLAYED))
    return result


def sides(frame: Frame, game: Game) -> Array | None:
    """Each row's player; None if the game is symmetric and the file has no sides.

    The user's column wins; then one that holds the game's labels; then one that holds numbers.
    """
    told, roles = frame.options.columns, frame.options.roles
    if roles is not None and {*map(str, roles)} == {*game.players} and (*roles,) != game.players:
        raise ValueError(f"roles must follow the game's order, {list(game.players)}")
    columns = side_columns(frame)
    one_group = "player" in told and not (columns or frame.at["group"]) and may_be_symmetric(game)
    if frame.layout.kind == ztree.KIND and not one_group:
        how = columns[0].title if columns else "the order of Subject in each Group"
        if not columns or columns[0].title.lower() == "subject":
            columns = [_seats(frame)]
        if "player" not in told:
            frame.source.note(
                f"Sides follow {how}; if another variable holds them, name it as the player column."
            )

    names = _checked(roles or game.players, game.n_players, "roles")
    readings = [(column, names, column.positions(names)) for column in columns]
    readings += [_numbered(column, game) for column in columns if roles is None]
    for column, written, found in readings:
        if found.min() >= 0:
            _note_reading(column, written, game.players)
            _check_roles(frame, game, column, found)
            return found

    labelled = any(found.max() >= 0 for *_, found in readings[: len(columns)])
    expected = (
        roles or (labelled and not names[0].isdecimal()) or (frame.layout.from_lab and columns)
    )
    if may_be_symmetric(game) and not expected:
        return None

    fitting = [column.title for column in frame.unused() if len(column.texts) == game.n_players]
    advice = (
        "Name the column that holds the side, by `columns={'player': 'COLUMN'}`; those with "
        f"{game.n_players} values are {listed(fitting) or 'none'}"
    )
    if not columns:
        raise frame.source.error(f"has no column of sides, and the game is not symmetric. {advice}")
    column, _, found = max(readings, key=lambda reading: (reading[2] >= 0).sum())
    cause = f"is not one of the game's sides, {names} or their numbers"
    if len(column.filled().texts) == game.n_players:
        raise _ask_roles(frame, game, column, found < 0, cause)
    if frame.layout.from_lab:
        advice += (
            ". If another holds the groups, say `columns={'group': 'COLUMN'}`. If all play one "
            "another in a symmetric game, say `columns={'group': None, 'player': None}`"
        )
    raise column.error(found < 0, f"{cause}. {advice}")


def side_columns(frame: Frame) -> list[Column]:
    """The columns that may hold sides, the likeliest first."""
    fields = ["player"] if "player" in frame.options.columns else ["player", "role", "type"]
    return [column for column in frame.found(*fields) if any(column.texts)]


def in_order(texts: Iterable[str]) -> list[int | str]:
    """Values as a message lists them: whole numbers as such, and sorted."""

    def order(text: str) -> tuple[float, str]:
        number = quantity(text)
        return number if isinstance(number, float) else math.inf, text

    return [name(text) for text in sorted(texts, key=order)]


def _ask(
    frame: Frame, error: FileError, option: str, labels: Sequence[str], values: list[Any]
) -> OrderError:
    """The `error`, with the question which of the file's `values` stands for which label."""
    file, cause, *place = error.args
    order = ", then for ".join(labels[:6]) + ", and so on" * (len(labels) > 6)
    cause += f". Say which is which, by `{option}=`: list the file's value for {order}"
    if "," in "".join(map(str, values)):
        cause += r". On the command line, write a comma inside a value as \,"
    asked = OrderError(file, cause, *place)
    if getattr(frame.options, option) is None and len(values) == len(labels) <= 4:
        asked.answers = [{option: list(own)} for own in permutations(values)]
    return asked


def _ask_roles(frame: Frame, game: Game, column: Column, wrong: Array, cause: str) -> OrderError:
    values = in_order(column.texts)
    error = column.error(wrong, f"{cause}. The column has {listed(values)}")
    return _ask(frame, error, "roles", game.players, values)


def _check_roles(frame: Frame, game: Game, used: Column, side: Array) -> None:
    """A column of roles that was passed over must agree with the column that was used."""
    role = frame.get("role")
    if not role or role.title == used.title or game.is_symmetric or not any(role.texts):
        return
    known = ~role.among([""])
    role, side = role[known], side[known]
    meant = role.positions(game.players)
    if len(role.texts) <= game.n_players:
        meant = np.maximum(meant, _numbered(role, game)[2])
    usual = side[firsts(role.codes)]  # each role's side, where it first stands
    if len(usual) == game.n_players:
        if (meant < 0).all():
            _note_reading(role, [role.texts[i] for i in usual.argsort()], game.players)
        meant = np.where(meant < 0, usual[role.codes], meant)
    wrong = (meant >= 0) & (meant != side)
    if wrong.any() and ("player" in frame.options.columns or frame.options.roles):
        frame.source.doubt(f"Sides follow {used.title}, as asked, against {role.title}.")
    elif wrong.any():
        cause = (
            f"conflicts with {used.title} about who is {game.players[side[wrong][0]]}. To follow "
            f"{used.title}, say {arguments(columns={'player': used.title})}"
        )
        raise _ask_roles(frame, game, role, wrong, cause)


def _seats(frame: Frame) -> Column:
    """z-Tree has no standard role. Without one, sides follow the subjects' numbers in a group."""
    subject = frame.get("player") or frame.get("subject")
    if not subject:
        raise frame.source.error("the subjects table must have this variable", column="Subject")
    match = frame.keys("session", "part", "round", "group")
    rank = (
        pd.Series(subject.map(subject.numbers().number))
        .groupby(match)
        .rank(method="dense")
        .astype(int)
    )
    codes, seats = pd.factorize(rank)
    return Column(frame.source, subject.title, list(map(str, seats)), codes, frame.rows)


def _codes(frame: Frame, game: Game) -> Sequence[Sequence[Any]]:
    codes: Sequence[Any] = game.actions if frame.options.codes is None else frame.options.codes
    if not any(isinstance(own, list | tuple | range) for own in codes):
        codes = [codes] * game.n_players
    if len(codes) != game.n_players:
        raise ValueError(f"codes must be one list for all, or {game.n_players} lists")
    return codes


def _numbered(column: Column, game: Game) -> tuple[Column, list[str], Array]:
    """The column read as players' numbers: from 1, or from 0 if it has exactly 0 to n - 1."""
    first = 0 if set(column.texts) == set(map(str, range(game.n_players))) else 1
    numbers = {str(first + i): i for i in range(game.n_players)}
    return column, list(numbers), column.map(lambda text: numbers.get(text, -1), int)


def _checked(values: Sequence[Any], count: int, argument: str) -> list[str]:
    labels = [label(str(value)) for value in values]
    if len(labels) != count or len(set(labels)) != count:
        raise ValueError(f"{argument} must list {count} different values; got {labels}")
    return labels


def _note_reading(column: Column, written: Sequence[str], labels: Sequence[str]) -> None:
    """Where the file's values were matched by position, say how."""
    written = [
        text if text in column.texts else column.value_labels.get(text, text) for text in written
    ]
    ours, theirs = ([text.casefold() for text in own] for own in (labels, written))
    if theirs != ours:
        pairs = ", ".join(f"{value} as {meant}" for value, meant in zip(written, labels))
        text = f"In the column {column.title}, read {pairs}"
        if set(theirs) == set(ours):
            column.source.doubt(f"{text}, although the values are the game's own labels.")
        else:
            column.source.note(f"{text}.")
