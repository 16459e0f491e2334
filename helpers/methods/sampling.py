"""What action sampling and payoff sampling share: the samples, the ties and the inverse.

Each model supplies its `Samples` and a `Table`, which together give its response. It also supplies
`Curves`: the shares as step functions of the payoff `x` in cell ``[0, 0]``. Its estimate is their
inverse.
"""

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain, combinations
from math import comb
from typing import Any

import numpy as np
from scipy.special import gammaln

from ..games.checks import Array, frozen
from ..games.views import expected
from .inversion import Curve, nearest
from .method import Method
from .objectives import View, advantages, least_squares_of_shares
from .problem import Estimates, Problem, mean_where, slices
from .responders import Responder, repeating

Sums = Sequence[Array]
"""For each action, its sum in every sample: ``[sample, batch]``."""

Samples = Callable[[Array, Array, int], tuple[Array, Any]]
"""From payoffs, the others' shares and `n` to the samples' chances and their `Sums`."""

Curves = Callable[[Array, Array, int, Array], Iterator[Curve]]
"""From the same and the tolerance of a tie to curves that rise with `x`: action 0's share, and
then minus each other action's share."""

Table = Callable[[Any, Array], Callable[[Array], Array]]
"""From the `Sums` and the tolerance of a tie to a function:
from the samples' chances, ``[sample, probe, batch]``, to shares, ``[action, probe, batch]``."""

TIE = 1e-12
"""Two sums of `n` payoffs tie if they differ by less than ``TIE * n * the largest payoff``."""

MOST_NUMBERS = 30_000_000
"""The limit on ``samples * (profiles + actions ** 2)`` for one estimate, after merging."""

_BATCH_NUMBERS = 1_000_000
_TABLE_NUMBERS = 200_000
_CACHE_NUMBERS = 25_000  # where the samples are few, a batch should fit the processor's cache
_FEW_SAMPLES = 100


def method(
    name: str,
    title: str,
    n: int,
    samples: Samples,
    table: Table,
    curves: Curves,
    work: Callable[..., float],
    one_sample: bool,
) -> Method:
    """A sampling model. If `one_sample`, all of a player's actions are judged on the same draws."""
    respond = partial(response, samples, table)
    smooth = partial(equations, one_sample)
    return Method(
        name=name,
        title=title,
        defaults={"n": n},
        response=respond,
        responder=partial(responder, samples, table),
        invert=partial(invert, curves),
        objective=least_squares_of_shares(respond, equations=smooth, is_step_function=True),
        work=work,
    )


def equations(one_sample: bool, view: View, n: float) -> Array:
    """A smooth stand-in for the response: each action's lead over the first, in standard errors.

    On `one_sample`, the noise is that of the difference. On separate ones, the variances add up.
    """
    deviations = view.payoffs - expected(view.payoffs, view.others)[:, :, None]
    first = deviations[:, :1]
    squares = (deviations - first) ** 2 if one_sample else deviations**2 + first**2
    standard_error = np.sqrt(expected(squares, view.others) / np.reshape(n, (-1, 1)))
    return np.arctan2(advantages(view), standard_error + 1e-100)  # finite without any noise


def responder(samples: Samples, table: Table, payoffs: Array, n: int) -> Responder:
    """`response` for these payoffs. If they fit, the samples are compared once and for all."""
    batch, actions, profiles = payoffs.shape
    if batch * count_samples(profiles, n) * actions**2 > _TABLE_NUMBERS:
        return repeating(partial(response, samples, table), payoffs, n=n)
    counts, log_orderings = cached_samples(profiles, n)
    columns = np.ascontiguousarray(payoffs.transpose(1, 2, 0))
    shares = table(counts @ columns, _tie(abs(columns).max(axis=(0, 1)), n))

    def respond(others: Array) -> Array:
        chance = _chances(counts, log_orderings, others.reshape(-1, profiles))
        return shares(chance.reshape(-1, *others.shape[:2])).transpose(1, 2, 0)

    return respond


def response(samples: Samples, table: Table, payoffs: Array, others: Array, n: int) -> Array:
    """``[batch, own action]``: the chance that each action looks best in a sample."""
    tie = _tie(abs(payoffs).max(axis=(1, 2)), n)
    shares = np.empty(payoffs.shape[:2])
    few = count_samples(payoffs.shape[2], n) <= _FEW_SAMPLES
    for rows in _batches(payoffs, others, n, _CACHE_NUMBERS if few else _BATCH_NUMBERS):
        chance, sums = samples(payoffs[rows], others[rows], n)
        shares[rows] = table(sums, tie[rows])(chance[:, None])[:, 0].T
    return shares


def invert(curves: Curves, problem: Problem, n: int) -> Estimates:
    """The mean of the estimates from each action's equation but the last, flat ones left out."""
    batches = _batches(problem.payoffs, problem.others, n, _BATCH_NUMBERS)
    return Estimates.concatenate([_invert(curves, problem[rows], n) for rows in batches])


