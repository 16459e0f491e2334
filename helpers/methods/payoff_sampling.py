"""Payoff sampling: try each action `n` times, and play the one whose payoffs sum highest.

    p[j] = chance(S[j] > S[k] for every other action k)

Here ``p[j]`` is the share of action `j`, and ``S[j]`` is the sum of its payoffs against `n` draws
from the others' shares. Actions that tie share the chance equally.

The actions' samples are independent, so the work is done on each action's own distribution
of sums, and never on their product.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial

import numpy as np

from ..games.checks import Array
from . import sampling
from .inversion import Curve
from .problem import Problem


def curves(payoffs: Array, others: Array, n: int, tie: Array) -> Iterator[Curve]:
    """Each action's share against the payoff `x` in cell ``[0, 0]``."""
    actions = payoffs.shape[1]
    merged, profiles = _by_action(payoffs, others, n)
    sampling.check_size(profiles, actions, n)
    (chance, (draws, known)), *rest = (sampling.sample_sums(*own, n) for own in merged)

    # Every sum that a rival may reach, in order, and the chance that it leads the rivals there.
    rivals = [_Sums(sums[0], own) for own, sums in rest]
    alone, shared = np.concatenate([_leads(own, rivals, tie) for own in rivals], axis=1)
    owner = np.repeat(np.arange(1, actions), [len(own.values) for own in rivals])
    leaders = _Sums(np.concatenate([own.values for own in rivals]), alone)
    alone, shared, owner = leaders.weights, leaders.arrange(shared), owner[leaders.order]

    def share(if_behind: Array, if_level: Array, x: Array) -> Array:
        own = known + draws * x[..., None, :]
        value = leaders.read(if_behind, own - tie) + leaders.read(if_level, own + tie)
        return np.einsum("sb,...sb->...b", chance, value)

    yield partial(share, _running(shared), _running(alone - shared))
    for action in range(1, actions):
        tied, ahead = (owner == action) * shared, (owner == action) * (alone - shared)
        yield partial(share, _remaining(tied), _remaining(ahead))


def _by_action(payoffs: Array, others: Array, n: int) -> tuple[list[tuple[Array, Array]], int]:
    """Each action's payoffs and their chances, merged apart, and the most profiles that one has."""
    rows = np.split(sampling.marked(payoffs), range(2, payoffs.shape[1] + 1), axis=1)
    merged = [sampling.merge(own, others, n) for own in rows]
    return merged, max(chances.shape[1] for _, chances in merged)


def table(sums: Array, tie: Array) -> Callable[[Array], Array]:
    """The shares against the samples' chances, for payoffs whose `sums` are known.

    Let ``P[j, r]`` be the chance that action `j` draws a sum of rank `r`. With the lottery of
    `_leads`, a sum of that rank with the ticket `z` beats action `k` with the chance

        beaten[k, r] = sum(P[k, :r]) + z * P[k, r]

    The share of `j` is ``P[j, r]`` times the product of these over its rivals, summed over `r`
    and averaged over `z`. The ranks do not depend on the chances, so they are found only once.
    """
    actions, _, batch = sums.shape
    rank = _ranks(sums.reshape(-1, batch), tie).reshape(sums.shape)
    ranks = int(rank.max()) + 1
    row_of_sum = np.arange(actions)[:, None, None] * ranks + rank  # the pair (j, r), as one number
    tickets = list(zip(*_tickets((actions + 1) // 2)))

    def shares(chance: Array) -> Array:
        # P has one column for each probe of each game. Add each sample's chance to its entry.
        columns = np.arange(chance[0].size).reshape(-1, batch)
        entry = row_of_sum[:, :, None] * columns.size + columns
        weights = np.tile(chance.ravel(), actions)
        drawn = np.bincount(entry.ravel(), weights, actions * ranks * columns.size)
        drawn = drawn.reshape(actions, ranks, -1)

        at_most = drawn.cumsum(axis=1) + 1e-100  # never 0, so that it can be divided out
        total = np.zeros((actions, columns.size))
        for z, weight in tickets:
            beaten = at_most - (1 - z) * drawn
            # The product over an action's rivals is that over all actions, divided by its own part.
            total += weight * np.einsum("jrb,rb->jb", drawn / beaten, beaten.prod(axis=0))
        return total.reshape(actions, -1, batch)

    return shares


def _ranks(values: Array, tie: Array) -> Array:
    """Each value's rank within its column, from 0. Values within `tie` have one rank.

    >>> _ranks(np.array([[7.0], [2.0], [7.0], [5.0]]), 0).ravel()
    array([2, 0, 2, 1])
    """
    order, column = values.argsort(axis=0), np.arange(values.shape[1])
    rises = np.diff(values[order, column], axis=0) > tie
    rank = np.zeros(values.shape, dtype=int)
    rank[order[1:], column] = rises.cumsum(axis=0)
    return rank


class _Sums:
    """Sums ``[sample, batch]`` with their weights, sorted within each batch entry."""

    def __init__(self, values: Array, weights: Array) -> None:
        self.order = values.argsort(axis=0)
        self._batch = np.arange(values.shape[1])
        self.values, self.weights = self.arrange(values), self.arrange(weights)

    def arrange(self, array: Array) -> Array:
        return array[self.order, self._batch]

    def read(self, table: Array, keys: Array) -> Array:
        """``table[i, batch]``, where `i` is the number of sums below each key."""
        if len(self.values) < 32:  # comparing all at once beats a search for each batch entry
            below = self.values[:, None] < keys[..., None, :, :]
            rank = below.view(np.uint8).sum(axis=-3, dtype=np.uint8)
        else:
            rank = np.array(list(map(np.searchsorted, self.values.T, keys.T))).T
        return table.take(rank * np.intp(len(self._batch)) + self._batch)


def _leads(own: _Sums, rivals: list[_Sums], tie: Array) -> Array:
    """For each of a rival's sums, the chance that it is drawn and then chosen.

    The first result holds with action 0 behind, the second with action 0 level. A tie is split
    by a lottery: each action draws a ticket from (0, 1) and the highest wins. Given the own
    ticket `z`, the others are beaten independently, and the chance is a polynomial in `z` that
    Gauss-Legendre quadrature integrates exactly.
    """
    z, weights = _tickets(len(rivals) // 2 + 1)
    wins = weights * own.weights
    for other in rivals:
        if other is not own:
            below = _running(other.weights)
            lower, at_most = (
                other.read(below, own.values - tie),
                other.read(below, own.values + tie),
            )
            wins = wins * ((1 - z) * lower + z * at_most)
    return np.stack([wins.sum(axis=0), (z * wins).sum(axis=0)])


@lru_cache
def _tickets(count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes[:, None, None] + 1) / 2, weights[:, None, None] / 2


def _running(weights: Array) -> Array:
    """Row `i` is the sum of the first `i` rows."""
    return np.concatenate([np.zeros_like(weights[:1]), weights.cumsum(axis=0)])


def _remaining(weights: Array) -> Array:
    """Row `i` is the sum of all but the first `i` rows."""
    return np.ascontiguousarray(_running(weights[::-1])[::-1])


def work(problem: Problem, n: int) -> float:
    """The operations of one estimate: about 20 for each number that it holds."""
    _, profiles = _by_action(problem.payoffs, problem.others, n)
    return 20 * sampling.size(profiles, problem.own.shape[1], n)


METHOD = sampling.method("pse", "payoff sampling", 6, curves, table, work, one_sample=False)
