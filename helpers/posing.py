"""From games and play to the batches of hidden payoffs that the methods solve."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from . import checks
from .checks import Array
from .methods.problem import Problem
from .sessions import Session
from .views import opponents, own_view

GRID_STEPS = 2200
"""The default grid: the paper's 0.01 on its bounds of 0 and 22."""

MOST_STEPS = 10**9


class Stack:
    """Sessions whose games have one shape, as arrays with the session first."""

    def __init__(self, sessions: Sequence[Session]) -> None:
        plays = [session.play for session in sessions]
        self.shape = sessions[0].game.shape
        self.payoffs = np.array([session.game.payoffs for session in sessions])
        self.shares = [np.array(own) for own in zip(*(play.shares for play in plays))]
        observed = any(play.joint is not None for play in plays)
        self.joint = np.array([play.profiles() for play in plays]) if observed else None

        # The two lowest and two highest payoffs: enough to find the range without any one cell.
        flat = self.payoffs.reshape(len(sessions), -1)
        self._lowest, self._highest = np.sort(flat)[:, :2], -np.sort(-flat)[:, :2]

    def truth(self, player: int, sessions: Array, cells: Array) -> Array:
        """The payoffs themselves. `cells` are positions in the flattened payoff array."""
        return self.payoffs[:, player].reshape(len(self.payoffs), -1)[sessions, cells]

    def known_range(self, player: int, sessions: Array, cells: Array) -> tuple[Array, Array]:
        """The lowest and highest payoff of each game, the hidden one left out."""
        hidden = self.truth(player, sessions, cells)
        lowest, highest = self._lowest[sessions].T, self._highest[sessions].T
        return (
            np.where(hidden == lowest[0], lowest[1], lowest[0]),
            np.where(hidden == highest[0], highest[1], highest[0]),
        )

    def pose(self, player: int, sessions: Array, cells: Array, bounds: Any, step: Any) -> Problem:
        """Hide the `player`'s payoff in each of `cells`, in the matching one of `sessions`."""
        actions, profiles = self.shape[player], int(np.prod(self.shape)) // self.shape[player]
        layout = own_view(np.arange(actions * profiles).reshape(1, *self.shape), player)[0]
        action, profile = np.divmod(layout.argsort(axis=None)[cells], profiles)
        rows, columns = _first(action, actions), _first(profile, profiles)
        at = sessions[:, None, None], layout[rows[:, :, None], columns[:, None, :]]

        payoffs = self.payoffs[:, player].reshape(len(self.payoffs), -1)[at]
        payoffs[:, 0, 0] = 0
        shares = [own[sessions] for own in self.shares]
        own = np.take_along_axis(shares[player], rows, axis=1)
        others = np.take_along_axis(opponents(shares, player), columns, axis=1)
        if self.joint is None:
            joint = own[:, :, None] * others[:, None, :]
        else:
            joint = self.joint.reshape(len(self.joint), -1)[at]

        if bounds is None:
            lo, hi = _widened(*self.known_range(player, sessions, cells))
        else:
            lo, hi = (np.full(len(cells), bound) for bound in checks.interval(bounds))
        return Problem(payoffs, own, others, joint, lo, hi, *_grid(hi - lo, step))


def _first(chosen: Array, count: int) -> Array:
    """``[batch, count]``: each row's `chosen` index, and then the others in their order."""
    order = np.arange(count) - (np.arange(count) <= chosen[:, None])
    order[:, 0] = chosen
    return order


def _widened(lowest: Array, highest: Array) -> tuple[Array, Array]:
    """Half the range more on each side, since the hidden payoff may be the game's extreme."""
    span = np.where(highest > lowest, highest - lowest, np.where(highest == 0, 1, abs(highest)))
    return lowest - span / 2, highest + span / 2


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
