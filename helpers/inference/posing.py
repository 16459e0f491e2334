"""From games and play to the batches of hidden payoffs that the methods solve."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..games import checks
from ..games.checks import Array
from ..games.sessions import Sessions
from ..games.structure import outline
from ..games.views import opponents, own_view, profile_kinds
from ..methods import Method
from ..methods.problem import Problem, slices
from .plays import Plays

GRID_STEPS = 2200
"""The default grid. On the paper's bounds of 0 and 22, it gives the paper's step of 0.01."""

MOST_STEPS = 10**9

_BATCH_NUMBERS = 16_384
"""Payoffs in one batch: few enough to stay in the processor's cache."""


@dataclass(frozen=True)
class Stack:
    """Sessions whose games have one shape, as arrays with the session first."""

    payoffs: Array  # [session, player, a1, ..., an]
    plays: Plays
    mirrored: bool = False
    """Whether the games are symmetric, and a payoff's mirror images are hidden with it."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.payoffs.shape[2:]

    def pose(self, player: int, sessions: Array, cells: Array, bounds: Any, step: Any) -> Problem:
        """Hide the `player`'s payoff in each of `cells`, in the matching one of `sessions`.

        `cells` are positions in her flattened table of payoffs. The result has a row for each.
        """
        # 1. See each game as the player does: her actions against the opponents' profiles.
        payoffs, joint, own, others, uniform = self._view(player, sessions)

        # 2. Reorder both, so that the hidden cell comes first. Then erase its payoff.
        labels = self._labels[player].ravel()[cells]
        action, profile = np.divmod(labels % payoffs[0].size, others.shape[1])
        batch = np.arange(len(cells))[:, None]
        rows, columns = _first(action, own.shape[1]), _first(profile, others.shape[1])
        reordered = batch[:, :, None], rows[:, :, None], columns[:, None, :]
        payoffs = payoffs[reordered]
        payoffs[:, 0, 0] = 0

        # 3. Find it in the whole game too, where it may have mirror images.
        positions = outline(self.shape, self.mirrored)
        flat = self.payoffs.reshape(len(self.payoffs), -1)
        games = flat[sessions[:, None], positions.ravel()].reshape(-1, *positions.shape)
        hidden = np.equal.outer(labels, self._labels.take(positions))

        # 4. The known payoffs set the default bounds. In a symmetric game, her view has them all.
        if self.mirrored:
            known = payoffs.reshape(len(cells), -1)[:, 1:]
        else:
            known = np.where(hidden, np.nan, games).reshape(len(cells), -1)
        lowest, highest = np.fmin.reduce(known, axis=1), np.fmax.reduce(known, axis=1)
        given = _given(bounds)
        lo, hi = _completed(*given, lowest, highest)
        step, last = _grid(hi - lo, step)

        return Problem(
            payoffs=payoffs,
            own=own[batch, rows],
            others=others[batch, columns],
            joint=joint[reordered],
            lo=lo,
            hi=hi,
            step=step,
            last=last,
            choices=self.plays.choices[sessions, player],
            lowest=lowest,
            highest=highest,
            # Equal known payoffs give a prior no scale, so then even the default bounds bind.
            limits=np.where((lowest == highest)[:, None], np.column_stack([lo, hi]), given),
            uniform=uniform[columns],
            game=np.where(hidden, 0, games),
            hidden=hidden,
        )

    def _view(self, player: int, sessions: Array) -> list[Array]:
        """The `payoffs`, `joint`, `own`, `others` and `uniform` of a `Problem`, not yet reordered.

        In a mirrored game, the opponents' profiles of one kind count as one profile.
        """
        payoffs = own_view(self.payoffs[sessions, player], player)
        shares = [own[sessions] for own in self.plays.shares]
        own, others = shares[player], opponents(shares, player)
        uniform = np.full(others.shape[1], 1 / others.shape[1])
        if self.plays.joint is None:
            joint = own[:, :, None] * others[:, None, :]
        else:
            joint = own_view(self.plays.joint[sessions], player)
        if self.mirrored:
            examples, kinds = profile_kinds(self.shape)
            payoffs = payoffs[:, :, examples]
            joint, others, uniform = (_merged(each, kinds) for each in (joint, others, uniform))
        return [payoffs, joint, own, others, uniform]

    @cached_property
    def _labels(self) -> Array:
        """``[player, a1, ..., an]``: a number for each payoff, which its mirror images share.

        The numbers run through the first player's `_view` row by row, and then through the next's.
        """
        numbers = np.arange(self.payoffs[0].size).reshape(len(self.shape), -1)
        if self.mirrored:
            examples, kinds = profile_kinds(self.shape)
            numbers[:] = (len(examples) * np.arange(self.shape[0])[:, None] + kinds).ravel()
        tables = []
        for player, actions in enumerate(self.shape):
            view = numbers[player].reshape(actions, *np.delete(self.shape, player))
            tables.append(np.moveaxis(view, 0, player))
        return np.array(tables)


def every_payoff(
    sessions: Sessions,
    bounds: Any,
    step: Any,
    mirrored: bool = False,
    players: Sequence[int] | None = None,
) -> Iterator[tuple[Array, Problem, Array, Array]]:
    """Hide each payoff in turn, or each of the `players`' payoffs, in batches.

    With each batch come its rows (by session, then player, then cell), its true payoffs and
    the spans of its known ones. If `mirrored`, a symmetric game's mirror images are hidden too,
    and its sides are pooled.
    """
    counts = np.array([session.game.payoffs.size for session in sessions])
    starts = counts.cumsum() - counts
    by_form = defaultdict(list)
    for i, session in enumerate(sessions):
        by_form[session.game.shape, mirrored and session.game.is_symmetric].append(i)
    for (shape, symmetric), members in by_form.items():
        payoffs = np.array([sessions[i].game.payoffs for i in members])
        plays = Plays.of([sessions[i].play for i in members])
        stack = Stack(payoffs, plays.as_population() if symmetric else plays, symmetric)
        if np.isnan(payoffs).any():
            session = next(session for session in sessions if session.game.unknown)
            raise ValueError(
                f"sessions: {session.game.describe(*session.game.unknown[0])} is unknown in "
                f"session {session.name}. Scoring needs every true payoff; to infer an unknown "
                "one, use estimate"
            )
        size, first = payoffs[0, 0].size, starts[members]
        for player in players or range(len(shape)):
            truths = payoffs[:, player].ravel()
            for run in slices(len(truths), size, _BATCH_NUMBERS):
                which, cells = np.divmod(np.arange(*run.indices(len(truths))), size)
                problem = stack.pose(player, which, cells, bounds, step)
                rows = first[which] + player * size + cells
                yield rows, problem, truths[run], problem.highest - problem.lowest


def searched(method: Method, problem: Problem) -> tuple[float, float]:
    """The bounds within which `method` searches the first row. They may be infinite."""
    low, high = problem.limits[0] if method.grid else (problem.lo[0], problem.hi[0])
    return float(low), float(high)


def _merged(shares: Array, kinds: Array) -> Array:
    """From ``shares[..., profile]`` to their sums by kind, ``[..., kind]``."""
    membership = csr_array((np.ones(len(kinds)), (np.arange(len(kinds)), kinds)))
    return (shares.reshape(-1, len(kinds)) @ membership).reshape(*shares.shape[:-1], -1)


def _first(chosen: Array, count: int) -> Array:
    """``[batch, count]``: each row's `chosen` index, and then the others in their order."""
    order = np.arange(count) - (np.arange(count) <= chosen[:, None])
    order[:, 0] = chosen
    return order


