"""The bootstrap's draws of the pooled play of each game.

The choices of one person are alike, and people who meet influence each other. So the bootstrap
draws whole sessions. Where those are few, it may draw fixed groups, such as pairs, or else people,
but only if that shows more noise. Single choices are drawn where the data have none of those.

Games that the same people played form a *panel*. A unit is drawn once for all games of its panel.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import stdtrit

from ..games.checks import Array
from ..games.game import Game
from ..games.history import UNKNOWN, History
from ..games.play import Play
from ..games.sessions import Session
from ..output.findings import FEW_SESSIONS
from .plays import Plays

FEWEST_CHOICES = 10
"""With fewer choices per player, the resamples are too much alike to show the noise."""

ENOUGH_DF = FEW_SESSIONS - 1
"""Units are enough if they leave this many degrees of freedom, as five sessions of one game do."""

_ONE_PERSON = History([0], 0, 0, [[0]], people=[None])

Shares = tuple[list[Array], Array | None]
"""Each player's shares and the joint shares, with the resample on the first axis."""


@dataclass(frozen=True)
class Units:
    """The parts of one game's play that the bootstrap treats as independent, and draws."""

    sessions: Sequence[Session]
    kind: str
    """``sessions``, ``fixed groups``, ``people`` or ``choices``."""
    strata: Array
    """For each unit of the panel, the stratum within which it is drawn: her side, or else 0."""
    unit_of_person: list[Array]
    """For each session, the unit of each person in its history. Totals count as one person."""
    panel: int
    """A number that the games of one panel share."""

    @cached_property
    def pool(self) -> Plays:
        """All the play, as a batch of one."""
        return Plays.pooled([[session.play for session in self.sessions]])

    @property
    def count(self) -> int:
        """How many units there are. Single choices are not listed, and count as one unit."""
        return len(self.strata)

    @property
    def df(self) -> float:
        """The degrees of freedom of a variance across the units. Choices count as very many."""
        return 1e9 if self.kind == "choices" else self.count - len(set(self.strata))

    @property
    def variance_factor(self) -> float:
        """The true variance over that of the resamples: the usual ``n / (n - 1)``."""
        return 1 if self.kind == "choices" else self.count / self.df

    @property
    def obstacle(self) -> str:
        """Why the play cannot be resampled; empty if it can."""
        fewest = self.pool.choices.min()
        if np.isinf(fewest) and self.kind == "choices":
            return "one session needs its number of choices (N) to be resampled"
        if fewest < FEWEST_CHOICES:
            return f"there are too few choices to resample: {fewest:g}, of {FEWEST_CHOICES} needed"
        if self.kind == "sessions":
            by_player = zip(*(session.play for session in self.sessions))
            varied = any(np.ptp(own, axis=0).any() for own in by_player)
        else:
            varied = any(np.count_nonzero(own) > 1 for own in self.pool.shares)
        return "" if varied else "the play never varied, so every resample would be the same"

    def resample(
        self, resamples: int, rng: np.random.Generator, times_drawn: Array | None = None
    ) -> Plays:
        """Draw the units with replacement, unless `times_drawn` is given, and pool each draw."""
        if self.kind == "choices":
            shares, joint = self._draw_choices(resamples, rng)
        else:
            if times_drawn is None:
                times_drawn = np.zeros((resamples, self.count), dtype=int)
                for stratum, size in zip(*np.unique(self.strata, return_counts=True)):
                    draws = rng.multinomial(size, [1 / size] * size, resamples)
                    times_drawn[:, self.strata == stratum] = draws
            pool = self._pool_sessions if self.kind == "sessions" else self._pool_histories
            shares, joint = pool(times_drawn)
        return Plays(
            # Rescaled, so that an action that was always played has a share of exactly 1.
            [own / own.sum(axis=1, keepdims=True) for own in shares],
            joint,
            self.pool.choices.repeat(resamples, axis=0),
            self.pool.one_population.repeat(resamples),
            self.pool.sessions.repeat(resamples),
            times_drawn,
        )

    def width(self, is_widened: bool) -> float:
        """A measure of how wide an interval from these units would be."""
        shares = np.hstack(self.resample(200, np.random.default_rng(0)).shares)
        factor = self.variance_factor**0.5 * stdtrit(self.df, 0.95) if is_widened else 1
        return factor * shares.std(axis=0).sum()

    def _draw_choices(self, resamples: int, rng: np.random.Generator) -> Shares:
        play = self.sessions[0].play
        assert play.totals is not None
        if play.joint is None:
            shares = [rng.multinomial(n, own, resamples) / n for own, n in zip(play, play.totals)]
            return [shares[0]] * len(play) if self.pool.one_population[0] else shares, None
        rounds = play.totals[0]
        joint = rng.multinomial(rounds, play.joint.ravel(), resamples) / rounds
        joint = joint.reshape(resamples, *play.shape)
        return [_margin(joint, player) for player in range(len(play))], joint

    def _pool_sessions(self, times_drawn: Array) -> Shares:
        """Sessions are weighted as `Play.pool` weights them. A draw without any gets them all."""
        times_drawn = times_drawn[:, [own[0] for own in self.unit_of_person]]
        times_drawn[~times_drawn.any(axis=1)] = 1
        plays = [session.play for session in self.sessions]
        sizes = Play.weights(plays)

        def pooled(values: Sequence[Array], player: int) -> Array:
            weights = times_drawn * sizes[:, player]
            return np.tensordot(weights / weights.sum(axis=1, keepdims=True), np.array(values), 1)

        shares = [pooled(own, player) for player, own in enumerate(zip(*plays))]
        joints = [play.joint for play in plays if play.joint is not None]
        return shares, pooled(joints, 0) if len(joints) == len(plays) else None

    def _pool_histories(self, times_drawn: Array) -> Shares:
        """Each choice counts as often as its person's unit was drawn."""
        histories = [session.history for session in self.sessions if session.history]
        unit = np.concatenate([of[h.person] for of, h in zip(self.unit_of_person, histories)])
        side = np.concatenate([history.player for history in histories])
        profile = np.concatenate([history.profile for history in histories])

        def frequencies(rows: Array, outcome: Array, observed: Array) -> Array:
            """The shares of the outcomes in these rows. A draw without any gets the `observed`."""
            shape = self.count, observed.size
            counts = times_drawn @ coo_array((np.ones(len(outcome)), (unit[rows], outcome)), shape)
            counts = np.where(counts.any(axis=1, keepdims=True), counts, observed.ravel())
            return counts / counts.sum(axis=1, keepdims=True)

        shares = []
        for player, observed in enumerate(self.pool.shares):
            # A side without people, such as a computer, is known from what the people met.
            rows = side == player if player in side else profile[:, player] != UNKNOWN
            shares.append(frequencies(rows, profile[rows, player], observed))
        if self.pool.one_population[0]:
            return [shares[0]] * len(shares), None
        if self.pool.joint is None:
            return shares, None
        shape = self.pool.joint.shape[1:]
        rows = (profile != UNKNOWN).all(axis=1)
        joint = frequencies(rows, np.ravel_multi_index(profile[rows].T, shape), self.pool.joint)
        return shares, _with_margins(joint.reshape(-1, *shape), shares)


