"""The bootstrap: fit resamples of the play, and read an interval from their estimates."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from ...games.checks import Array
from ...methods.objectives import Posterior
from ...methods.problem import Status
from ...output.progress import progress
from ..resampling import FEWEST_CHOICES, Design
from .diagnostics import Diagnostics
from .model import SIDE_BY_SIDE, Model
from .solution import Solution, find_best_fit

SMALL_BIAS = 0.2
"""A bias of less than this many standard errors hardly lowers the coverage, and is ignored."""


class Interval(NamedTuple):
    """The fields are indexed by unknown."""

    low: Array
    high: Array
    std_error: Array
    draws: Array
    """``[draw, unknown]``: the resamples' estimates, widened and shifted as the interval is."""

    @classmethod
    def of(cls, solution: Solution) -> "Interval":
        """Without a bootstrap: the range that fits equally well, or the posterior's interval."""
        size = len(solution.best)
        return cls(solution.low, solution.high, np.full(size, np.nan), np.empty((0, size)))


def obstacle(model: Model, solution: Solution, units: Design) -> str:
    """Why there can be no bootstrap, as a sentence; empty if there can be one."""
    if (solution.status == Status.UNIDENTIFIED).all():
        return "There is no bootstrap, since nothing is identified."
    if solution.is_at_jump:
        return "There is no bootstrap, since it would only find the same jump again."
    none_can = all(game_units.obstacle for game_units in units.values())
    for game, game_units in units.items():
        # Plenty of unanimous play in one game is no obstacle, if there is noise in another.
        is_plenty = FEWEST_CHOICES <= game_units.pool.choices.min() < np.inf
        if game_units.obstacle and (none_can or not is_plenty):
            name = model.spec.sessions.game_names()[game]
            return f"There is no bootstrap: in game {name}, {game_units.obstacle}."
    return ""


def bootstrap(
    model: Model,
    solution: Solution,
    units: Design,
    count: int,
    diagnostics: Diagnostics,
) -> Interval:
    """The percentile interval of `count` resamples, widened where the units are few."""
    spec, unknowns = model.spec, model.unknowns
    lows, highs, shares = _fit_resamples(model, solution, units, count)
    estimates = (lows + highs) / 2
    error_factor, width_factor = _small_sample_factors(units, shares, estimates, spec.level)

    # The estimate is off by the bias, and the resamples are off by it once more.
    shift = np.where(abs(diagnostics.bias_in_std_errors) > SMALL_BIAS, -2 * diagnostics.bias, 0)
    moves = (width_factor - 1) * (estimates - np.median(estimates, axis=0)) + shift
    lows, highs = np.clip([lows + moves, highs + moves], unknowns.lo, unknowns.hi)

    tail = (1 - spec.level) / 2
    low = np.minimum(np.quantile(lows, tail, axis=0), solution.estimate)  # nan if unidentified
    high = np.maximum(np.quantile(highs, 1 - tail, axis=0), solution.estimate)
    low = np.where(unknowns.is_integer, np.floor(low), low)
    high = np.where(unknowns.is_integer, np.ceil(high), high)
    std_error = np.where(np.isnan(solution.estimate), np.nan, error_factor * estimates.std(axis=0))
    draws = np.vstack([lows[::2], highs[1::2]])  # both ends, where a range fits equally well
    return Interval(low, high, std_error, draws)


def _fit_resamples(
    model: Model, solution: Solution, units: Design, count: int
) -> tuple[Array, Array, list[Array]]:
    """The two ends of the best fits, ``[resample, unknown]``, and each game's drawn shares."""
    near = model.unknowns.points(solution.best)
    lows, highs, shares = [], [], []
    with progress("Bootstrap", "resamples", count) as bar:
        for start in range(0, count, SIDE_BY_SIDE):
            size = min(SIDE_BY_SIDE, count - start)
            data = units.resample(size, model.spec.rng)
            resampled = model.resampled(units, data)
            resampled.on_progress = lambda _: bar.update(0)
            found = find_best_fit(resampled, near)
            is_posterior = isinstance(model.objective, Posterior)
            lows.append(found.point if is_posterior else found.low)
            highs.append(found.point if is_posterior else found.high)
            shares.append([np.hstack(plays.shares) for plays in data.values()])
            bar.update(size)
    by_game = list(map(np.vstack, zip(*shares)))
    return model.unknowns.values(np.vstack(lows)), model.unknowns.values(np.vstack(highs)), by_game


def _small_sample_factors(
    units: Design, shares: Sequence[Array], estimates: Array, level: float
) -> tuple[Array, Array]:
    """For each unknown, the factors by which few units understate its error and its interval.

    The first corrects each panel's part of the variance. The second also takes Student's t in place
    of the normal distribution, with Satterthwaite's degrees of freedom.
    """
    by_panel = defaultdict(list)
    for game_units, drawn in zip(units.values(), shares):
        by_panel[game_units.panel].append(drawn)
    resampled = np.array(
        [_share_of_variance(np.hstack(own), estimates) for own in by_panel.values()]
    )
    corrected = resampled * [[panel.variance_factor] for panel in units.panels]  # [panel, unknown]
    error_factor = np.sqrt(corrected.sum(axis=0) / resampled.sum(axis=0))
    each_df = np.array([[panel.df] for panel in units.panels])
    df = corrected.sum(axis=0) ** 2 / (corrected**2 / each_df).sum(axis=0)
    upper = (1 + level) / 2
    return error_factor, error_factor * stdtrit(df, upper) / ndtri(upper)


def _share_of_variance(shares: Array, estimates: Array) -> Array:
    """How much of each unknown's variance one panel's shares explain: an adjusted R squared."""
    x = shares - shares.mean(axis=0)
    y = estimates - estimates.mean(axis=0)
    slopes, _, rank, _ = np.linalg.lstsq(x, y, rcond=1e-9)
    r_squared = ((x @ slopes) ** 2).sum(axis=0) / ((y**2).sum(axis=0) + 1e-300)
    return np.maximum(r_squared - rank / len(x), 1e-9)
