"""Impulse balance: the impulses in the two directions are equal (the paper's Section 3.4)."""

import numpy as np

from .framework import ROUNDING, Array, Bounds, best_fit, grid, with_hidden


def transformed(payoffs: Array) -> Array:
    """Step 1: the payoffs as the player feels them. A gain counts half as much as a loss.

    Her security level ``s`` is the most that one action guarantees her. A payoff ``u`` feels like

        u if u <= s, and (s + u) / 2 otherwise.

    >>> transformed(np.array([[10, 0], [9, 10]])).tolist()
    [[9.5, 0.0], [9.0, 9.5]]
    """
    guaranteed = payoffs.min(axis=-1, keepdims=True)
    security = guaranteed.max(axis=-2, keepdims=True)
    return np.where(payoffs <= security, payoffs, (security + payoffs) / 2)


def impulses(payoffs: Array) -> Array:
    """Step 2: in each cell, how much better the other action would have felt.

        impulse[j, k] = max(felt[other action, k] - felt[j, k], 0)

    >>> impulses(np.array([[10, 0], [9, 10]])).tolist()
    [[0.0, 9.5], [0.5, 0.0]]
    """
    if payoffs.shape[-2] != 2:
        raise ValueError(f"impulse balance needs a player with 2 actions, not {payoffs.shape[-2]}")
    felt = transformed(payoffs)
    felt_by_other_action = np.flip(felt, axis=-2)
    return np.maximum(felt_by_other_action - felt, 0)


def net_impulse(payoffs: Array, own: Array, others: Array) -> Array:
    """Step 3: the average impulse away from action 1, minus that away from action 0.

    Let ``I[j]`` be the expected impulse away from action j. The impulses balance when

        own[0] * I[0] = own[1] * I[1].

    The paper prints ``I[0] = I[1]``, without the player's own shares. We take that for a misprint,
    because only the equation above comes near the paper's Table 1.
    """
    away = impulses(payoffs) @ others
    return own[1] * away[..., 1] - own[0] * away[..., 0]


def response(payoffs: Array, others: Array) -> Array:
    """The shares at which the impulses balance: step 3, solved for the player's own shares.

        p[0] = I[1] / (I[0] + I[1])

    The paper is silent on a player who feels no impulse. We let her choose at random.

    >>> response(np.array([[10, 0], [9, 10]]), np.array([0.69, 0.31])).round(3).tolist()
    [0.105, 0.895]
    """
    away = impulses(payoffs) @ others
    total = away.sum(axis=-1, keepdims=True)
    at_random = np.full_like(away, 0.5)
    return np.divide(np.flip(away, axis=-1), total, out=at_random, where=total > 0)


def estimate(
    payoffs: Array, own: Array, others: Array, bounds: Bounds, step: float | None = None
) -> float:
    """Step 4: the hidden payoff at which the impulses balance, given the observed shares.

    The security level may depend on x, so the paper needs a formula for each of several cases. We
    instead search a grid for the x whose net impulse is nearest to 0, which covers all the cases.
    The net impulse never falls as x rises. If it does not reach 0, we return the bound at which
    it is closest to 0.

    >>> payoffs = np.array([[np.nan, 0], [9, 10]])
    >>> round(estimate(payoffs, np.array([0.079, 0.921]), np.array([0.69, 0.31]), (0, 22)), 3)
    9.73
    """
    if others[0] == 0:
        return np.nan
    x = grid(bounds, step)
    games = with_hidden(payoffs, x)
    net = net_impulse(games, own, others) / np.abs(games).max()  # in units of the largest payoff

    if np.ptp(net) <= ROUNDING:  # x makes no difference
        return np.nan
    if net[0] > ROUNDING:  # even the lowest x draws her to action 0 too strongly
        return float(bounds[0])
    if net[-1] < -ROUNDING:
        return float(bounds[1])
    return best_fit(x, np.abs(net))
