"""Four models of bidding, each run backwards from a bidder's bids to her value.

In the equations, v is her value, b her bid, n the number of bidders, G and g the distribution and
the density of a rival's bid, and M the highest rival bid. A sum is over all her bids. Each function
takes one `Bids` for each size of auction, and returns one value for each bidder.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from ..games.checks import Array
from .market import Market

GRID_POINTS = 250
"""The points in each of the three parts of `grid`."""
BIDDERS_AT_ONCE = 2_000
"""How many bidders' weights are held in memory at a time."""


class Bids(NamedTuple):
    """The bids made in one `market`. `owners` numbers their bidders, from 0 to ``people - 1``."""

    market: Market
    amounts: Array
    owners: Array
    people: int

    def total(self, terms: Array) -> Array:
        """Each bidder's sum of `terms`, which has one entry for each bid."""
        return np.bincount(self.owners, terms, self.people)


def nash(sizes: list[Bids], r: float) -> Array:
    """A bid is a best response if v = b + (1 - r) G(b) / ((n - 1) g(b)).

    `r` is the relative risk aversion. With several bids, the condition holds on average:
    v solves sum[(v - b) (n - 1) g(b) - (1 - r) G(b)] = 0.
    """
    slope, level = np.zeros((2, sizes[0].people))
    for bids in sizes:
        market, b = bids.market, bids.amounts
        rival_density = (market.n - 1) * market.density(b)
        slope += bids.total(rival_density)
        level += bids.total(b * rival_density + (1 - r) * market.share_up_to(b))
    # A bidder far below all her rivals has G = g = 0, and so no reason to shade her bid.
    with np.errstate(divide="ignore"):
        return np.divide(level, slope, out=mean_bid(sizes), where=level > 0)


def impulse_balance(sizes: list[Bids], weight: float) -> Array:
    """v solves sum E[(v - M)+ if M >= b] = weight * sum E[(b - M)+].

    The left side is the upward impulse, from losing at a price that she could have paid. The right
    side is the downward impulse, from winning with a higher bid than was needed.
    """
    leads = [bids.market.mean_lead(bids.amounts) for bids in sizes]
    wins = [bids.market.share_below(bids.amounts) ** (bids.market.n - 1) for bids in sizes]
    downward = weight * sum(bids.total(lead) for bids, lead in zip(sizes, leads))

    def upward(values: Array) -> Array:
        impulse = np.zeros_like(values)
        for bids, lead, win in zip(sizes, leads, wins):
            v = np.maximum(values[bids.owners], bids.amounts)
            # E[(v - M)+] over all auctions, less its part from the auctions that she won.
            impulse += bids.total(bids.market.mean_lead(v) - lead - (v - bids.amounts) * win)
        return impulse

    highest = max(max(bids.amounts.max(), bids.market.bids[-1]) for bids in sizes)
    low, high = np.zeros_like(downward), np.full_like(downward, highest)
    missing = downward - upward(high)
    for _ in range(50):
        middle = (low + high) / 2
        too_low = upward(middle) < downward
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)

    # Above the highest bid, the upward impulse is a straight line whose slope is sum P(M >= b).
    slope = sum(bids.total(1 - win) for bids, win in zip(sizes, wins))
    with np.errstate(divide="ignore"):
        beyond = np.divide(missing, slope, out=np.zeros_like(high), where=missing > 0)
    # A bidder who could never win has no downward impulse, and is taken to bid her value.
    return np.where(downward > 0, high + beyond, mean_bid(sizes))


def quantal_regret(sizes: list[Bids], lam: float, bounds: tuple[float, float]) -> Array:
    """The mean of v within `bounds`, under the weights exp(-lam * regret(v)).

    A bid earns u(b, v) = (v - b) P(b wins). The regret is the mean, over her bids, of the most that
    any bid earns less u(b, v).

    This is our adaptation of Nisan and Noti's (2017) method. They measure regret against the rival
    bids that she really met, round by round. We use the distribution of all the rivals' bids.
    """

    def best(payoffs: Array, _widths: Array) -> Array:
        return payoffs.max(axis=1)

    return weighted_mean(sizes, best, lam / bid_counts(sizes).sum(axis=1), bounds)


def quantal_response(sizes: list[Bids], lam: float, bounds: tuple[float, float]) -> Array:
    """The mean of v within `bounds`, weighted by the likelihood of her bids.

    She draws each bid with a density proportional to exp(lam * u(b, v)), where u is as in
    `quantal_regret`.
    """

    def smooth_best(payoffs: Array, widths: Array) -> Array:
        return logsumexp(lam * payoffs + np.log(widths), axis=1) / lam

    return weighted_mean(sizes, smooth_best, np.full(sizes[0].people, lam), bounds)


def weighted_mean(
    sizes: list[Bids],
    benchmark: Callable[[Array, Array], Array],
    precision: Array,
    bounds: tuple[float, float],
) -> Array:
    """Each bidder's mean of v under the weights exp(precision * sum[u(b, v) - benchmark(v)]).

    `benchmark` takes ``u[value, possible bid]`` and the widths of the possible bids' grid cells.
    The part of u(b, v) that depends on v is v P(b wins), so the rest is left out.
    """
    seen = np.concatenate([bids.market.bids for bids in sizes])
    values, value_widths = grid(seen, *bounds)
    benchmarks = np.empty((len(sizes), len(values)))
    wins = np.zeros(sizes[0].people)
    for size, bids in enumerate(sizes):
        market = bids.market
        options, widths = grid(market.bids, 0, max(bounds[1], market.bids[-1]))
        # She can avoid a tie by bidding a little more.
        payoffs = (values[:, None] - options) * market.share_up_to(options) ** (market.n - 1)
        benchmarks[size] = benchmark(payoffs, widths)
        wins += bids.total(market.win_probability(bids.amounts))

    rounds = bid_counts(sizes)
    means = np.empty_like(wins)
    for start in range(0, len(means), BIDDERS_AT_ONCE):
        rows = slice(start, start + BIDDERS_AT_ONCE)
        gains = np.outer(wins[rows], values) - rounds[rows] @ benchmarks
        means[rows] = softmax(precision[rows, None] * gains + np.log(value_widths), axis=1) @ values
    return means


def grid(bids: Array, low: float, high: float) -> tuple[Array, Array]:
    """Points from `low` to `high`, and the width of the cell around each.

    To even steps it adds the bids' quantiles and their doubles, so that it is fine wherever values
    are likely, even if the bounds are wide or the bids are skewed.
    """
    quantiles = np.quantile(bids, np.linspace(0, 1, GRID_POINTS), method="inverted_cdf")
    parts = np.linspace(low, high, GRID_POINTS), quantiles, 2 * quantiles
    points = np.unique(np.concatenate(parts).clip(low, high))
    gaps = np.diff(points, prepend=low, append=high)
    return points, (gaps[:-1] + gaps[1:]) / 2


def bid_counts(sizes: list[Bids]) -> Array:
    """``[bidder, size]``: her number of bids in auctions of each size."""
    return np.column_stack([np.bincount(bids.owners, minlength=bids.people) for bids in sizes])


def mean_bid(sizes: list[Bids]) -> Array:
    """Each bidder's mean bid."""
    return sum(bids.total(bids.amounts) for bids in sizes) / bid_counts(sizes).sum(axis=1)
