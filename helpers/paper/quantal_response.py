"""Quantal response: a better action is chosen more often (the paper's Section 3.1)."""

import numpy as np
from scipy.special import logsumexp, softmax

from .framework import Array, Bounds, with_hidden


def response(payoffs: Array, others: Array, lam: float = 1.05) -> Array:
    """The probability of each action under the logit rule (equation 1; for 2x2 games, 2a and 2b).

        p[j] = exp(lam * u[j]) / sum(exp(lam * u))

    Here ``u[j]`` is the expected payoff of action j. The precision `lam` is the paper's lambda. At
    0 the player chooses at random, and as it grows she approaches a best response.

    >>> response(np.array([[10, 0], [9, 10]]), np.array([0.69, 0.31])).round(3).tolist()
    [0.074, 0.926]
    """
    u = payoffs @ others
    return softmax(lam * u, axis=-1)  # exp(lam * u) / sum(exp(lam * u)), without overflow


def estimate(payoffs: Array, own: Array, others: Array, bounds: Bounds, lam: float = 1.05) -> float:
    """The hidden payoff, by quantal response (the formula for x in Section 3.1).

    The logit rule gives action 0 the odds ``exp(lam * u[0]) / sum(exp(lam * u[1:]))``. We set
    these equal to the observed odds, which tells us what ``u[0]`` must be. Then we solve

        u[0] = known[0] + others[0] * x,

    where ``known[j]`` is the expected payoff of action j, with 0 in the hidden cell.

    The paper is silent on a share of 0 or 1. No finite x explains it, so we return the bound.

    >>> payoffs = np.array([[np.nan, 0], [9, 10]])
    >>> round(estimate(payoffs, np.array([0.079, 0.921]), np.array([0.69, 0.31]), (0, 22)), 3)
    10.103
    """
    if others[0] == 0:
        return np.nan
    if own[0] == 0:
        return float(bounds[0])
    if own[1:].sum() == 0:
        return float(bounds[1])

    known = with_hidden(payoffs, 0) @ others
    odds = own[0] / own[1:].sum()
    needed = (np.log(odds) + logsumexp(lam * known[1:])) / lam
    x = (needed - known[0]) / others[0]
    return float(np.clip(x, *bounds))
