"""The mean or median of a posterior: on a grid for one unknown, by importance sampling for more.

posterior(point) = prior(point) * exp(log_weight(point)), up to a constant
"""

import numpy as np
from scipy.special import logit, softmax

from ...games.checks import Array
from ...games.expressions import ONE
from ...methods import weighing
from ...methods.objectives import Posterior
from ..posing import GRID_STEPS
from .model import Model
from .points import BestFit, grid, space_filling

ENOUGH = 300
"""The effective number of points that gives a mean to about two digits."""

WIDTH = 0.7
"""The scale of the logistic draws. It makes them 1.27 times as wide as the posterior."""


def summarize(model: Model, rng: np.random.Generator) -> BestFit:
    """Each dataset's estimate and interval."""
    if len(model.unknowns) == 1:
        points = grid([GRID_STEPS])
        return _summary(model, points, log_density(model, points))

    # Points drawn for the first dataset serve all those whose posterior is similar.
    count = 2**16 if model.n_datasets == 1 else 2**12
    found = _importance_sampling(model, count, rng)
    for dataset in (np.flatnonzero(found.is_rough[1:, 0]) + 1).tolist():
        alone = _importance_sampling(model.select([dataset]), count, rng)
        for field, field_alone in zip(found, alone):
            field[dataset] = field_alone[0]
    return found


def log_density(model: Model, points: Array) -> Array:
    """``[dataset, point]``: the log posterior at ``points[point, unknown]``, up to a constant."""
    return model.log_weight(points[None]) + log_prior(model, points)


def log_prior(model: Model, points: Array) -> Array:
    """``[point]``: the user's prior, or else the method's own, or else a uniform one."""
    assert isinstance(model.objective, Posterior)
    values = model.unknowns.values(points)
    if model.unknowns.prior is not None:
        with np.errstate(divide="ignore"):
            return np.log([model.unknowns.call_prior(row) for row in values])
    if model.objective.log_prior is None:
        return np.zeros(len(points))

    # The method has a prior for one payoff. An unknown gets the mean over the payoffs it is in.
    known_range, constants, coefficients = _unknown_payoffs(model)
    is_in = coefficients != 0
    payoff_weights = (is_in / np.maximum(is_in.sum(axis=0), 1)).sum(axis=1)
    payoffs = constants + values @ coefficients.T
    return model.objective.log_prior(payoffs, *known_range.T) @ payoff_weights


def _unknown_payoffs(model: Model) -> tuple[Array, Array, Array]:
    """For each distinct unknown payoff: its game's known range, its constant, its coefficients."""
    unknowns, rows = model.unknowns, []
    for game in (game for group in model.groups for game in group.games):
        terms = game.at(**{k: v for k, v in unknowns.fixed.items() if k in game.names}).terms
        constants = terms[ONE].ravel()
        zero = np.zeros_like(constants)
        coefficients = np.transpose([terms.get(name, zero).ravel() for name in unknowns.names])
        is_unknown = coefficients.any(axis=1)
        known = constants[~is_unknown]
        ends = (known.min(), known.max()) if known.size else (0, 0)
        table = np.column_stack([np.tile(ends, (len(constants), 1)), constants, coefficients])
        rows.append(table[is_unknown])
    distinct = np.unique(np.vstack(rows), axis=0)
    return distinct[:, :2], distinct[:, 2], distinct[:, 3:]


def _importance_sampling(model: Model, count: int, rng: np.random.Generator) -> BestFit:
    """Every dataset's summary, from draws that suit the first."""
    mean, covariance = _locate(model.select([0]), max(count // 8, 512), rng)
    points, log_proposal = _draw(mean, covariance, count, rng)
    return _summary(model, points, log_density(model, points) - log_proposal)


def _locate(model: Model, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The rough mean and covariance of one dataset's posterior.

    A sharp posterior would put all its weight on one of the first points. So the log weight is
    tempered: it is multiplied by a power that rises from 0 to 1. Each pass raises the power as
    far as leaves enough points with weight, and draws new points where that weight lies.
    """
    size = len(model.unknowns)
    points, log_proposal = space_filling(count, size, rng), np.zeros(count)
    power = 0.0
    for _ in range(60):
        was_untempered = power > 1 - 1e-12
        powers = power + (1 - power) * np.append(0, np.geomspace(1e-7, 1, 40))
        log_mass = log_prior(model, points) - log_proposal
        _require_support(log_mass)
        by_power = softmax(powers[:, None] * model.log_weight(points[None]) + log_mass, axis=1)
        effective = _effective_number(by_power)
        highest = np.flatnonzero(effective >= min(20 * size, effective[0] / 2))[-1]
        power, weights = powers[highest], by_power[highest]

        mean = weights @ points
        covariance = np.cov(points.T, aweights=weights, ddof=0) + 1e-14 * np.eye(size)
        if was_untempered:
            break
        points, log_proposal = _draw(mean, covariance, count, rng)
    return mean, covariance


def _draw(
    mean: Array, covariance: Array, count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Draws around the `mean` that fall within the box, and their log density, up to a constant.

    They come from a logistic distribution, whose tails are heavier than the normal one's. It is a
    little wider than the `covariance`, as importance sampling needs.
    """
    uniform = space_filling(count, len(mean), rng).clip(1e-12, 1 - 1e-12)
    points = mean + WIDTH * logit(uniform) @ np.linalg.cholesky(covariance).T
    log_proposal = np.log(uniform * (1 - uniform)).sum(axis=1)
    inside = ((points >= 0) & (points <= 1)).all(axis=1)
    return points[inside], log_proposal[inside]


def _require_support(logs: Array) -> None:
    if np.isinf(logs).all():
        raise ValueError("prior is 0 at every point tried within the bounds")


def _effective_number(weights: Array) -> Array:
    """How many equally weighted points each row of `weights` is worth."""
    return 1 / (weights**2).sum(axis=-1)


def _summary(model: Model, points: Array, logs: Array) -> BestFit:
    """From the log weights ``[dataset, point]`` to each unknown's estimate and interval."""
    assert isinstance(model.objective, Posterior)
    _require_support(logs)
    weights = softmax(logs, axis=1)
    is_rough = (_effective_number(weights) < ENOUGH) & (len(model.unknowns) > 1)
    centre = weighing.median if model.objective.median else weighing.mean
    # The weight is highest at a bound if an outer band has more of it than every inner band.
    bands = GRID_STEPS + 1 if points.shape[1] == 1 else 40
    columns = []
    for x in points.T:
        order = x.argsort()
        rising = np.broadcast_to(x[order], weights.shape)
        point, low, high = weighing.summary(
            rising, weights[:, order], weighing.equal_tails, model.spec.level, centre
        )
        band = np.minimum((x * bands).astype(int), bands - 1)
        mass = np.array([np.bincount(band, row, bands) for row in weights])
        inner = mass[:, 1:-1].max(axis=1) * (1 + 1e-9)
        at_lower, at_upper = mass[:, 0] > inner, mass[:, -1] > inner
        no_rival = np.full(len(point), np.nan)
        columns.append(BestFit(point, low, high, at_lower, at_upper, no_rival, is_rough))
    return BestFit(*map(np.column_stack, zip(*columns)))
