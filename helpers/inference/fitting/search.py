"""The global minimum of a smooth sum of squares."""

import numpy as np
from scipy.spatial import KDTree

from ...games.checks import Array
from ...methods.learning import HistoryLikelihood
from ...methods.objectives import Likelihood
from . import ties
from .descent import descend
from .model import Model
from .points import BestFit, line_through, space_filling


def minimize(model: Model, rng: np.random.Generator, near: Array | None = None) -> BestFit:
    """Descend from several starts, and then see how far the best fit extends.

    A bootstrap passes the original estimate as `near`, and needs a less thorough search.
    """
    if near is not None and isinstance(model.objective, HistoryLikelihood):
        # Each point takes a pass over all choices, so there is only one start. A gain of 0.001
        # in -2 times the log likelihood is a step of 0.03 standard errors.
        points = descend(model, np.tile(near, (model.n_datasets, 1, 1)), least_gain=1e-3)
    else:
        points = descend(model, starting_points(model, rng, near))
    if near is None:
        scanned = scan_each_unknown(model, ties.best_of(points, model.misfit(points)))
        points = np.hstack([points, descend(model, scanned[:, None])])
    best = ties.best_of(points, model.misfit(points))
    points = np.hstack([points, _ends_of_flat_stretches(model, best)])
    found = ties.best_fit(model, points, model.misfit(points))
    if isinstance(model.objective, Likelihood):
        return _move_to_bounds(model, found)
    return found


def starting_points(model: Model, rng: np.random.Generator, near: Array | None) -> Array:
    """``[dataset, start, unknown]``: the most promising of many points that cover the box.

    Points that fit better than their neighbours come first, since each marks another valley.
    A resample starts from the estimate that it is `near`, and from the best of a few points.
    """
    size = len(model.unknowns)
    if near is not None:
        candidates = space_filling(16 * size, size, rng)
        best = candidates[model.misfit(candidates[None]).argmin(axis=1)]
        return np.stack(np.broadcast_arrays(near, best), axis=1)
    if model.is_costly or model.n_datasets > 1:
        candidates, starts = space_filling(32 * size, size, rng), 4
    else:
        candidates, starts = space_filling(256 * size, size, rng), 4 + 2 * size
    misfit = model.misfit(candidates[None])
    _, neighbours = KDTree(candidates).query(candidates, k=2 * size + 1)
    marks_valley = misfit <= misfit[:, neighbours].min(axis=2)
    best_overall = misfit.argsort(axis=1)[:, : starts // 2]
    np.put_along_axis(marks_valley, best_overall, True, axis=1)
    order = np.lexsort([misfit, ~marks_valley])
    return candidates[order[:, :starts]]


def scan_each_unknown(model: Model, best: Array) -> Array:
    """Improve ``best[dataset, unknown]`` by trying the whole range of one unknown at a time.

    A descent cannot leave a plateau, as where an action is dominated, for a valley beside it.
    """
    for unknown in range(best.shape[1]):
        line = line_through(best, unknown, 65 if model.is_costly else 257)
        points = np.hstack([best[:, None], line])
        misfit = model.misfit(points)
        misfit[:, 0] -= ties.tolerance(model)  # stay, unless another point is really better
        best = ties.best_of(points, misfit)
    return best


def _ends_of_flat_stretches(model: Model, best: Array) -> Array:
    """``[dataset, direction, unknown]``: the furthest equal fit, up and down each unknown."""
    identity = np.eye(best.shape[1])
    directions = np.vstack([identity, -identity])
    good_enough = model.misfit(best[:, None]) + ties.tolerance(model)

    def moved(distance: Array) -> Array:
        return (best[:, None] + distance[:, :, None] * directions).clip(0, 1)

    reached = np.zeros((len(best), len(directions)))
    nearby = moved(reached + ties.APART)
    is_flat = (model.misfit(nearby) <= good_enough) & (nearby != best[:, None]).any(axis=2)
    if is_flat.any():
        for step in 0.5 ** np.arange(30):  # bisection
            reached[is_flat & (model.misfit(moved(reached + step)) <= good_enough)] += step
    return moved(reached)


def _move_to_bounds(model: Model, found: BestFit) -> BestFit:
    """Where a likelihood seems flat up to one bound, put the estimate on that bound.

    A logit likelihood is never really flat. It still rises there, by less than we can measure.
    """
    reaches_one_bound = (found.low <= 0) != (found.high >= 1)
    bound = np.where(found.high >= 1, 1.0, 0.0)
    on_bound = np.where(reaches_one_bound, bound, found.point)
    misfit = model.misfit(np.stack([on_bound, found.point], axis=1))
    moves = reaches_one_bound & (np.ptp(misfit, axis=1, keepdims=True) <= 2 * ties.tolerance(model))
    return found._replace(
        point=np.where(moves, bound, found.point),
        low=np.where(moves, bound, found.low),
        high=np.where(moves, bound, found.high),
        at_lower=found.at_lower | (moves & (bound == 0)),
        at_upper=found.at_upper | (moves & (bound == 1)),
        rival=np.where(moves, np.nan, found.rival),
    )
