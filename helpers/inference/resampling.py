"""The bootstrap's draws of one game's pooled play.

The choices of one person are alike, and people who meet influence each other. So the bootstrap
draws the largest independent unit that there are enough of: sessions, then fixed groups such as
pairs, then people. Single choices are drawn only where the data have none of those.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..games.checks import Array
from ..games.history import UNKNOWN, History
from ..games.play import Play
from ..games.sessions import Sessions
from ..output.findings import FEW_SESSIONS
from .plays import Plays

FEWEST_CHOICES = 10
"""With fewer choices per player, the resamples are too much alike to show the noise."""

ENOUGH_DF = FEW_SESSIONS - 1
"""Units are enough if they leave this many degrees of freedom, as five sessions of one game do."""

Shares = tuple[list[Array], Array | None]
"""Each player's shares and the joint shares, with the resample on the first axis."""


@dataclass(frozen=True)
class Units:
    """The parts of one game's play that the bootstrap treats as independent, and draws."""

    sessions: Sessions
    kind: str
    """``sessions``, ``fixed groups``, ``people`` or ``choices``."""
    strata: Array
    """For each unit, the stratum within which it is drawn: a person's side, or else 0."""
    unit_of_person: list[Array]
    """For each session, the unit of each person in its history. Empty without histories."""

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

    def resample(self, resamples: int, rng: np.random.Generator) -> Plays:
        """Draw the units with replacement, and pool each draw."""
        times_drawn = None
        if self.kind == "choices":
            shares, joint = self._draw_choices(resamples, rng)
        else:
            times_drawn = np.zeros((resamples, self.count), dtype=int)
            for stratum, size in zip(*np.unique(self.strata, return_counts=True)):
                equal = np.full(size, 1 / size)
                times_drawn[:, self.strata == stratum] = rng.multinomial(size, equal, resamples)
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
        """Sessions are weighted as `Play.pool` weights them."""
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


def choose_units(games: Sequence[Sessions]) -> list[Units]:
    """For the sessions of each game of one analysis, what the bootstrap should draw."""
    enough_sessions = sum(len(sessions) - 1 for sessions in games) >= ENOUGH_DF
    return [_largest_units(sessions, enough_sessions) for sessions in games]


def _largest_units(sessions: Sessions, enough_sessions: bool) -> Units:
    histories = [session.history for session in sessions if session.history]
    if len(histories) < len(sessions):
        histories = []
    if histories and (len(sessions) == 1 or not enough_sessions):
        people = _units_of(sessions, "people", [np.arange(len(h.people)) for h in histories])
        groups = _units_of(sessions, "fixed groups", [who_met_whom(h) for h in histories])
        if groups.df >= ENOUGH_DF and groups.count < people.count:
            return groups
        if people.df >= ENOUGH_DF:
            return people
    kind = "sessions" if len(sessions) > 1 else "choices"
    unit_of_person = [np.full(len(history.people), i) for i, history in enumerate(histories)]
    return Units(sessions, kind, np.zeros(len(sessions), dtype=int), unit_of_person)


def _units_of(sessions: Sessions, kind: str, labels: Sequence[Array]) -> Units:
    """Number the units through all sessions. `labels` give each person's unit in her session."""
    unit_of_person, sides = [], []
    count = 0
    for session, label in zip(sessions, labels):
        assert session.history is not None
        person, player = session.history.person, session.history.player
        used = np.unique(label[person])  # leaves out people who made no choice
        unit_of_person.append(count + used.searchsorted(label))
        sides.append(np.unique([unit_of_person[-1][person], player], axis=1))
        count += len(used)
    # If every unit keeps to one side, each side is drawn apart, and so keeps its size.
    _, side = np.hstack(sides)
    strata = side if len(side) == count else np.zeros(count, dtype=int)
    return Units(sessions, kind, strata, unit_of_person)


def who_met_whom(history: History) -> Array:
    """For each person, a label that she shares with all who are linked to her through matches.

    Those whose match is not known may have met each other, so they are linked too.
    """
    return _linked(history.person, history.match)


def _linked(members: Array, clubs: Array) -> Array:
    """``members[i]`` belongs to ``clubs[i]``. Members linked through clubs get one label."""
    nodes = members.max() + 1 + np.unique(clubs, return_inverse=True)[1]  # the clubs come last
    size = nodes.max() + 1
    edges = coo_array((np.ones(len(members)), (members, nodes)), (size, size))
    return connected_components(edges, directed=False)[1][: members.max() + 1]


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
