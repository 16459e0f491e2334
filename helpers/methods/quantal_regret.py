"""Quantal regret: a hidden payoff is the less likely, the more regret it implies.

    weight(x) = exp(-lam * regret(x))

The regret is what the best fixed action would have earned per round, in hindsight, less what
the player did earn, if the hidden payoff is `x`. The aversion to regret, `lam`, has the units of
1 / payoff. The estimate is the mean of `x` under these weights. Regret is an average per round, so
more rounds do not make the weights sharper.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ..games.checks import Array
from ..games.views import expected
from .method import Method
from .objectives import Posterior, View, safe_log
from .problem import Estimates, Problem, Status

TAILS = (0.05, 0.95)
"""`low` and `high` are these quantiles of the weights: a 90% interval."""


class Regret(NamedTuple):
    """Regret against the hidden payoff `x`: two straight lines that meet at `kink`."""

    kink: Array  # where action 0 becomes the best in hindsight; nan if its column was not played
    least: Array  # the regret there
    fall: Array  # the slope to the left is -fall: the share of rounds spent in the hidden cell
    rise: Array  # the slope to the right: the share spent elsewhere in its column

    def __call__(self, x: Array) -> Array:
        """The regret at ``x[batch, point]``."""
        past = x - self.kink[:, None]
        return self.least[:, None] + np.maximum(
            -self.fall[:, None] * past, self.rise[:, None] * past
        )


def regret(problem: Problem) -> Regret:
    """The best fixed action's average payoff in hindsight, less the average payoff earned."""
    met = problem.joint.sum(axis=1)
    hindsight = expected(problem.payoffs, met)
    best_other = hindsight[:, 1:].max(axis=1)
    with np.errstate(over="ignore"):
        kink = (best_other - hindsight[:, 0]) / np.where(met[:, 0] > 1e-100, met[:, 0], np.nan)
    fall = problem.joint[:, 0, 0]
    earned = np.einsum("bjk,bjk->b", problem.payoffs, problem.joint) + fall * kink
    return Regret(kink, best_other - earned, fall, problem.joint[:, 1:, 0].sum(axis=1))


def log_weights(problem: Problem, x: Array, lam: float) -> Array:
    """The log weight of each ``x[batch, point]``, up to a constant a row."""
    return -lam * regret(problem)(x)


def invert(problem: Problem, lam: float) -> Estimates:
    """The mean of the grid under the weights ``exp(-lam * regret)``.

    On each side of the kink the weights are a geometric series, so their sum, mean and
    quantiles have closed forms, and the grid is never visited.
    """
    line = regret(problem)
    unplayed = np.isnan(line.kink)
    position = np.where(unplayed, 0, (line.kink - problem.lo) / problem.step)
    edge = np.floor(position).clip(-1, problem.last)  # the last index left of the kink
    down = _Series(lam * problem.step * line.fall, edge + 1)
    up = _Series(lam * problem.step * line.rise, problem.last - edge)
    left_share = expit(
        (down.log_sum() - down.rate * (position - edge))
        - (up.log_sum() - up.rate * (edge + 1 - position))
    )
    right_share = 1 - left_share
    mean = left_share * (edge - down.mean()) + right_share * (edge + 1 + up.mean())

    def quantile(level: float) -> Array:
        on_left = edge - np.floor(down.terms(1 - level / np.maximum(left_share, level)) + 1e-9)
        rest = 1 - (1 - level) / np.maximum(right_share, 1 - level)
        on_right = edge + np.maximum(np.ceil(up.terms(rest) - 1e-9), 1)
        return problem.at(np.where(level <= left_share, on_left, on_right))

    value = problem.at(mean)
    below, above = position < -1e-6, line.kink > problem.hi + 1e-6 * problem.step
    flat = (position < 1e-6) & (line.rise == 0)
    flat |= (position > problem.last - 1e-6) & (line.fall == 0)
    fit = Estimates(
        value,
        np.minimum(quantile(TAILS[0]), value),
        np.maximum(quantile(TAILS[1]), value),
        np.where(below | above, Status.BOUND, Status.OK),
    )
    return fit.unless(unplayed | flat)


class _Series:
    """The weights ``exp(-rate * i)`` for ``i`` from 0 to ``count - 1``."""

    def __init__(self, rate: Array, count: Array) -> None:
        self.rate = rate
        self.count = count
        self._rate = np.maximum(rate, 1e-200)  # the formulas tend to the flat case

    def log_sum(self) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(np.expm1(-self._rate * self.count) / np.expm1(-self._rate))

    def mean(self) -> Array:
        rate, count = self._rate, np.maximum(self.count, 1)
        with np.errstate(over="ignore"):
            exact = 1 / np.expm1(rate) - count / np.expm1(rate * count)
        nearly_flat = (count - 1) / 2 - rate * (count**2 - 1) / 12  # where `exact` cancels
        return np.where(rate * count < 1e-3, nearly_flat, exact)

    def terms(self, share: Array) -> Array:
        """How many leading terms, as a real number, make up `share` of the sum."""
        return -np.log1p(share * np.expm1(-self._rate * self.count)) / self._rate


def average_regret(payoffs: Array, joint: Array) -> Array:
    """The regret per round, where all the payoffs are known."""
    best_in_hindsight = expected(payoffs, joint.sum(axis=1)).max(axis=1)
    return best_in_hindsight - np.einsum("bjk,bjk->b", payoffs, joint)


def log_density(view: View, lam: Array | float) -> Array:
    """The log weight for `fit`: ``log(lam) - lam * regret``, the density of an exponential regret.

    The first term matters only where `lam` is fitted too.
    """
    return view.player_weight * (safe_log(lam) - lam * average_regret(view.payoffs, view.joint))


METHOD = Method(
    name="qr",
    title="quantal regret",
    defaults={"lam": 3.0},
    invert=invert,
    log_weights=log_weights,
    objective=Posterior(log_weight=log_density, in_utility=True),
    from_regret=lambda mean_regret: {"lam": 1 / mean_regret},
)
