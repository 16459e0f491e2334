"""Payoff sampling: try each action a few times, and keep the best (the paper's Section 3.3)."""

from itertools import product

import numpy as np

from .action_sampling import check_size, samples, search
from .framework import Array, Bounds, grid, with_hidden
from .nash import best_response


def response(payoffs: Array, others: Array, n: int = 6) -> Array:
    """The probability of each action (for 2x2 games, equations 5a and 5b).

    Each action is tried `n` times, so it gets a sample of its own. The samples are independent,
    and their probabilities multiply. With two actions, whose samples are s and t,

        p[j] = sum over s and t of probability(s) * probability(t) * alpha[j](s, t).

    Here ``alpha`` picks the action with the highest total payoff. The paper calls `n` n_s.

    >>> response(np.array([[10, 0], [9, 10]]), np.array([0.69, 0.31])).round(3).tolist()
    [0.108, 0.892]
    """
    actions = payoffs.shape[-2]
    check_size(payoffs, n, samples_per_choice=actions)
    counts, probability = samples(others, n)

    # A case is a list of samples, one for each action. In a 2x2 game it is the paper's (k_U, k_D).
    cases = list(product(range(len(probability)), repeat=actions))
    sample_of = np.transpose(cases)  # [action, case]
    probability_of_case = probability[sample_of].prod(axis=0)

    totals = [payoffs[..., j, :] @ counts[:, sample_of[j]] for j in range(actions)]
    alpha = best_response(np.stack(totals, axis=-2))  # [action, case]
    return alpha @ probability_of_case


def estimate(
    payoffs: Array, own: Array, others: Array, bounds: Bounds, step: float | None = None, n: int = 6
) -> float:
    """The hidden payoff, by payoff sampling (Section 3.3).

    As under action sampling, we compute the response at every x of a grid, and `search` for the x
    that comes nearest to the observed shares.

    >>> payoffs = np.array([[np.nan, 0], [9, 10]])
    >>> round(estimate(payoffs, np.array([0.079, 0.921]), np.array([0.69, 0.31]), (0, 22)), 3)
    9.415
    """
    x = grid(bounds, step)
    predicted = response(with_hidden(payoffs, x), others, n)
    return search(x, predicted, own)
