"""What sampling noise does to a smooth least-squares fit: its bias, and the size of its tests.

The textbook's chi-squared tests assume independent choices, and opponents' shares that are known
exactly. Neither holds in general. So the objective is linearized at the estimate, for many
resamples of the play. One Gauss-Newton step, ``-(J'J)^-1 J'r``, then says how far each resample
would move the estimate. That is much cheaper than a bootstrap, and needs no search.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc

from ...games.checks import Array
from ...methods.objectives import LeastSquares, Likelihood
from ...methods.problem import Status
from ...output.fitted import ChiSquared
from ..resampling import Design
from .identify import derivatives, directions_that_matter
from .model import Model, with_slopes
from .rounds import HistoryModel
from .solution import Solution

RESAMPLES = 400


class Diagnostics(NamedTuple):
    """The arrays are indexed by unknown."""

    bias: Array
    """The estimate's median bias, in the unknown's own units."""
    bias_in_std_errors: Array
    """The same, in standard errors."""
    noise_share: Array
    """The part of the information about the unknown that is only noise in the opponents' shares."""
    design_effects: Array
    """The estimate's variance over the variance that the likelihood claims; at least 1."""
    std_error: Array
    """By the delta method, in the unknown's own units; ``nan`` unless its status is ok."""
    goodness_of_fit: ChiSquared | None
    """The likelihood-ratio test against the observed shares, for a likelihood with counts."""


def diagnose(model: Model, solution: Solution, units: Design, can_resample: bool) -> Diagnostics:
    """Where the play cannot be resampled, the bias is taken as 0 and no test is corrected."""
    zeros = np.zeros(len(model.unknowns))
    result = Diagnostics(zeros, zeros, zeros, zeros + 1, zeros + np.nan, None)
    if not isinstance(model.objective, LeastSquares) or model.is_step_function:
        return result
    model = model.with_everyone()
    point = model.unknowns.points(solution.best)[None]
    test = None
    if isinstance(model.objective, Likelihood) and model.spec.counted:
        test = _goodness_of_fit(model, point)
    if not can_resample:
        return result._replace(goodness_of_fit=test)

    rng = np.random.default_rng(0)  # a test's result should not depend on the user's seed
    resampled = model.resampled(units, units.resample(RESAMPLES, rng))
    _, gradient, curvature = model.linearize(point, 1e-6)
    _, gradients, curvatures = resampled.linearize(point, 1e-6)

    # Only unknowns with the status ok may move. The pseudo-inverse holds the others still.
    is_free = solution.status == Status.OK
    among_free = np.outer(is_free, is_free)
    gradient_changes = (gradients - gradient)[:, :, None]
    textbook_covariance = among_free * np.linalg.pinv(among_free * curvature[0])
    shifts = -(textbook_covariance @ gradient_changes)[:, :, 0]  # [resample, unknown]
    variance = _variance_factor(units) * shifts.var(axis=0) + 1e-300
    error = np.sqrt(variance)  # in points, whose scale may be logarithmic
    slope = (solution.best - model.unknowns.values(point[0] - 1e-6)) / 1e-6
    std_error = np.where(is_free, slope * error, np.nan)

    # The bias is a second-order effect, so here each resample has its own curvature.
    exact_shifts = -(among_free * np.linalg.pinv(among_free * curvatures) @ gradient_changes)
    bias_of_point = _variance_factor(units) * np.median(exact_shifts[:, :, 0], axis=0)
    bias = model.unknowns.values(point[0] + bias_of_point) - solution.best

    # Noise in a regressor adds to its sum of squares, and resampling adds as much again.
    noise_share = result.noise_share
    if not model.spec.solve and not isinstance(model, HistoryModel):
        added = (curvatures.mean(axis=0) - curvature[0]).diagonal()
        noise_share = is_free * _variance_factor(units) * added / (curvature[0].diagonal() + 1e-300)

    design_effects = result.design_effects
    # The textbook is right if choices are independent, and the opponents' shares are not used.
    if not (model.spec.solve and units.kinds == {"choices"}):
        design_effects = np.maximum(variance / (textbook_covariance.diagonal() + 1e-300), 1)
        if test is not None:
            test = _corrected(test, _residual_noise(model, resampled, point, shifts), units)
    return Diagnostics(bias, bias_of_point / error, noise_share, design_effects, std_error, test)


def _variance_factor(units: Design) -> float:
    return float(np.mean([game_units.variance_factor for game_units in units.values()]))


def _goodness_of_fit(model: Model, point: Array) -> ChiSquared:
    """The deviance, ``G = 2 * sum(count * log(observed share / fitted share))``.

    Its degrees of freedom are the free shares, less the unknowns that are identified. With none
    left, the model should fit exactly, so a deviance above 0 is judged as if there were one.
    """
    deviance = float((model.share_residuals(point[None]) ** 2).sum())
    free_shares = sum(((len(play.own) - 1) * play.choice_weight).sum() for play in model.observed)
    df = round(free_shares)
    if not isinstance(model, HistoryModel):  # whose unknowns are fitted to rounds, not to shares
        [slopes] = derivatives(model.equations, model.unknowns, point.clip(0.003, 0.997))
        df = max(df - len(directions_that_matter(slopes)), 0)
    return ChiSquared(deviance, df, float(chdtrc(max(df, 1), deviance)))


def _residual_noise(model: Model, resampled: Model, point: Array, shifts: Array) -> Array:
    """``[resample, residual]``: how each resample changes the residuals, after it is refitted."""
    residuals, [slopes] = with_slopes(model.share_residuals, point, 1e-6)
    changes = resampled.share_residuals(point[None])[:, :, 0].T - residuals
    return changes + shifts @ slopes


def _corrected(test: ChiSquared, noise: Array, units: Design) -> ChiSquared:
    """Rao and Scott's second-order correction, as an F test.

    The deviance is divided by its mean under resampling. The numerator's degrees of freedom match
    its variance, and the denominator's allow for the number of units behind that mean.
    """
    eigenvalues = _variance_factor(units) * np.linalg.svd(noise, compute_uv=False) ** 2 / len(noise)
    if test.df == 0 or eigenvalues.sum() <= test.df:
        return test
    numerator = eigenvalues.sum() ** 2 / (eigenvalues**2).sum()
    denominator = numerator / np.mean([1 / game_units.df for game_units in units.values()])
    p_value = fdtrc(numerator, denominator, test.statistic / eigenvalues.sum())
    return ChiSquared(test.statistic, test.df, float(p_value), float(eigenvalues.sum() / test.df))