class Design(dict[Game, Units]):
    """The `Units` of all the games of one fit."""

    @classmethod
    def of(cls, by_game: Mapping[Game, Sequence[Session]]) -> "Design":
        return cls(zip(by_game, choose_units(list(by_game.values()), is_widened=True)))

    @property
    def panels(self) -> list[Units]:
        """The units of one game from each panel."""
        return list({units.panel: units for units in self.values()}.values())

    @property
    def df(self) -> float:
        return sum(units.df for units in self.panels)

    @property
    def kinds(self) -> set[str]:
        return {units.kind for units in self.values()}

    def resample(self, resamples: int, rng: np.random.Generator) -> dict[Game, Plays]:
        """Each game's resamples. The games of a panel get the same draws."""
        data = {}
        drawn: dict[int, Array | None] = {}
        for game, units in self.items():
            data[game] = units.resample(resamples, rng, drawn.get(units.panel))
            drawn[units.panel] = data[game].times_drawn
        return data


def choose_units(games: Sequence[Sequence[Session]], is_widened: bool = False) -> list[Units]:
    """For the sessions of each game of one analysis, what the bootstrap should draw.

    `is_widened` says that the caller widens an interval from few units by Student's t.
    """
    game, session, person, circle, side = _roster(games)
    panel = _linked(game, person, len(games))
    group = _linked(person, circle, person.max() + 1)[person]
    labels = {"sessions": session, "fixed groups": group, "people": person, "choices": session}
    enough_sessions = len(set(zip(panel[game], session))) - len(set(panel)) >= ENOUGH_DF

    def units_of(g: int, kind: str) -> Units:
        pairs = np.array([labels[kind], side])[:, panel[game] == panel[g]]
        unit, sides = np.unique(pairs, axis=1)
        used = np.unique(unit)
        # If all people keep to one side, each side is drawn apart, and so keeps its size.
        keep_sides = kind == "people" and len(unit) == len(used) and sides.min() != UNKNOWN
        own = used.searchsorted(labels[kind][game == g])
        by_session = np.split(own, np.flatnonzero(np.diff(session[game == g])) + 1)
        return Units(games[g], kind, sides if keep_sides else 0 * used, by_session, panel[g])

    def best_kind(g: int) -> str:
        is_lone = len(games[g]) == 1
        if enough_sessions and not is_lone:
            return "sessions"
        groups, people = units_of(g, "fixed groups"), units_of(g, "people")
        smaller = groups if groups.df >= ENOUGH_DF and groups.count < people.count else people
        if smaller.df < ENOUGH_DF:
            return "choices" if is_lone else "sessions"
        if is_lone or smaller.width(is_widened) > units_of(g, "sessions").width(is_widened):
            return smaller.kind
        return "sessions"

    kinds = [best_kind(g) for g in np.unique(panel, return_index=True)[1]]  # by its first game
    return [units_of(g, kinds[own]) for g, own in enumerate(panel)]


