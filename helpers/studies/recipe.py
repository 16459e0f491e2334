"""The search behind `auto`, with each experiment left out in turn.

It has three stages, and each keeps what the earlier ones chose.

1. The mixed games choose the settings, from `GRID`.
2. All repeated games choose what to allow for dilemmas and coordination, from `ALLOWANCES`.
3. The one-shot games choose their own settings, from `ONE_SHOT`.

A recipe is scored once on each experiment. A fold then chooses by the other experiments' scores.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property, lru_cache, partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import softmax

from ..games.checks import Array
from ..games.sessions import Sessions
from ..games.structure import cooperation_gain, has_several_equilibria
from ..games.views import expected
from ..methods import auto, weighing
from ..methods.impulse_balance import transformed
from ..methods.problem import Estimates, Problem
from ..methods.weighing import LEVEL
from .search import INTERVALS
from .trials import Trial, all_experiments, kind_of, marks, short_sessions, trials

__all__ = ["ALLOWANCES", "GRID", "SHIPPED", "SHIPPED_ONE_SHOT", "Recipe", "Selection", "held_out"]

LOSS_AVERSE = {"nobody": (0, 0, 0), "the cautious": (0, 0, 1), "everybody": (1, 1, 1)}
"""Whose impulses weigh losses double: those of the bold, the neutral and the cautious."""
GRID = {
    "precision": (20.0, 30.0, 45.0),
    "risk": (0.0, 1.0, 2.0, 3.0),
    "impulse": (0.0, 1.0, 2.0, 3.0),
    "halving": (8.0, 16.0, 32.0),
    "spread": (0.35, 0.5, 1.0, np.inf),  # infinite: a flat prior
}
ALLOWANCES = {"ceiling": (0.05, 0.1, 0.2, 0.4, np.inf), "discount": (0.5, 0.7, 1.0)}
"""An infinite ceiling allows nothing for dilemmas, and a discount of 1 nothing for coordination."""
ONE_SHOT = {
    "shrinkage": (0.0, 0.5, 0.75),
    "precision": (12.0, 20.0, 30.0),
    "impulse": (0.0,),  # impulses come from feedback, and one-shot play has none
    "halving": (4.0, 16.0),
}
POINTS = {"mean": weighing.mean, "median": weighing.median}
STEPS = 48
"""Steps of the search's grid."""
VOTERS = 301
HELD_OUT = Path(__file__).with_name("held_out.csv")


class Recipe(NamedTuple):
    """Everything that is chosen. `auto` explains the settings and the last three fields."""

    settings: auto.Settings
    loss_averse: str
    point: str = "median"
    interval: str = "equal tails"
    ceiling: float = np.inf
    discount: float = 1.0
    shrinkage: float = 0.0

    def options(self) -> dict[str, Any]:
        """Each choice by name."""
        return self.settings._asdict() | dict(zip(self._fields[1:], self[1:]))

    def changed(self, **options: Any) -> "Recipe":
        """The same recipe, with other values for some of its `options`."""
        settings = {name: options.pop(name) for name in GRID if name in options}
        return self._replace(settings=self.settings._replace(**settings), **options)

    def log_weights(self, problem: Problem, x: Array) -> Array:
        """As `auto.log_weights`, by this recipe."""
        return _weigher([problem], [x])(self)

    def invert(self, problem: Problem, level: float = LEVEL) -> Estimates:
        """As `auto.invert`, by this recipe."""
        summary = INTERVALS[self.interval], level, POINTS[self.point]
        return weighing.invert(problem, self.log_weights, *summary, auto.grid)


SHIPPED = Recipe(auto.SETTINGS, "everybody", ceiling=auto.CEILING, discount=auto.DISCOUNT)
SHIPPED_ONE_SHOT = SHIPPED._replace(settings=auto.ONE_SHOT_SETTINGS, shrinkage=auto.SHRINKAGE)
RECIPES = [
    Recipe(settings, who)
    for who in LOSS_AVERSE
    for settings in map(auto.Settings._make, product(*GRID.values()))
    if settings.impulse or who == "nobody"
]


def held_out() -> dict[str, Recipe]:
    """What ``Selection().held_out()`` finds, as scripts/auto_study.py stored it."""
    rows = pd.read_csv(HELD_OUT, index_col="experiment")
    return {str(name): SHIPPED.changed(**row) for name, row in rows.iterrows()}


