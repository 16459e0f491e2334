"""Nash equilibrium: a player uses only the actions that earn most (the paper's Appendix A)."""

import numpy as np

from .framework import ROUNDING, Array, Bounds, with_hidden


def best_response(earnings: Array) -> Array:
    """The probability of each action, if the player picks one of those that earn most.

    This is the paper's ``alpha`` (Section 3.2). With ``M`` for the set of the best actions,

        alpha[j] = 1 / |M| if j is in M, and 0 otherwise.

    ``earnings[j, s]`` is what action j earns in the case s, such as one sample of past moves. Here
    the first action is best in the first case, and the second case is a tie:

    >>> best_response(np.array([[5, 4], [3, 4]])).tolist()
    [[1.0, 0.5], [0.0, 0.5]]
    """
    margin = ROUNDING * np.abs(earnings).max()
    is_best = earnings >= earnings.max(axis=-2, keepdims=True) - margin
    return is_best / is_best.sum(axis=-2, keepdims=True)


def indifference_share(payoffs: Array) -> float:
    """The opponent's share of column 0 in the mixed equilibrium of a 2x2 game (equations 6a, 6b).

    It is the share at which the player's two actions earn the same. For Row, with payoffs ``u``,

        p_L = (u(D,R) - u(U,R)) / (u(U,L) - u(D,L) + u(D,R) - u(U,R)).

    >>> round(indifference_share(np.array([[10, 0], [9, 10]])), 3)
    0.909
    """
    (u_UL, u_UR), (u_DL, u_DR) = payoffs
    if (u_UL - u_DL) * (u_DR - u_UR) <= 0:
        raise ValueError("one action is never worse than the other, so the player need not mix")
    return float((u_DR - u_UR) / (u_UL - u_DL + u_DR - u_UR))


def estimate(payoffs: Array, own: Array, others: Array, bounds: Bounds) -> float:
    """The hidden payoff, by Nash equilibrium (equation 6a, solved for x).

    Let ``known[j]`` be the expected payoff of action j, with 0 in the hidden cell. A player who
    uses both action 0 and action j must be indifferent between them:

        known[0] + others[0] * x = known[j].

    The paper is silent on two cases. If she uses several other actions, we average the solutions.
    If her share of action 0 is 0 or 1, the equation becomes an inequality, and we take the middle
    of the values that it allows within the bounds.

    >>> payoffs = np.array([[np.nan, 0], [9, 10]])
    >>> round(estimate(payoffs, np.array([0.079, 0.921]), np.array([0.69, 0.31]), (0, 22)), 3)
    13.493
    """
    if others[0] == 0:
        return np.nan
    known = with_hidden(payoffs, 0) @ others
    solutions = (known[1:] - known[0]) / others[0]
    used = own[1:] > 0
    if own[0] > 0 and used.any():
        return float(np.clip(solutions[used].mean(), *bounds))

    if own[0] == 0:  # action 0 is no better than the actions that she uses
        low, high = -np.inf, solutions[used].mean()
    else:  # action 0 is at least as good as every other action
        low, high = solutions.max(), np.inf
    if low <= bounds[0] and high >= bounds[1]:  # the inequality allows every x
        return np.nan
    return float(np.clip([low, high], *bounds).mean())
