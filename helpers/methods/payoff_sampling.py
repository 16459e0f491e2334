"""Payoff sampling: try each action `n` times, and play the one whose payoffs sum highest.

    p[j] = chance(S[j] > S[k] for every other action k)

Here ``p[j]`` is the share of action `j`, and ``S[j]`` is the sum of its payoffs against `n` draws
from the others' shares. Actions that tie share the chance equally.

The actions' samples are independent, so the work is done on each action's own distribution of
sums, and never on their product. Rank all the sums, and let ``P[j, r]`` be the chance that action
`j` draws a sum of rank `r`. To split a tie, every action also draws a ticket `z` from (0, 1), and
the highest ticket wins. A sum of rank `r` with the ticket `z` beats action `k` with the chance

    beaten[k, r] = sum(P[k, :r]) + z * P[k, r]

The share of `j` is ``P[j, r]`` times the product of these over its rivals, summed over `r` and
averaged over `z`. That is a polynomial in `z`, so Gauss-Legendre quadrature is exact.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import chain
from math import prod

import numpy as np

from ..games.checks import Array
from . import sampling
from .inversion import Curve
from .problem import Problem
from .sampling import Sums


def table(sums: Sums, tie: Array) -> Callable[[Array], Array]:
    """The shares against the samples' chances. The ranks are found only once."""
    action, rank = _ranks(sums, tie)

    def shares(chance: Array) -> Array:
        drawn = _by_rank(action, rank, chance)
        return np.einsum("jrpb->jpb", sum(wins for _, wins in _wins(drawn, len(sums))))

    return shares


def curves(payoffs: Array, others: Array, n: int, tie: Array) -> Iterator[Curve]:
    """The `sampling.Curves`. They follow what action 0 takes from its rivals as `x` rises."""
    (chance, *rivals_chances), (draws, known, *rivals_sums) = _draw(payoffs, others, n)

    # 1. The rivals' sums do not depend on x. Find `P` for them, and the sum at each rank.
    rival, rank = _ranks(rivals_sums, tie)
    drawn = _by_rank(rival, rank, np.concatenate(rivals_chances)[:, None])[:, :, 0]
    batch = np.arange(len(payoffs))
    levels = np.full(drawn.shape[1:], np.inf)
    levels[rank, batch] = np.concatenate(rivals_sums)

    # 2. Find the chance that a rival leads the other rivals at each rank. Action 0 takes a part
    #    of it by drawing level, when its ticket is the higher, and the rest by getting ahead.
    when_level, when_ahead = np.zeros((2, *drawn.shape))
    for z, leads in _wins(drawn, payoffs.shape[1]):
        when_level += (1 - z) * leads
        when_ahead += z * leads

    # 3. For each of action 0's sums, add up what it takes at the ranks that it reaches or passes.
    def taken(up_to_level: Array, up_to_ahead: Array, x: Array) -> Array:
        own = known + draws * x[..., None, :]
        takes = _read(up_to_level, levels, own + tie) + _read(up_to_ahead, levels, own - tie)
        return np.einsum("sb,...sb->...b", chance, takes)

    yield partial(taken, _running(when_level.sum(axis=0)), _running(when_ahead.sum(axis=0)))
    for level, ahead in zip(when_level, when_ahead):
        largest_share = (level + ahead).sum(axis=0)
        yield partial(taken, _running(level) - largest_share, _running(ahead))


def samples(payoffs: Array, others: Array, n: int) -> tuple[Array, Sums]:
    """The chances of all the actions' samples, end to end, and each action's sums."""
    chances, (draws, known, *rivals_sums) = _draw(payoffs, others, n)
    return np.concatenate(chances), [known + draws * payoffs[:, 0, 0], *rivals_sums]