def _weigher(problems: Sequence[Problem], grids: Sequence[Array]) -> Callable[[Recipe], Array]:
    """A function from a recipe to its log weights, for `problems` on `grids` of one length.

    The recipes share most of their terms. Without the caches, the search would take many minutes.
    """

    @cache
    def term(function: Callable[..., Array], *options: Any) -> Array:
        return np.concatenate([function(*pair, *options) for pair in zip(problems, grids)])

    @lru_cache(1)  # recipes in a row differ only in the prior
    def evidence(recipe: Recipe) -> Array:
        precision, risk, impulse, halving, _ = recipe.settings
        misfits = []
        for attitude, loss_averse in zip((-risk, 0, risk), LOSS_AVERSE[recipe.loss_averse]):
            surprise = term(_sweep, _surprise, recipe.shrinkage, precision, attitude)
            imbalance = term(_sweep, _imbalance, recipe.shrinkage, loss_averse)
            misfits.append(surprise + impulse * imbalance)
        trust = term(_trust, halving)
        logs = auto.blend(-trust * np.array(misfits))
        gain = term(auto.sweep_game, cooperation_gain)
        several = term(auto.sweep_game, has_several_equilibria)
        return auto.allow(logs, trust, gain, several, recipe.ceiling, recipe.discount)

    return lambda r: term(auto.prior, r.settings.spread) + evidence(r.changed(spread=None))


def _trust(problem: Problem, x: Array, halving: float) -> Array:
    return auto.trust(problem.own.shape[1], problem.choices[:, None], halving)


def _sweep(problem: Problem, x: Array, misfit: Any, shrinkage: float, *options: Any) -> Array:
    def apply(payoffs: Array, others: Array, own: Array, uniform: Array) -> Array:
        beliefs = auto.beliefs(others, uniform, shrinkage)
        return misfit(*options, auto.relative(payoffs), beliefs, own)

    return problem.sweep(apply, x, problem.uniform)


def _surprise(precision: float, risk: float, payoffs: Array, others: Array, own: Array) -> Array:
    return auto.surprise(precision * expected(auto.bent(payoffs, risk), others), own)


def _imbalance(loss_averse: bool, payoffs: Array, others: Array, own: Array) -> Array:
    return auto.imbalance(transformed(payoffs) if loss_averse else payoffs, others, own)


class _Bench:
    """Trials side by side. Its scores are ``[score, experiment]``, in the order of `names`."""

    def __init__(self, batches: Sequence[Trial]) -> None:
        experiments, problems, truths, spans = zip(*batches)
        self.names = np.array(list(dict.fromkeys(experiments)))
        sizes = list(map(len, truths))
        self._truth, self._span = np.concatenate(truths), np.repeat(spans, sizes)
        member = np.repeat(experiments, sizes)[:, None] == self.names
        self._mean = member / member.sum(axis=0)
        grids = [problem.grid() for problem in problems]
        self._log_weights = _weigher(problems, grids)
        self._x = x = np.concatenate(grids)
        self._step = x[:, 1] - x[:, 0]
        # Each grid point stands for a length of one step. This part of it lies above the truth.
        self._above = ((x - self._truth[:, None]) / self._step[:, None] + 0.5).clip(0, 1)
        self.posterior = cache(self._score_posterior)
        self.summary = cache(self._score_summary)

    def ranked_score(self, recipe: Recipe) -> Array:
        return self.posterior(recipe)[0]

    def interval_score(self, recipe: Recipe) -> Array:
        return self.summary(recipe)[1]

    def _score_posterior(self, recipe: Recipe) -> Array:
        """The ranked probability score, and how often the central 90% holds the truth."""
        weights = softmax(self._log_weights(recipe), axis=1)
        ranked = ((weights.cumsum(axis=1) - self._above) ** 2).sum(axis=1) * self._step / self._span
        central = abs((weights * self._above).sum(axis=1) - 0.5) <= LEVEL / 2
        return np.array([ranked, central]) @ self._mean

    def _score_summary(self, recipe: Recipe) -> Array:
        """The RMSE and the interval score."""
        weights = softmax(self._log_weights(recipe), axis=1)
        how = INTERVALS[recipe.interval], LEVEL, POINTS[recipe.point]
        own = marks(*weighing.summary(self._x, weights, *how), self._truth, self._span)
        return np.array([np.sqrt(own["error"] ** 2 @ self._mean), own["score"] @ self._mean])


