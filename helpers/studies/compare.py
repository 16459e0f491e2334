"""Every method on every experiment. Experiments weigh equally, whatever their size."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from ..datasets.embedded import KINDS, LARGE
from ..inference.estimate import one_shot_setting
from ..methods import METHODS, Method, lookup, quantal_regret
from ..methods.problem import Estimates, Problem, Status
from ..methods.scale import PAPER_BOUNDS
from ..methods.weighing import INTERVALS, even
from ..output.findings import doubts
from ..output.progress import progress
from ..output.tables import Table
from .recipe import Recipe
from .search import covers
from .trials import Trial, kind_of, marks

__all__ = ["by_experiment", "by_kind", "compare", "coverage", "overall", "warning_rates"]

GUESS = "guess"
"""Ignores play: the mean of the player's other payoffs, with their range as its interval."""
TUNED = "tuned_qr"
"""Quantal regret, with the lambda that had the best score on the other experiments of its kind."""
AVERSIONS = (3.0, 5.0, 8.0, 12.0, 16.0, 22.0, 33.0, 44.0, 66.0, 100.0)
"""The candidates for lambda times the payoff range. The paper's is 66."""

ALL = "all"
MEASURES = {
    "rmse": "RMSE, in percent of each experiment's payoff range",
    "coverage": "How often the interval holds the truth, in percent",
    "width": "The interval's mean width, in percent of each experiment's payoff range",
    "score": "The interval score: its width plus 20 times any miss, in percent of the payoff range",
}
LEVELS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)

_MOST_STEPS = 440
"""Held-out answers use no finer grid than this, to save time."""

Recipes = Mapping[str, Recipe]
"""For each experiment, the recipe with which auto answers it."""


def compare(
    batches: Sequence[Trial], methods: Sequence[str] | None = None, recipes: Recipes | None = None
) -> pd.DataFrame:
    """One row per ``(method, experiment)``, and for each method one for `ALL`: the mean of those.

    Beside the `MEASURES`, ``answered`` is the percentage of payoffs that the method estimated.
    Only the methods with a posterior claim 90%. The others give the range that fits equally well.
    Without `recipes`, auto is the shipped one, which was fitted to these same experiments.
    """
    tables = {}
    names = dict.fromkeys(methods or [*METHODS, TUNED, GUESS])
    for method in progress("comparing", "methods", steps=names):
        if method == TUNED:
            table = tuned(batches, quantal_regret.invert)
        else:
            table = scores(batches, [_answer(trial, method, recipes) for trial in batches])
        table.loc[ALL] = table.mean()
        tables[method] = table
    return pd.concat(tables, names=["method", "experiment"])


def overall(comparison: pd.DataFrame) -> pd.DataFrame:
    """One row per method, over all experiments."""
    return comparison.xs(ALL, level="experiment")


def by_kind(comparison: pd.DataFrame) -> pd.DataFrame:
    """One row per ``(kind, method)``: the mean of each measure, and its standard error, ``_se``.

    The standard errors are across the experiments of that kind.
    """
    rows = comparison.drop(ALL, level="experiment").reset_index()
    kinds = pd.Categorical(rows["experiment"].map(kind_of), [*KINDS, LARGE])
    methods = pd.Categorical(rows["method"], rows["method"].unique())
    table = rows[list(MEASURES)].groupby([kinds, methods], observed=True).agg(["mean", "sem"])
    table.columns = [measure + suffix for measure in MEASURES for suffix in ("", "_se")]
    return table.rename_axis(["kind", "method"])


def warning_rates(batches: Sequence[Trial], recipes: Recipes | None = None) -> pd.DataFrame:
    """By kind, the percentage of auto's answers that warn, that miss, and that miss unwarned.

    The intervals come from the `recipes`, and the warnings from the shipped recipe. Naming a bound
    does not count as a warning.
    """
    tables = []
    for trial in batches:
        fit = _answer(trial, "auto", recipes)
        warns = np.array([bool(clauses) for clauses in doubts(trial.problem, trial.one_shot)])
        misses = ~covers(fit.low, fit.high, trial.truth)
        flags = {"warns": warns, "misses": misses, "misses unwarned": misses & ~warns}
        tables.append(pd.DataFrame(flags)[np.isfinite(fit.value)])
    rates = 100 * _stacked(batches, tables).groupby(level=0, sort=False).mean()
    return rates.groupby(kind_of, sort=False).mean().rename_axis("kind")