def _invert(curves: Curves, problem: Problem, n: int) -> Estimates:
    shares = curves(problem.payoffs, problem.others, n, _tie(problem.reach(), n))
    few = len(problem) * count_samples(problem.others.shape[1], n) <= _FEW_SAMPLES
    targets = [problem.own[:, 0], *-problem.own.T[1:-1]]
    found = [nearest(next(shares), target, problem, bits=6 if few else 1) for target in targets]
    low, high, below, above, flat = (np.array(column).T for column in zip(*found))

    parts = np.full(problem.own.shape, np.nan)
    parts[:, :-1] = np.where(flat, np.nan, (low + high) / 2)
    beyond = ((below | above) & ~flat).any(axis=1)
    fit = Estimates.between(mean_where(low, ~flat), mean_where(high, ~flat), beyond, parts)
    return fit.unless(np.all(flat, axis=1))


def _tie(reach: Array, n: int) -> Array:
    return np.maximum(TIE * n * reach, 1e-300)


def marked(payoffs: Array) -> Array:
    """The payoffs with 0 in cell ``[0, 0]``, under an extra first row that is 1 only there.

    Summed over a sample, the extra row counts how often the hidden payoff was drawn.
    """
    rows = np.zeros((len(payoffs), payoffs.shape[1] + 1, payoffs.shape[2]))
    rows[:, 1:] = payoffs
    rows[:, 0, 0], rows[:, 1, 0] = 1, 0
    return rows


def merge(rows: Array, others: Array, n: int) -> tuple[Array, Array]:
    """Drop the profiles never played, and join those that are alike in every one of `rows`.

    Batch entries with fewer profiles left than the rest are padded with unplayed ones. Where
    samples of `n` are few anyway, nothing is done.
    """
    if count_samples(others.shape[1], n) <= _FEW_SAMPLES:
        return rows, others
    batch = np.arange(len(rows))[:, None]
    order = np.lexsort([*rows.swapaxes(0, 1), others == 0])
    columns, chance = rows[batch, :, order], others[batch, order]
    new = (columns[:, 1:] != columns[:, :-1]).any(axis=2) & (chance[:, 1:] > 0)
    group = np.zeros(order.shape, dtype=int)
    group[:, 1:] = new.cumsum(axis=1)
    width = int(group.max()) + 1

    slot = batch * width + group
    merged = np.zeros((len(rows) * width, rows.shape[1]))
    merged[slot[chance > 0]] = columns[chance > 0]
    total = np.bincount(slot.ravel(), chance.ravel(), len(merged))
    return merged.reshape(len(rows), width, -1).transpose(0, 2, 1), total.reshape(-1, width)


def count_samples(profiles: int, n: int) -> int:
    """How many different samples of `n` draws there are, order aside."""
    return comb(n + profiles - 1, profiles - 1)


def size(profiles: int, actions: int, n: int) -> float:
    """The numbers that one estimate holds in memory; infinite if they pass `MOST_NUMBERS`."""
    numbers = count_samples(profiles, n) * (profiles + actions**2)
    return numbers if numbers <= MOST_NUMBERS else np.inf


def check_size(profiles: int, actions: int, n: int) -> None:
    """Refuse a sample space that would not fit, and name the largest `n` that would."""
    if size(profiles, actions, n) <= MOST_NUMBERS:
        return
    smaller = range(1, min(n, MOST_NUMBERS))
    largest = bisect(smaller, float(MOST_NUMBERS), key=partial(size, profiles, actions))
    advice = f"lower n to {largest} or less" if largest else "use a game with fewer profiles"
    raise ValueError(
        f"n={n} is too large for this game: samples of {profiles} distinct opponent profiles, "
        f"for {actions} actions, pass the limit of {MOST_NUMBERS:,} numbers; {advice}, "
        "or use a method that does not sample (qr, qre, ne)"
    )


def sample_sums(rows: Array, others: Array, n: int) -> tuple[Array, Array]:
    """Every sample's chance, ``[sample, batch]``, and its sums, ``[row, sample, batch]``."""
    profiles = others.shape[1]
    small = count_samples(profiles, n) * profiles < 1_000_000
    counts, log_orderings = (cached_samples if small else _samples)(profiles, n)
    sums = counts @ np.ascontiguousarray(rows.transpose(1, 2, 0))
    return _chances(counts, log_orderings, others), sums


def _chances(counts: Array, log_orderings: Array, others: Array) -> Array:
    return np.exp(log_orderings[:, None] + counts @ np.log(np.maximum(others.T, 1e-320)))


def _samples(profiles: int, n: int) -> tuple[Array, Array]:
    """Each sample's count of every profile, and the log of its multinomial coefficient."""
    samples = count_samples(profiles, n)
    bars = chain.from_iterable(combinations(range(n + profiles - 1), profiles - 1))
    edges = np.fromiter(bars, np.int32, samples * (profiles - 1)).reshape(samples, profiles - 1)
    counts = np.diff(edges, prepend=np.int32(-1), append=np.int32(n + profiles - 1)) - 1.0
    return frozen(counts), frozen(gammaln(n + 1) - gammaln(counts + 1).sum(axis=1))


cached_samples = lru_cache(maxsize=16)(_samples)


def _batches(payoffs: Array, others: Array, n: int, budget: int) -> list[slice]:
    """Runs of rows whose samples take at most `budget` numbers together."""
    rows, actions, profiles = payoffs.shape
    if rows * count_samples(profiles, n) * actions**2 > budget:
        profiles = merge(marked(payoffs), others, n)[1].shape[1]
    return slices(rows, count_samples(profiles, n) * actions**2, budget)
