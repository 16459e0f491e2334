"""From the points that a search has tried to its best fit, when several may fit equally well."""

import numpy as np

from ...games.checks import Array
from ..posing import GRID_STEPS
from .model import Model
from .points import BestFit

APART = 0.01
"""Two minima of a smooth objective are different answers if they are this far apart."""


def tolerance(model: Model) -> float:
    """Misfits that differ by less than this are equal. Steps are flat to within rounding."""
    return 1e-12 if model.is_step_function else 1e-8


def best_of(points: Array, misfit: Array) -> Array:
    """``[dataset, unknown]``: the best of ``points[dataset, point, unknown]``."""
    return points[np.arange(len(points)), misfit.argmin(axis=1)]


def are_best(model: Model, misfit: Array) -> Array:
    """``[dataset, point]``: which points tie for the least misfit."""
    return misfit <= misfit.min(axis=1, keepdims=True) + tolerance(model)


def best_fit(model: Model, points: Array, misfit: Array) -> BestFit:
    """Sum up the `points` that tie for the least misfit.

    - If they are all in one place, that is the answer.
    - If they form a range, the answer is its middle, provided that the middle fits as well.
    - If worse fits lie between them, there are two separate answers, and one is the `rival`.
    """
    least = misfit.min(axis=1, keepdims=True)
    if not np.isfinite(least).all():
        raise ValueError("no equilibrium was found anywhere within the bounds")
    best = best_of(points, misfit)
    tied = np.where(are_best(model, misfit)[:, :, None], points, best[:, None])
    resolution = 0.5 / GRID_STEPS if model.is_step_function else APART
    is_range = np.ptp(tied, axis=1) >= resolution
    low = np.where(is_range, tied.min(axis=1), best)
    high = np.where(is_range, tied.max(axis=1), best)

    answer, rival = best, np.full(best.shape, np.nan)
    if is_range.any():
        if not model.is_step_function:  # whose best step may have any shape
            rival = _rival(model, best, tied, least)
        middle = (low + high) / 2
        has_rival = np.isfinite(rival).any(axis=1, keepdims=True)
        answer = np.where(_fits_as_well(model, middle, least) & ~has_rival, middle, best)

    # Where a whole range fits perfectly, wider bounds could not improve on it.
    could_improve = ~is_range | (least > 1e3 * tolerance(model))
    at_lower, at_upper = could_improve & (low <= 0), could_improve & (high >= 1)
    return BestFit(answer, low, high, at_lower, at_upper, rival, is_rough=np.zeros_like(is_range))


def _rival(model: Model, best: Array, tied: Array, least: Array) -> Array:
    """The tied point furthest from the `best`, if the fit is worse halfway to it; else ``nan``."""
    distances = abs(tied - best[:, None]).max(axis=2)
    furthest = tied[np.arange(len(tied)), distances.argmax(axis=1)]
    is_worse_between = ~_fits_as_well(model, (best + furthest) / 2, least)
    return np.where(is_worse_between & (abs(furthest - best) >= APART), furthest, np.nan)


def _fits_as_well(model: Model, points: Array, least: Array) -> Array:
    return model.misfit(points[:, None]) <= least + tolerance(model)