class Selection:
    """The three stages of the search, on `experiments`, which default to all 23.

    The first stage scores each experiment three times: on its totals within widened bounds, on
    its totals within the narrower default bounds, and on simulated sessions of 30 rounds. It goes
    by the ranked probability score, which judges the whole posterior. The other stages go by the
    interval score, on the totals within widened bounds.
    """

    def __init__(
        self, experiments: Mapping[str, Sessions] | None = None, recipes: Sequence[Recipe] = RECIPES
    ) -> None:
        self._totals = experiments or all_experiments()
        self.names = list(self._totals)
        self._recipes = recipes
        mixed = self._of_kinds("mixed")
        cases = (mixed, "widened"), (mixed, "default"), (short_sessions(mixed), "widened")
        self._mixed = [_Bench(trials(*case, STEPS)) for case in cases]
        repeated = self._of_kinds("mixed", "dilemma", "coordination")
        self._repeated = _Bench(trials(repeated, steps=STEPS))

    @cached_property
    def _one_shot(self) -> _Bench:
        return _Bench(trials(self._of_kinds("one-shot"), steps=STEPS))

    def choose(
        self, without: str | None = None, vote: bool = True, *, one_shot: bool = False, **fixed: Any
    ) -> Recipe:
        """The recipe that all experiments but `without` choose, of those with the `fixed` options.

        It is the recipe for repeated play, unless `one_shot` is true or `without` is one-shot.
        """
        first = {name: fixed[name] for name in fixed if name in (*GRID, "loss_averse")}
        allowed = [r for r in self._recipes if first.items() <= r.options().items()]
        winner = partial(_winner, without=without, vote=vote)
        best = winner(allowed, self._mixed, _Bench.ranked_score)
        best = _best_summary(best, self._mixed, without)
        best = winner(_variants(best, ALLOWANCES, fixed), [self._repeated], _Bench.interval_score)
        if one_shot or (without and kind_of(without) == "one-shot"):
            best = winner(_variants(best, ONE_SHOT, fixed), [self._one_shot], _Bench.interval_score)
        return best

    def held_out(self, **fixed: Any) -> dict[str, Recipe]:
        """For each experiment, the recipe that was chosen without it."""
        return {name: self.choose(name, **fixed) for name in self.names}

    def _of_kinds(self, *kinds: str) -> dict[str, Sessions]:
        chosen = {name: own for name, own in self._totals.items() if kind_of(name) in kinds}
        if not chosen:
            raise ValueError(f"the search needs experiments of the kind {kinds[0]!r}")
        return chosen


def _variants(recipe: Recipe, grid: Mapping[str, Sequence[float]], fixed: Any) -> list[Recipe]:
    """The `recipe` with every combination of the `grid`'s values, apart from `fixed` options."""
    combinations = [dict(zip(grid, values)) for values in product(*grid.values())]
    return [recipe.changed(**(options | fixed)) for options in combinations]


def _winner(
    recipes: Sequence[Recipe],
    benches: Sequence[_Bench],
    score: Callable[[_Bench, Recipe], Array],
    without: str | None,
    vote: bool,
) -> Recipe:
    """The recipe with the least `score`, among those that cover 90%.

    It must cover 90% on every bench and in every kind of game, or else come nearest to that. With
    so few experiments the pick is noisy, so there is a `vote`. Each voter weights the experiments
    at random, and each option is the median of the voters' picks.
    """
    train = benches[0].names != without
    if vote:
        voters = np.random.default_rng(0).dirichlet(np.ones(train.sum()), VOTERS).T
    else:
        voters = np.ones((train.sum(), 1))
    # Both are [bench, recipe, experiment].
    scores = np.array([[score(bench, r) for r in recipes] for bench in benches])[..., train]
    covered = np.array([[bench.posterior(r)[1] for r in recipes] for bench in benches])[..., train]

    shortfall = np.zeros((len(recipes), voters.shape[1]))
    kinds = np.array([kind_of(name) for name in benches[0].names[train]])
    for kind in set(kinds):
        weights = voters * (kinds == kind)[:, None]
        coverage = covered @ (weights / weights.sum(axis=0))
        shortfall = np.maximum(shortfall, LEVEL - coverage.min(axis=0))
    nearest = shortfall <= shortfall.min(axis=0) + 1e-12
    picks = np.where(nearest, scores.sum(axis=0) @ voters, np.inf).argmin(axis=0)

    options = [recipes[pick].options() for pick in picks]
    medians = {}
    for name in options[0]:
        order = list(LOSS_AVERSE).index if name == "loss_averse" else None
        medians[name] = sorted((own[name] for own in options), key=order)[len(options) // 2]
    return recipes[0].changed(**medians)


def _best_summary(recipe: Recipe, benches: Sequence[_Bench], without: str | None) -> Recipe:
    """The `recipe` with the point estimate of least RMSE, and the interval of least score."""
    forms = [recipe.changed(point=p, interval=i) for p, i in product(POINTS, INTERVALS)]
    scores = np.array([sum(bench.summary(form) for bench in benches) for form in forms])
    rmse, score = scores[..., benches[0].names != without].mean(axis=2).T
    return forms[rmse.argmin()].changed(interval=forms[score.argmin()].interval)