def _draw(payoffs: Array, others: Array, n: int) -> tuple[Sums, Sums]:
    """The chances of each action's own samples, and the sums of each row of `sampling.marked`."""
    merged, profiles = _by_action(payoffs, others, n)
    sampling.check_size(profiles, len(merged), n)
    chances, sums = zip(*(sampling.sample_sums(*own, n) for own in merged))
    return chances, list(chain(*sums))


def _by_action(payoffs: Array, others: Array, n: int) -> tuple[list[tuple[Array, Array]], int]:
    """Each action's payoffs and their chances, merged apart, and the most profiles that one has."""
    rows = np.split(sampling.marked(payoffs), range(2, payoffs.shape[1] + 1), axis=1)
    merged = [sampling.merge(own, others, n) for own in rows]
    return merged, max(chances.shape[1] for _, chances in merged)


def _ranks(sums: Sums, tie: Array) -> tuple[Array, Array]:
    """For all the sums end to end: the action, and the rank. Sums within `tie` have one rank.

    >>> action, rank = _ranks([np.array([[7.0], [2.0]]), np.array([[7.0], [5.0]])], 0)
    >>> action, rank.ravel()
    (array([0, 0, 1, 1]), array([2, 0, 2, 1]))
    """
    values = np.concatenate(sums)
    order, batch = values.argsort(axis=0), np.arange(values.shape[1])
    rises = np.diff(values[order, batch], axis=0) > tie
    rank = np.zeros(values.shape, dtype=int)
    rank[order[1:], batch] = rises.cumsum(axis=0)
    return np.arange(len(sums)).repeat(list(map(len, sums))), rank


def _by_rank(action: Array, rank: Array, chance: Array) -> Array:
    """`P`, as ``[action, rank, probe, batch]``, from ``chance[sample, probe, batch]``.

    If all actions have the same samples, their chances need only be given once.
    """
    shape = action[-1] + 1, rank.max() + 1, *chance.shape[1:]
    row = action[:, None] * shape[1] + rank
    column = np.arange(chance[0].size).reshape(shape[2:])
    entry = (row[:, None] * column.size + column).ravel()
    return np.bincount(entry, np.resize(chance, entry.size), prod(shape)).reshape(shape)


def _wins(drawn: Array, actions: int) -> Iterator[tuple[float, Array]]:
    """For each ticket `z`: the chance that an action draws it and a rank, and beats the others."""
    at_most = drawn.cumsum(axis=1) + 1e-100  # never 0, so that an action's own can be divided out
    for z, weight in _tickets(actions):
        beaten = at_most - (1 - z) * drawn
        yield z, drawn / beaten * (weight * beaten.prod(axis=0))


@lru_cache
def _tickets(actions: int) -> list[tuple[float, float]]:
    """The tickets and their weights: enough of them for an exact average."""
    nodes, weights = np.polynomial.legendre.leggauss((actions + 1) // 2)
    return list(zip((nodes + 1) / 2, weights / 2))


def _read(totals: Array, levels: Array, keys: Array) -> Array:
    """``totals[i, batch]``, where `i` is the number of the game's `levels` below each key."""
    if len(levels) < 32:  # comparing all at once beats a search for each game
        below = levels[:, None] < keys[..., None, :, :]
        count = below.view(np.uint8).sum(axis=-3, dtype=np.uint8)
    else:
        count = np.array(list(map(np.searchsorted, levels.T, keys.T))).T
    games = levels.shape[1]
    return totals.take(count * np.intp(games) + np.arange(games))


def _running(weights: Array) -> Array:
    """Row `i` is the sum of the first `i` rows."""
    return np.concatenate([np.zeros_like(weights[:1]), weights.cumsum(axis=0)])


def work(problem: Problem, n: int) -> float:
    """The operations of one estimate: about 20 for each number that it holds."""
    _, profiles = _by_action(problem.payoffs, problem.others, n)
    return 20 * sampling.size(profiles, problem.own.shape[1], n)


METHOD = sampling.method(
    "pse", "payoff sampling", 6, samples, table, curves, work, one_sample=False
)
