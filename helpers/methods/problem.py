"""What a method's inverse is given, a `Problem`, and what it returns, `Estimates`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum

import numpy as np

from ..games.checks import Array
from ..games.views import expected

MOST_POINTS = 2_000_000
"""The largest grid that is ever listed point by point."""


class Status(IntEnum):
    OK = 0
    INTERVAL = 1
    BOUND = 2
    UNIDENTIFIED = 3


STATUS_NAMES = [status.name.lower() for status in Status]


@dataclass(frozen=True)
class Problem:
    """Hidden payoffs to estimate, one a row, each on the player's own view of the game.

    Actions and profiles are reordered so that the hidden cell is ``[0, 0]``. That entry is 0,
    so no method can read the truth. The grid is ``lo + step * i`` for ``i`` from 0 to `last`.
    """

    payoffs: Array  # [batch, own action, opponents' profile]
    own: Array  # [batch, own action]: the player's shares
    others: Array  # [batch, profile]: the product of the opponents' shares
    joint: Array  # like payoffs: the observed joint shares, or else own times others
    lo: Array  # [batch], as are the rest
    hi: Array
    step: Array
    last: Array
    choices: Array  # how many the player made; infinite where they were not counted
    lowest: Array  # of the game's known payoffs
    highest: Array
    limits: Array  # [batch, 2]: lo and hi where they bind `auto` too, and else infinite
    uniform: Array  # like others: what they would be if the opponents chose at random
    game: Array  # [batch, player, a1, ..., an]: all players' payoffs, with 0 for the hidden one
    hidden: Array  # like game: true at the hidden payoff and at its mirror images

    def __len__(self) -> int:
        return len(self.payoffs)

    def __getitem__(self, rows: slice | Array) -> "Problem":
        return Problem(*(getattr(self, field.name)[rows] for field in fields(self)))

    def cut(self, steps: int) -> "Problem":
        """The same, on a grid of so many `steps`."""
        return replace(self, step=(self.hi - self.lo) / steps, last=np.full(len(self), steps))

    def at(self, index: Array) -> Array:
        """The grid point of each row's `index`."""
        return np.minimum(self.lo + self.step * index, self.hi)

    def grid(self) -> Array:
        """``[batch, point]``: every grid point. A row with fewer points repeats its last one."""
        if self.last.max() >= MOST_POINTS:
            raise ValueError(f"step is too fine: the limit here is {MOST_POINTS:,} grid points")
        index = np.minimum(np.arange(self.last.max() + 1)[:, None], self.last)
        return np.ascontiguousarray(self.at(index).T)

    def sweep(self, function: Callable[..., Array], x: Array, *more: Array) -> Array:
        """``function(payoffs, others, own, *more)`` with each ``x[batch, point]`` as the payoff."""
        values = np.empty(x.size)
        size = max(array[0].size for array in (self.payoffs, *more))
        for run in slices(x.size, size, 65_536):
            rows = np.arange(*run.indices(x.size)) // x.shape[1]
            payoffs, *rest = (
                _batch_last(array, rows) for array in (self.payoffs, self.others, self.own, *more)
            )
            payoffs[:, 0, 0] = x.ravel()[run]
            values[run] = function(payoffs, *rest)
        return values.reshape(x.shape)

    def reach(self) -> Array:
        """The largest magnitude of a payoff or a bound, which sets the size of rounding errors."""
        largest = abs(self.payoffs).reshape(len(self), -1).max(axis=1)
        return np.maximum(largest, np.maximum(abs(self.lo), abs(self.hi)))

    def matching(self, target: Array) -> Array:
        """``[batch, target]``: the hidden payoff at which action 0 expects to earn each target."""
        chance = self.others[:, :1]
        known = expected(self.payoffs[:, :1], self.others)
        with np.errstate(over="ignore"):
            return (target - known) / np.where(chance > 0, chance, np.nan)


@dataclass(frozen=True)
class Estimates:
    """One estimate a row. `parts` is ``[batch, own action]``: what each action's equation says."""

    value: Array
    low: Array
    high: Array
    status: Array
    parts: Array | None = None

    @classmethod
    def between(
        cls, low: Array, high: Array, beyond: Array, parts: Array | None = None
    ) -> "Estimates":
        """The middle of the range that fits best; `beyond` marks rows that the bounds held back."""
        status = np.where(beyond, Status.BOUND, np.where(high > low, Status.INTERVAL, Status.OK))
        return cls((low + high) / 2, low, high, status, parts)

    @classmethod
    def clipped(
        cls, problem: Problem, low: Array, high: Array, parts: Array | None = None
    ) -> "Estimates":
        """A closed-form answer, the range from `low` to `high`, restricted to the bounds."""
        lo, hi = problem.lo, problem.hi
        slack = 1e-9 * (hi - lo)
        beyond = (high < lo - slack) | (low > hi + slack)
        return cls.between(low.clip(lo, hi), high.clip(lo, hi), beyond, parts)

    @classmethod
    def concatenate(cls, fits: Sequence["Estimates"]) -> "Estimates":
        columns = zip(*(vars(fit).values() for fit in fits))
        return cls(*(np.concatenate(column) for column in columns if column[0] is not None))

    def unless(self, silent: Array) -> "Estimates":
        """The same, with the rows that `silent` marks made unidentified."""
        return Estimates(
            np.where(silent, np.nan, self.value),
            np.where(silent, np.nan, self.low),
            np.where(silent, np.nan, self.high),
            np.where(silent, Status.UNIDENTIFIED, self.status),
            None if self.parts is None else np.where(silent[:, None], np.nan, self.parts),
        )

    def spread(self) -> Array:
        """The standard deviation of `parts`; ``nan`` with fewer than two equations."""
        spread = np.full(len(self.value), np.nan)
        if self.parts is not None and self.parts.shape[1] > 2:
            several = np.isfinite(self.parts).sum(axis=1) > 1
            spread[several] = np.nanstd(self.parts[several], axis=1)
        return spread


def explain(status: int, problem: Problem) -> str:
    """The status of a batch of one, in plain words."""
    if status == Status.INTERVAL:
        return (
            "every payoff from low to high fits the play equally well; the estimate is the middle"
        )
    if status == Status.BOUND:
        return "the play points beyond the bounds, so the estimate depends on where they are set"
    if status == Status.UNIDENTIFIED and not problem.joint[0, :, 0].any():
        return "the other players never chose their part of this cell, so its payoff never mattered"
    if status == Status.UNIDENTIFIED:
        return "under this model every payoff within the bounds fits the play equally well"
    return ""


def _batch_last(array: Array, rows: Array) -> Array:
    """A copy of `rows` with the batch contiguous in memory, so that short axes reduce fast."""
    if len(rows) < 16:  # so short a batch would make every inner loop short
        return array[rows]
    return array.T.take(rows, axis=-1).T


def mean_where(values: Array, kept: Array) -> Array:
    """Each row's mean over the entries that `kept` marks; 0 where there is none."""
    return np.where(kept, values, 0).sum(axis=1) / np.maximum(kept.sum(axis=1), 1)


def slices(length: int, size: int, budget: int) -> list[slice]:
    """Cut `length` rows of `size` numbers each into runs of at most `budget` numbers."""
    rows = max(1, budget // size)
    return [slice(start, start + rows) for start in range(0, length, rows)]


Fit = Estimates  # the name in the first two releases, which their pickles use