def _roster(games: Sequence[Sequence[Session]]) -> Array:
    """A column for each person in each session: her game, session, self, circle and side.

    All five are numbers. Her circle is the people whom she met, directly or not. Her side is
    `UNKNOWN` if it changed. A session of totals counts as one person.

    People of different games are the same if their labels, and their sessions' names, are. Totals
    have only the name, which may just count a treatment's sessions. So it joins games only where
    they have enough sessions to lose little by that. A lone session is drawn in another way than
    several, and is not joined with them.
    """
    numbers: dict[Any, int] = defaultdict(count().__next__)
    columns = []
    for game, sessions in enumerate(games):
        has_histories = all(session.history for session in sessions)
        may_join = has_histories or len(sessions) > ENOUGH_DF
        scope = ("joined", len(sessions) == 1) if may_join else game
        repeats: dict[Any, count] = defaultdict(count)  # one name may occur twice in a game
        for session in sessions:
            number = numbers["session", scope, session.name, next(repeats[session.name])]
            history = session.history if has_histories and session.history else _ONE_PERSON
            side = np.zeros(len(history.people), dtype=int)
            side[history.person] = history.player
            side[history.person[side[history.person] != history.player]] = UNKNOWN
            for label, circle, own in zip(history.people, who_met_whom(history), side):
                person = numbers[number, label]
                columns.append([game, number, person, numbers[game, number, circle], own])
    return np.transpose(columns)


def who_met_whom(history: History) -> Array:
    """For each person, a label that she shares with all who are linked to her through matches.

    Those whose match is not known may have met each other, so they are linked too.
    """
    return _linked(history.person, history.match, len(history.people))


def _linked(members: Array, clubs: Array, size: int) -> Array:
    """A label for each of so many members, which those share who are linked through clubs.

    The member ``members[i]`` belongs to the club ``clubs[i]``.
    """
    nodes = size + np.unique(clubs, return_inverse=True)[1]  # the clubs come after the members
    edges = coo_array((np.ones(len(members)), (members, nodes)), (nodes.max() + 1,) * 2)
    return connected_components(edges, directed=False)[1][:size]


def _with_margins(joint: Array, shares: Sequence[Array]) -> Array:
    """Rescale ``joint[draw, a1, ..., an]`` until its margins are the players' `shares`.

    Partners are drawn apart, so the matches alone would show too little of each side's variation.
    This is iterative proportional fitting, which keeps the correlation between the players.
    """
    for _ in range(20):
        for player, own in enumerate(shares):
            ratio = own / np.maximum(_margin(joint, player), 1e-300)
            joint = joint * np.expand_dims(ratio, _other_axes(joint, player))
    return joint


def _margin(joint: Array, player: int) -> Array:
    """From ``[draw, a1, ..., an]`` to one player's ``[draw, action]``."""
    return joint.sum(axis=_other_axes(joint, player))


def _other_axes(joint: Array, player: int) -> tuple[int, ...]:
    return tuple(axis for axis in range(1, joint.ndim) if axis != player + 1)