def by_experiment(comparison: pd.DataFrame, measure: str = "rmse", source: str = "") -> Table:
    """One of the `MEASURES`: one row per experiment, one column per method."""
    frame = comparison[measure].unstack("method", sort=False).rename_axis(columns=None)
    return Table(frame, f"{MEASURES[measure]}.", source, digits=1)


def coverage(batches: Sequence[Trial], method: str, recipes: Recipes | None = None) -> pd.Series:
    """How often a posterior's interval holds the truth at each of `LEVELS`; both in percent."""
    model, tables = lookup(method), []
    if model.log_weights is None:
        raise ValueError(f"method {method!r} has no posterior, and so claims no coverage")
    for trial in batches:
        x, log_length = (model.grid or even)(trial.problem)
        interval = model.interval
        if recipe := _recipe(trial, method, recipes):
            logs, interval = recipe.log_weights(trial.problem, x), INTERVALS[recipe.interval]
        else:
            logs = model.log_weights(trial.problem, x, **_settings(trial, model))
        weights = softmax(np.nan_to_num(logs) + log_length, axis=1)
        held = {100 * level: covers(*interval(x, weights, level), trial.truth) for level in LEVELS}
        tables.append(held)
    return 100 * _stacked(batches, tables).groupby(level=0).mean().mean().rename_axis("claimed")


def guess(problem: Problem) -> Estimates:
    """See `GUESS`."""
    known = problem.payoffs.reshape(len(problem), -1)[:, 1:]
    status = np.full(len(problem), Status.OK)
    return Estimates(known.mean(axis=1), known.min(axis=1), known.max(axis=1), status)


def scores(batches: Sequence[Trial], fits: Sequence[Estimates]) -> pd.DataFrame:
    """The `MEASURES` of each experiment."""
    each = [marks(f.value, f.low, f.high, t.truth, t.span) for t, f in zip(batches, fits)]
    rows = _stacked(batches, each)
    answered = rows["error"].notna()
    rows = rows.assign(rmse=rows["error"] ** 2)[list(MEASURES)].where(answered, axis=0)
    table = rows.assign(answered=100 * answered).groupby(level=0, sort=False).mean()
    table["rmse"] **= 0.5
    return table


def tuned(batches: Sequence[Trial], invert: Callable[..., Estimates]) -> pd.DataFrame:
    """The `scores` of ``invert(problem, lam)``, with lambda chosen as for `TUNED`.

    An experiment that is alone in its kind cannot be answered.
    """
    tables = [
        scores(batches, [invert(trial.problem, aversion / trial.span) for trial in batches])
        for aversion in AVERSIONS
    ]
    names = tables[0].index
    best = tables[0] * np.nan
    for name in names:
        others = (names != name) & (names.map(kind_of) == kind_of(name))
        if others.any():
            best.loc[name] = min(tables, key=lambda table: table["score"][others].mean()).loc[name]
    return best


def _answer(trial: Trial, method: str, recipes: Recipes | None) -> Estimates:
    problem = trial.problem
    if method == GUESS:
        return guess(problem)
    if recipe := _recipe(trial, method, recipes):
        return recipe.invert(problem.cut(min(problem.last.max(), _MOST_STEPS)))
    model = lookup(method)
    if not model.serves(problem.own.shape[1]):
        return guess(problem).unless(np.ones(len(problem), dtype=bool))
    return model.invert(problem, **_settings(trial, model))


def _recipe(trial: Trial, method: str, recipes: Recipes | None) -> Recipe | None:
    """The large games took no part in the search, so auto answers them as it is shipped."""
    if recipes and method == "auto" and kind_of(trial.experiment) != LARGE:
        return recipes[trial.experiment]
    return None


def _settings(trial: Trial, model: Method) -> dict[str, float]:
    """The defaults, with the paper's lambdas rescaled from its payoffs to this experiment's."""
    scale = {"lam": PAPER_BOUNDS[1] / trial.span}
    settings = {name: value * scale.get(name, 1) for name, value in model.defaults.items()}
    return settings | one_shot_setting(model, trial.one_shot)


def _stacked(batches: Sequence[Trial], tables: Sequence[Any]) -> pd.DataFrame:
    """The trials' `tables` as one, whose index starts with the experiment."""
    return pd.concat(map(pd.DataFrame, tables), keys=[trial.experiment for trial in batches])
