"""The paper's six methods, written plainly: one estimate at a time, on the whole grid.

It shares no code with `helpers`. The tests compare against it, and the benchmark times it.
"""

from functools import cache, reduce
from itertools import combinations_with_replacement
from math import factorial, prod

import numpy as np


def estimate(payoffs, play, player, cell, method, bounds, step=None, joint=None, **params):
    """The estimate of `player`'s payoff in `cell`; nan where the data say nothing."""
    lo, hi = bounds
    step = step or (hi - lo) / 2200
    grid = lo + step * np.arange(int((hi - lo) / step + 1e-6) + 1)

    def view(table):
        return np.moveaxis(np.asarray(table, float), player, 0).reshape(len(play[player]), -1)

    marker = np.zeros(np.shape(payoffs[player]))
    marker[tuple(cell)] = 1
    [[action, column]] = np.argwhere(view(marker))
    own = np.asarray(play[player], float)
    rest = [np.asarray(shares, float) for i, shares in enumerate(play) if i != player]
    others = reduce(np.multiply.outer, rest).ravel()
    joint = np.outer(own, others) if joint is None else view(joint) / np.sum(joint)
    if (joint.sum(axis=0) if method == "qr" else others)[column] == 0:
        return np.nan

    u = view(payoffs[player]).copy()
    u[action, column] = 0
    if method in ("ne", "qre"):
        solve = nash if method == "ne" else quantal_response
        return solve(u @ others, others[column], own, action, lo, hi, **params)

    games = np.repeat(u[None], len(grid), axis=0)  # the game at every value of the hidden payoff
    games[:, action, column] = grid
    if method == "qr":
        return quantal_regret(games, joint, grid, **params)
    if method == "ibe":
        return impulse_balance(games, others, own, grid, lo, hi)
    predicted = (action_sampling if method == "ase" else payoff_sampling)(games, others, **params)
    equations = [action, *[j for j in range(len(own)) if j != action][:-1]]
    found = [middle_of_best(grid, abs(predicted[:, j] - own[j])) for j in equations]
    return np.nan if np.isnan(found).all() else np.nanmean(found)


def middle_of_best(grid, misfit):
    best = grid[misfit <= misfit.min() + 1e-12]
    return np.nan if len(best) == len(grid) else (best[0] + best[-1]) / 2


def nash(earnings, chance, own, action, lo, hi):
    rivals = [j for j in range(len(own)) if j != action]
    indifferent = (earnings - earnings[action]) / chance
    played = [indifferent[j] for j in rivals if own[j] > 0]
    low = high = np.mean(played) if played else max(indifferent[rivals])
    low, high = (low if own[action] > 0 else -np.inf), (high if played else np.inf)
    if low <= lo and high >= hi:
        return np.nan
    return (np.clip(low, lo, hi) + np.clip(high, lo, hi)) / 2


def quantal_response(earnings, chance, own, action, lo, hi, lam=1.05):
    if own[action] in (0, 1):
        return hi if own[action] else lo
    rivals = np.exp(lam * np.delete(earnings, action)).sum()
    needed = np.log(rivals * own[action] / (1 - own[action])) / lam
    return np.clip((needed - earnings[action]) / chance, lo, hi)


def quantal_regret(games, joint, grid, lam=3):
    regret = (games @ joint.sum(axis=0)).max(axis=1) - (games * joint).sum(axis=(1, 2))
    if np.ptp(regret) < 1e-12:
        return np.nan
    weights = np.exp(-lam * (regret - regret.min()))
    return weights @ grid / weights.sum()


def impulse_balance(games, others, own, grid, lo, hi):
    security = games.min(axis=2).max(axis=1)[:, None, None]
    transformed = np.where(games <= security, games, (security + games) / 2)
    impulse = np.maximum(transformed[:, ::-1] - transformed, 0) @ others
    balance = (own[0] * impulse[:, 0] - own[1] * impulse[:, 1]) / abs(games).max()
    best = middle_of_best(grid, abs(balance))
    if not np.isnan(best) and (balance.min() > 1e-9 or balance.max() < -1e-9):
        return lo if abs(balance[0]) < abs(balance[-1]) else hi
    return best


@cache
def all_samples(profiles, n):
    """Each sample's count of every profile, and the number of orders in which it can come."""
    draws = combinations_with_replacement(range(profiles), n)
    counts = np.array([np.bincount(draw, minlength=profiles) for draw in draws])
    return counts, np.array([factorial(n) / prod(map(factorial, row)) for row in counts])


def best_responses(sums):
    """From sums [game, action, sample] to the chance of choosing each action."""
    best = sums >= sums.max(axis=1, keepdims=True) - 1e-9
    return best / best.sum(axis=1, keepdims=True)


def action_sampling(games, others, n=12):
    counts, orders = all_samples(len(others), n)
    chance = orders * (others**counts).prod(axis=1)
    return best_responses(games @ counts.T) @ chance


def payoff_sampling(games, others, n=6):
    counts, orders = all_samples(len(others), n)
    chance = orders * (others**counts).prod(axis=1)
    actions = games.shape[1]
    drawn = np.indices([len(counts)] * actions).reshape(actions, -1)  # one sample an action
    sums = np.stack([games[:, j] @ counts[drawn[j]].T for j in range(actions)], axis=1)
    return best_responses(sums) @ chance[drawn].prod(axis=0)
