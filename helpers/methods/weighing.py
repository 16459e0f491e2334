"""From weights on a grid to an estimate and an interval. All arrays are ``[batch, point]``."""

from collections.abc import Callable

import numpy as np
from scipy.special import softmax

from ..games.checks import Array
from .problem import MOST_POINTS, Estimates, Problem, Status, slices

LEVEL = 0.9

_BATCH_NUMBERS = 100_000

Interval = Callable[[Array, Array, float], tuple[Array, Array]]
"""From the grid, its weights and a level to each row's two ends."""
Point = Callable[[Array, Array], Array]
Grid = Callable[[Problem], tuple[Array, Array | float]]
"""From a problem to its rising points, and the log of the length that each stands for."""


def even(problem: Problem) -> tuple[Array, float]:
    return problem.grid(), 0.0


def mean(x: Array, weights: Array) -> Array:
    return np.vecdot(weights, x)


def median(x: Array, weights: Array) -> Array:
    """The point with half the weight on each side. It may lie between two grid points."""
    mass = weights.cumsum(axis=1) - weights / 2
    return np.array([np.interp(0.5, *row) for row in zip(mass, x)])


def equal_tails(x: Array, weights: Array, level: float = LEVEL) -> tuple[Array, Array]:
    """The interval that leaves as much weight below it as above it."""
    mass, rows, tail = weights.cumsum(axis=1)[:, :-1], np.arange(len(x)), (1 - level) / 2
    return x[rows, (mass < tail).sum(axis=1)], x[rows, (mass < 1 - tail).sum(axis=1)]


def densest(x: Array, weights: Array, level: float = LEVEL) -> tuple[Array, Array]:
    """The ends of the heaviest points that together hold `level` of each row's weight.

    Unlike an interval that cuts 5% from each tail, this one can reach a bound.
    """
    ordered = -np.sort(-weights, axis=1)
    needed = (ordered.cumsum(axis=1)[:, :-1] < level).sum(axis=1, keepdims=True)
    inside = weights >= np.take_along_axis(ordered, needed, axis=1) * (1 - 1e-9)
    return np.where(inside, x, np.inf).min(axis=1), np.where(inside, x, -np.inf).max(axis=1)


POINTS = {"mean": mean, "median": median}
INTERVALS = {"equal tails": equal_tails, "highest density": densest}


def summary(
    x: Array, weights: Array, interval: Interval, level: float, point: Point = mean
) -> tuple[Array, Array, Array]:
    """The `point` estimate, and the ends of an `interval` that is widened to hold it."""
    value = point(x, weights)
    low, high = interval(x, weights, level)
    return value, np.minimum(low, value), np.maximum(high, value)


def invert(
    problem: Problem,
    log_weights: Callable[[Problem, Array], Array],
    interval: Interval,
    level: float = LEVEL,
    point: Point = mean,
    grid: Grid = even,
) -> Estimates:
    """Weigh every grid point, a few rows at a time, and give their `summary`."""

    def solve(part: Problem) -> Estimates:
        x, log_length = grid(part)
        logs = np.nan_to_num(log_weights(part, x))
        on_grid = np.arange(x.shape[1]) <= part.last[:, None]
        weights = softmax(np.where(on_grid, logs + log_length, -np.inf), axis=1)
        inner = logs[:, 1:-1].max(axis=1, where=on_grid[:, 2:], initial=-np.inf)
        beyond = np.maximum(logs[:, 0], logs[:, -1]) > inner + 1e-12
        status = np.where(beyond, Status.BOUND, Status.OK)
        fit = Estimates(*summary(x, weights, interval, level, point), status)
        return fit.unless((np.ptp(logs, axis=1) < 1e-9) | ~part.joint[:, :, 0].any(axis=1))

    points = min(int(problem.last.max()) + 1, MOST_POINTS)
    batches = slices(len(problem), points, _BATCH_NUMBERS)
    return Estimates.concatenate([solve(problem[rows]) for rows in batches])