def _given(bounds: Any) -> tuple[float, float]:
    """The bounds, checked. One that is left out is infinite."""
    match bounds:
        case None | (None, None):
            return -np.inf, np.inf
        case (low, None):
            return checks.finite(low, "bounds[0]"), np.inf
        case (None, high):
            return -np.inf, checks.finite(high, "bounds[1]")
    return checks.interval(bounds)


def _completed(low: float, high: float, lowest: Array, highest: Array) -> tuple[Array, Array]:
    """The bounds, with a default in place of an infinite one.

    A default lies half the known range beyond that range, since the hidden payoff may be the game's
    extreme. It also keeps a whole such range away from the other bound.
    """
    span = np.where(highest > lowest, highest - lowest, np.where(highest == 0, 1, abs(highest)))
    return (
        np.where(np.isinf(low), np.minimum(lowest - span / 2, high - span), low),
        np.where(np.isinf(high), np.maximum(highest + span / 2, low + span), high),
    )


def _grid(width: Array, step: Any) -> tuple[Array, Array]:
    """Each row's step, and the index of its last grid point."""
    if step is None:
        return width / GRID_STEPS, np.full(len(width), GRID_STEPS)
    step = checks.positive(step, "step")
    if step > width.min() * (1 + 1e-12) or step * MOST_STEPS < width.max():
        raise ValueError(
            f"step must cut the bounds, {width.min():g} wide, into 1 to {MOST_STEPS:,} steps; "
            f"got {step:g}"
        )
    return np.full(len(width), step), np.floor(width / step + 1e-6).astype(int)
