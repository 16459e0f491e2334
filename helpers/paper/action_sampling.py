"""Action sampling: a best response to a few remembered moves (the paper's Section 3.2)."""

from itertools import combinations_with_replacement
from math import comb

import numpy as np
from scipy.special import gammaln, xlogy

from .framework import Array, Bounds, best_fit, grid, with_hidden
from .nash import best_response

MOST_TOTALS = 2 * 10**8
"""We list every sample, which is possible only in small games. This limit protects the memory."""


def samples(others: Array, n: int) -> tuple[Array, Array]:
    """Every possible sample of `n` moves of the opponents, and its probability.

    ``counts[k, s]`` is the number of times that column k occurs in sample s. It is the paper's
    ``s_i``. The probability of a sample is multinomial, and with two columns it is binomial:

        n! / prod(counts!) * prod(others ** counts).

    >>> counts, probability = samples(np.array([0.5, 0.5]), 2)
    >>> counts.tolist(), probability.round(2).tolist()
    ([[2, 1, 0], [0, 1, 2]], [0.25, 0.5, 0.25])
    """
    draws = combinations_with_replacement(range(len(others)), int(n))
    counts = np.array([np.bincount(draw, minlength=len(others)) for draw in draws])

    # We add logarithms, since n! can be huge. gammaln(n + 1) is log(n!), and xlogy is x * log(y).
    log_number_of_orders = gammaln(n + 1) - gammaln(counts + 1).sum(axis=1)
    log_probability_of_one_order = xlogy(counts, others).sum(axis=1)
    return counts.T, np.exp(log_number_of_orders + log_probability_of_one_order)


def response(payoffs: Array, others: Array, n: int = 12) -> Array:
    """The probability of each action (equation 3; for 2x2 games, 4a and 4b).

        p[j] = sum over the samples s of probability(s) * alpha[j](s)

    Here ``alpha(s)`` is the best response to the sample s, and `n` is the paper's sample size n_s.
    Equation 4b is printed with the exponents of p_U and 1 - p_U swapped. We follow equation 3.

    >>> response(np.array([[10, 0], [9, 10]]), np.array([0.69, 0.31])).round(3).tolist()
    [0.074, 0.926]
    """
    check_size(payoffs, n, samples_per_choice=1)
    counts, probability = samples(others, n)
    totals = payoffs @ counts  # [action, sample]: every action meets the same sample
    alpha = best_response(totals)
    return alpha @ probability


def estimate(
    payoffs: Array,
    own: Array,
    others: Array,
    bounds: Bounds,
    step: float | None = None,
    n: int = 12,
) -> float:
    """The hidden payoff, by action sampling (Section 3.2).

    The response is a step function of x, so it has no inverse. We compute it at every x of a grid,
    and `search` for the x that comes nearest to the observed shares.

    >>> payoffs = np.array([[np.nan, 0], [9, 10]])
    >>> round(estimate(payoffs, np.array([0.079, 0.921]), np.array([0.69, 0.31]), (0, 22)), 3)
    10.45
    """
    x = grid(bounds, step)
    predicted = response(with_hidden(payoffs, x), others, n)
    return search(x, predicted, own)


def search(x: Array, predicted: Array, own: Array) -> float:
    """The x whose predicted shares are nearest to the observed ones (Section 3.2, steps 1 and 2).

    ``predicted[:, j]`` is the probability of action j at each x. The shares add up to 1, so the
    last action tells us nothing new. Each other action j gives one estimate,

        x_j = the x that minimizes |predicted[:, j] - own[j]|,

    and we return their mean. The paper is silent on an action whose probability does not depend on
    x. We leave it out. We do not report the standard deviation of the x_j.
    """
    estimates = [best_fit(x, np.abs(predicted[:, j] - own[j])) for j in range(len(own) - 1)]
    if np.isnan(estimates).all():
        return np.nan
    return float(np.nanmean(estimates))


def check_size(payoffs: Array, n: int, samples_per_choice: int) -> None:
    """Stop if there are too many samples to list. This is no part of the model."""
    columns = payoffs.shape[-1]
    cases = comb(int(n) + columns - 1, columns - 1) ** samples_per_choice
    if cases * payoffs[..., 0].size > MOST_TOTALS:
        raise ValueError(f"there are too many samples of size {n} to list them all")
