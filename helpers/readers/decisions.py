"""From a frame's rows to single decisions, whether a row holds one, a match or a count."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..games.checks import Array
from ..games.game import Game
from ..games.history import UNKNOWN
from . import coding
from .columns import combined, repeats
from .frame import Frame
from .header import listed
from .options import arguments

MIRRORED_ROWS = 20
"""Fewer rows than this often mirror each other by chance."""

_MATCH = ("session", "part", "round", "group")


class Decisions(NamedTuple):
    """Each array has one entry per decision."""

    at: Array
    """Its row's position in the frame."""
    action: Array
    side: Array | None
    """None in one population."""
    match: Array
    """-1 where the file does not say who met whom."""

    @property
    def player(self) -> Array:
        """The side, which is 0 for everyone in one population."""
        return np.zeros_like(self.at) if self.side is None else self.side

    @property
    def is_paired(self) -> bool:
        """Whether there are sides, and the file says who met whom."""
        return self.side is not None and self.match.min() >= 0

    def only(self, kept: Array) -> "Decisions":
        side = None if self.side is None else self.side[kept]
        return Decisions(self.at[kept], self.action[kept], side, self.match[kept])

    def profiles(self, players: int) -> Array:
        """``[decision, player]``: everyone's action in the decision's match, or -1."""
        seat = self.side
        if seat is None:
            seat = pd.Series(self.match).groupby(self.match).cumcount().to_numpy() % players
        chosen = np.full((self.match.max() + 2, players), UNKNOWN, np.int32)
        chosen[self.match, seat] = self.action
        chosen[UNKNOWN] = UNKNOWN  # the last row serves the decisions without a match
        profile = chosen[self.match]
        profile[np.arange(len(seat)), seat] = self.action
        if self.side is None:  # each person is player 0, and the partners follow
            order = (seat[:, None] + np.arange(players)) % players
            return np.take_along_axis(profile, order, axis=1)
        return profile


def decisions(frame: Frame, game: Game) -> Decisions:
    """The decisions, each checked against the game and against the others of its match."""
    if len(frame.each("action")) not in (1, game.n_players):
        raise ValueError(
            f"`choice=` must name one column, or one for each of the {game.n_players} players. If "
            'the columns are rounds, see the recipe "Rounds in columns" in docs/input-files.md'
        )
    return (_from_matches if is_by_match(frame) else _from_decisions)(frame, game)


def is_by_match(frame: Frame) -> bool:
    """Whether a row is a match. Where rows have sides, each side takes its own action column."""
    has_sides = frame.layout.from_lab or frame.options.columns.get("player")
    return len(frame.each("action")) > 1 and not has_sides


def is_counted(frame: Frame) -> bool:
    """Whether rows are totals. Beside rounds, a column of counts needs the user's word."""
    return bool(frame.at["count"]) and (not frame.at["round"] or "count" in frame.options.columns)


def _from_matches(frame: Frame, game: Game) -> Decisions:
    """One row per match, with an action column for each player."""
    for column in coding.side_columns(frame):
        if len(column.texts) == game.n_players:
            raise frame.source.error(
                "has rows for each side, so every match may stand more than once. Keep one side's, "
                f"as in {arguments(where={column.title: column.texts[0]})}; or, if all rows are "
                f"different matches, say {arguments(columns={'player': None})}",
                column=column.title,
            )
    columns, count = frame.each("action"), len(frame.rows)
    pairs = ", ".join(f"{column.title} as {who}" for column, who in zip(columns, game.players))
    frame.source.note(f"Read the columns {pairs}.")
    actions = coding.actions(frame, game, columns)
    _check_matches(frame, actions)
    at = np.tile(np.arange(count), game.n_players)
    return Decisions(at, np.concatenate(actions), np.repeat(np.arange(game.n_players), count), at)


def _check_matches(frame: Frame, actions: list[Array]) -> None:
    """A row that was read as a match may be one member's view of it, or one person's rounds."""
    match, people = frame.keys(*_MATCH), frame.each("subject")
    own = arguments(choice=frame.each("action")[0].title)
    mirrored = len(actions) == 2 and not is_counted(frame) and _are_mirrored(match, *actions)
    if mirrored and people:
        for other in [*people[1:], *frame.free()]:
            if _are_mirrored(match, people[0].map(str, object), other.map(str, object)):
                raise frame.source.error(
                    f"each pair stands twice, once for each member, as {people[0].title} and "
                    f"{other.title} show. Name only the column of a person's own choice, as in "
                    f"{own}, and only one column of subjects"
                )
    grouped = frame.at["round"] or frame.at["group"]
    may_pair_off = mirrored and len(people) < 2 and len(match) >= MIRRORED_ROWS
    if may_pair_off or (grouped and (np.bincount(match) == len(actions)).all()):
        frame.source.doubt(
            "The rows look as if each pair or group stands once for each member. If so, each "
            f"match was counted that often: name only a person's own choice, as in {own}."
        )
    elif len(people) == 1:
        frame.source.doubt(
            f"Each row names one {people[0].title}, but was read as a match. Are the choice "
            "columns players or rounds? If they are one person's rounds, see the recipe "
            '"Rounds in columns" in docs/input-files.md. If each member of a match has a row, '
            f"name only the person's own choice, as in {own}. If the rows are different "
            "matches, say `columns={'subject': None}`."
        )


