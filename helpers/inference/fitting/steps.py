"""The global minimum of a sum of squares that is a step function, as in the sampling models.

Such a function has no useful derivative, and its minimum is a whole step rather than a point.
"""

import numpy as np
from scipy.optimize import differential_evolution

from ...games.checks import Array
from ...games.play import Play
from ..plays import Plays
from ..posing import GRID_STEPS
from . import search, ties
from .descent import descend
from .model import Model
from .points import BestFit, grid, space_filling


def minimize(model: Model, rng: np.random.Generator, near: Array | None = None) -> BestFit:
    """Try a whole grid where that is cheap, and otherwise search. `near` is as in `search`."""
    unknowns = model.unknowns
    continuous = np.count_nonzero(~unknowns.is_integer)
    if continuous == 0 or (continuous == 1 and not model.is_costly):
        steps = np.where(unknowns.is_integer, unknowns.hi - unknowns.lo, GRID_STEPS)
        points = grid(steps.astype(int).tolist())
        for_all = np.broadcast_to(points, (model.n_datasets, *points.shape))
        return ties.best_fit(model, for_all, _misfit_on_grid(model, points))

    # A difference that spans many steps acts like a derivative.
    points = search.starting_points(model, rng, near)
    points = descend(model, points, difference=0.1, most_steps=8)
    points = descend(model, points, difference=0.02, most_steps=8)
    if near is None:
        best = search.scan_each_unknown(model, ties.best_of(points, model.misfit(points)))
        points = best[:, None]
        if model.n_datasets == 1:  # SciPy takes one problem at a time
            points = _evolve(model, best[0], rng)[None]
    return ties.best_fit(model, *_explore_best_step(model, points, rng))


def _misfit_on_grid(model: Model, points: Array) -> Array:
    """``[dataset, point]``. For many datasets, only the two ends of each step are tried.

    The payoffs alone decide where the steps are, so uniform play shows them. If a dataset's
    misfit differs between the two ends of a step, it gets the whole grid after all.
    This makes a bootstrap, or a fit for each person, up to twenty times as fast.
    """
    if model.n_datasets == 1:
        return model.misfit(points[None])
    games = [game for group in model.groups for game in group.games]
    uniform = {g: Plays.of([Play([np.ones(size) for size in g.shape])]) for g in games}
    residuals = model.with_data(uniform).residuals(points[None])[:, 0]
    is_same = abs(np.diff(residuals, prepend=np.inf)) < 1e-13 * (1 + abs(residuals))
    starts_step = ~is_same.all(axis=0)
    first = np.flatnonzero(starts_step)
    last = np.append(first[1:], len(points)) - 1

    at_first, at_last = model.misfit(points[None, first]), model.misfit(points[None, last])
    misfit = at_first[:, starts_step.cumsum() - 1]
    differs = ~np.isclose(at_first, at_last, rtol=0, atol=ties.tolerance(model)).all(axis=1)
    if differs.any():
        misfit[differs] = model.select(np.flatnonzero(differs)).misfit(points[None])
    return misfit


def _evolve(model: Model, best: Array, rng: np.random.Generator) -> Array:
    """``[point, unknown]``: the last generation of differential evolution, begun around `best`."""
    size = len(best)
    around = best + 0.1 * (2 * space_filling(16 * size, size, rng) - 1)
    result = differential_evolution(
        lambda points: model.misfit(points.T[None])[0],
        bounds=[(0, 1)] * size,
        init=np.vstack([best, around.clip(0, 1)]),
        maxiter=10 + 6 * size,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        seed=rng,
    )
    return result.population


def _explore_best_step(
    model: Model, points: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Find the edges of the best step, or a better step beside it: points, and their misfits.

    Each pass keeps the best points that lie lowest and highest along each unknown, and tries
    new points around those. The distance shrinks from pass to pass.
    """
    size = points.shape[2]
    misfit = model.misfit(points)
    for distance in np.geomspace(0.3, 0.0005, 28):
        tied = np.where(ties.are_best(model, misfit)[:, :, None], points, np.nan)
        outermost = np.hstack([np.nanargmin(tied, axis=1), np.nanargmax(tied, axis=1)])
        points = np.take_along_axis(points, outermost[:, :, None], axis=1)
        misfit = np.take_along_axis(misfit, outermost, axis=1)

        moves = distance * (2 * space_filling(12 * 2 * size, size, rng) - 1)
        trials = (points.repeat(12, axis=1) + moves).clip(0, 1)
        points = np.hstack([points, trials])
        misfit = np.hstack([misfit, model.misfit(trials)])
    return points, misfit
