"""Quantal regret: a payoff that implies less regret is more likely (the paper's Appendix B).

This method assumes no equilibrium, so it has no response. It uses ``joint[j, k]``, the share of
rounds in which the player chose action j and the opponent chose k. The paper counts these from the
single rounds. The public data have only each player's shares, so Table 1 here uses their product.
"""

import numpy as np
from scipy.special import softmax

from .framework import ROUNDING, Array, Bounds, grid, with_hidden


def regret(payoffs: Array, joint: Array) -> Array:
    """How much more her best fixed action would have earned per round (Appendix B).

        regret = max over j of sum(payoffs[j] * others) - sum(payoffs * joint)

    The paper sums over the T rounds, and divides by T. That is the same as weighting each cell by
    its share of the rounds.

    >>> joint = np.outer([0.079, 0.921], [0.69, 0.31])
    >>> print(regret(np.array([[10, 0], [9, 10]]), joint).round(3))
    0.19
    """
    others = joint.sum(axis=0)
    best_fixed = (payoffs @ others).max(axis=-1)
    earned = (payoffs * joint).sum(axis=(-2, -1))
    return best_fixed - earned


def estimate(
    payoffs: Array, joint: Array, bounds: Bounds, step: float | None = None, lam: float = 3
) -> float:
    """The hidden payoff, by quantal regret (Appendix B).

    It is the mean of all the x on a grid, with weights that fall as the regret rises:

        estimate = sum(x * exp(-lam * regret(x))) / sum(exp(-lam * regret(x))).

    The aversion to regret, `lam`, is the paper's lambda. The paper is silent on the case in which
    the regret is the same at every x. We then return ``nan``, and not the middle of the bounds.

    >>> joint = np.outer([0.079, 0.921], [0.69, 0.31])
    >>> round(estimate(np.array([[np.nan, 0], [9, 10]]), joint, (0, 22)), 3)
    9.483
    """
    x = grid(bounds, step)
    games = with_hidden(payoffs, x)
    regrets = regret(games, joint)
    if np.ptp(regrets) <= ROUNDING * np.abs(games).max():
        return np.nan

    weights = softmax(-lam * regrets)  # exp(-lam * regrets), divided by its sum
    return float(weights @ x)