def _are_mirrored(match: Array, first: Array, second: Array) -> bool:
    """Whether the rows of each match pair off, as (a, b) and (b, a), and not all are (a, a)."""
    both = combined(
        np.tile(match, 2), combined(np.append(first, second)), combined(np.append(second, first))
    )
    straight, swapped = np.split(both, 2)
    alike = straight == swapped
    evenly = not (np.bincount(straight[alike]) % 2).any()
    return evenly and not alike.all() and np.array_equal(np.sort(straight), np.sort(swapped))


def _from_decisions(whole: Frame, game: Game) -> Decisions:
    """One row per decision, or per count of decisions. Each side may have its own action column."""
    played = np.any([coding.is_played(whole, game, c) for c in whole.each("action")], axis=0)
    if not played.any():
        raise whole.source.error("holds no choice", column=whole.each("action")[0].title)
    frame, at = whole[played], np.flatnonzero(played)
    for column in frame.found("round", "group"):
        column.filled()

    side, columns = coding.sides(frame, game), frame.each("action")
    if side is not None:
        own = [columns[i % len(columns)][side == i] for i in range(game.n_players)]
        action = np.empty(len(at), int)
        for i, found in enumerate(coding.actions(frame, game, own)):
            action[side == i] = found
    elif len(columns) == 1:
        [action] = coding.actions(frame, game, columns)
    else:
        raise frame.source.error(
            "has no sides by which to pick among the choice columns. If each row is a match, "
            "name no player column"
        )

    made = Decisions(at, action, side, np.full(len(at), UNKNOWN))
    if is_counted(frame) or not (frame.at["round"] or frame.at["group"]):
        _check_totals(frame, made)
    if is_counted(frame):
        return made
    match = _in_population(frame, game) if side is None else _in_sides(whole, frame, game, made)
    return made if match is None else made._replace(match=match)


def _in_sides(whole: Frame, frame: Frame, game: Game, made: Decisions) -> Array | None:
    """The matches of a log with sides. `frame` is `whole` without its unplayed rows."""
    match = frame.keys(*_MATCH)
    seats = match * game.n_players + made.player
    if not frame.at["group"]:
        people = frame.at["subject"] and not repeats(match, frame.keys("subject")).any()
        if not frame.at["round"] or (people and repeats(seats).any()):
            frame.source.note("There is no group column, so each side was counted apart.")
            return None

    who = [*coding.side_columns(frame), *frame.each("subject")][0]
    who.refuse_repeats(
        seats,
        "already chose in this session, round and group, in {}. If another column holds one of "
        "those, or totals, name it by `columns=`, as session, round, group or count",
    )

    every = match if frame is whole else whole.keys(*_MATCH)
    short = np.bincount(every)[every[made.at]] < game.n_players
    if short.any() and not frame.options.skip_incomplete:
        raise (frame.get("group") or frame.get("round") or who).error(
            short,
            "has no row for one of its players in this session and round; mend the file, or "
            "leave such groups out, by `skip_incomplete=True`",
        )
    return match


def _in_population(frame: Frame, game: Game) -> Array | None:
    """The matches of a log without sides: its groups, where they have the game's size."""
    source, person, group = frame.source, frame.get("player"), frame.get("group")
    timed, match = bool(frame.at["round"]), frame.keys(*_MATCH)
    size = np.bincount(match)[match]
    fits = size == game.n_players
    source.note("No column holds the game's sides, so all choices count as one population's.")
    if timed and (who := person or frame.get("subject")):
        seats = combined(match, who.codes)
        if person:
            person.refuse_repeats(seats, "already chose in this session and round, in {}")
        elif (again := repeats(seats)).any():
            source.doubt(
                f"In {again.sum()} row(s), a {who.title} chooses again in the same round, first in "
                f"{source.place(frame.rows[again][0])}. All were counted."
            )
    if fits.all() and (group or (person and timed)):
        return match
    if not (group and timed):
        return None
    count = size[~fits][0]
    cause = f"holds {count} choice(s) in a round, but the game has {game.n_players} players"
    if person and not (frame.options.skip_incomplete and count < game.n_players):
        raise group.error(
            ~fits, cause + "; if a group is not one match, say `columns={'group': None}`"
        )
    source.note(f"The group in {source.place(frame.rows[~fits][0])} {cause}. All were counted.")
    return np.where(fits, match, UNKNOWN)


def _check_totals(frame: Frame, made: Decisions) -> None:
    """A total must not stand twice. And totals must not be taken for single decisions."""
    keys = combined(made.action, made.player, frame.keys(*_MATCH, "subject"))
    if is_counted(frame):
        cause = "is counted in {} too; name the column that parts them as the session or game"
        frame.each("action")[0].refuse_repeats(keys, cause)
        return
    numeric = [c.title for c in frame.free() if all(text.isdecimal() for text in c.texts)]
    settled = frame.at["subject"] or "count" in frame.options.columns
    if numeric and keys.max() + 1 == len(keys) and not settled:
        raise frame.source.error(
            "has each action once, as totals do. Say `columns={'count': 'COLUMN'}` if one of "
            f"{listed(numeric)} holds them, or {arguments(columns={'count': None})} if its rows "
            "are single decisions"
        )
