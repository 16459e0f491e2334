"""The search behind `auto`, with each experiment left out in turn.

It has three stages, and each keeps what the earlier ones chose.

1. The mixed games choose the settings, from `GRID`.
2. All repeated games choose what to allow for dilemmas and coordination, from `ALLOWANCES`.
3. The one-shot games choose their own settings, from `ONE_SHOT`.

A recipe is scored once on each experiment. A fold then chooses by the other experiments' scores.
"""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from ..games.checks import Array
from ..games.sessions import Sessions
from ..methods import auto, weighing
from ..methods.auto import LOSS_AVERSE, SHIPPED, SHIPPED_ONE_SHOT, Recipe
from ..methods.weighing import INTERVALS, LEVEL, POINTS
from .trials import Trial, all_experiments, kind_of, marks, short_sessions, trials

__all__ = ["ALLOWANCES", "GRID", "SHIPPED", "SHIPPED_ONE_SHOT", "Recipe", "Selection", "held_out"]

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
_SUMMARIES = {"rmse": {"point": POINTS}, "interval score": {"interval": INTERVALS}}
"""How the weights become an answer: each score, and the option that it chooses."""
STEPS = 48
"""Steps of the search's grid."""
VOTERS = 301
HELD_OUT = Path(__file__).with_name("held_out.csv")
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


class _Bench:
    """Trials side by side. Each score has one entry per experiment, in the order of `names`."""

    def __init__(self, batches: Sequence[Trial]) -> None:
        experiments, self._problems, truths, spans = zip(*batches)
        self.names = np.array(list(dict.fromkeys(experiments)))
        sizes = list(map(len, truths))
        self._truth, self._span = np.concatenate(truths), np.repeat(spans, sizes)
        member = np.repeat(experiments, sizes)[:, None] == self.names
        self._mean = member / member.sum(axis=0)
        self._x = np.concatenate([problem.grid() for problem in self._problems])
        self.scores = cache(self._score)
        self._evidence = lru_cache(1)(self._weigh)  # recipes in a row differ only in the prior

    def _weigh(self, recipe: Recipe) -> list[Array]:
        return [auto.sweep(each, each.grid(), recipe.log_evidence) for each in self._problems]

    def _score(self, recipe: Recipe) -> dict[str, Array]:
        prior = [auto.prior(each, each.grid(), recipe.settings.spread) for each in self._problems]
        evidence = self._evidence(recipe.changed(spread=None))
        x, weights = self._x, softmax(np.vstack(prior) + np.vstack(evidence), axis=1)
        how = INTERVALS[recipe.interval], LEVEL, POINTS[recipe.point]
        own = marks(*weighing.summary(x, weights, *how), self._truth, self._span)
        # Each grid point stands for a length of one step. This part of it lies above the truth.
        step = x[:, 1] - x[:, 0]
        above = ((x - self._truth[:, None]) / step[:, None] + 0.5).clip(0, 1)
        ranked = ((weights.cumsum(axis=1) - above) ** 2).sum(axis=1) * step / self._span
        central = abs(np.vecdot(weights, above) - 0.5) <= LEVEL / 2
        return {
            "rmse": np.sqrt(own["error"] ** 2 @ self._mean),
            "interval score": own["score"] @ self._mean,
            "ranked probability score": ranked @ self._mean,
            "central coverage": central @ self._mean,
        }


class Selection:
    """The three stages of the search, on `experiments`, which default to all 23.

    The first stage scores each experiment three times: on its totals within widened bounds, on
    its totals within the narrower default bounds, and on simulated sessions of 30 rounds. It goes
    by the ranked probability score, which judges the whole posterior. The other stages go by the
    interval score, on the totals within widened bounds.

    The search takes a minute or two. `held_out` gives its result at once.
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
        self._benches = cache(lambda *kinds: [_Bench(trials(self._of_kinds(*kinds), steps=STEPS))])

    def choose(
        self, without: str | None = None, vote: bool = True, *, one_shot: bool = False, **fixed: Any
    ) -> Recipe:
        """The recipe that all experiments but `without` choose, of those with the `fixed` options.

        It is the recipe for repeated play, unless `one_shot` is true or `without` is one-shot.
        """
        first = {name: fixed[name] for name in fixed if name in (*GRID, "loss_averse")}
        allowed = [r for r in self._recipes if first.items() <= r.options().items()]
        winner = partial(_winner, without=without, vote=vote)
        best = winner(allowed, self._mixed, "ranked probability score")
        for score, option in _SUMMARIES.items():
            forms = _variants(best, option, {})
            best = forms[_scores(forms, self._mixed, score, without).sum(axis=(0, 2)).argmin()]
        repeated = self._benches("mixed", "dilemma", "coordination")
        best = winner(_variants(best, ALLOWANCES, fixed), repeated, "interval score")
        if one_shot or (without and kind_of(without) == "one-shot"):
            once = self._benches("one-shot")
            best = winner(_variants(best, ONE_SHOT, fixed), once, "interval score")
        return best

    def held_out(self, **fixed: Any) -> dict[str, Recipe]:
        """For each experiment, the recipe that was chosen without it."""
        return {name: self.choose(name, **fixed) for name in self.names}

    def _of_kinds(self, *kinds: str) -> dict[str, Sessions]:
        chosen = {name: own for name, own in self._totals.items() if kind_of(name) in kinds}
        if not chosen:
            raise ValueError(f"the search needs experiments of the kind {kinds[0]!r}")
        return chosen


def _variants(recipe: Recipe, grid: Any, fixed: Any) -> list[Recipe]:
    """The `recipe` with every combination of the `grid`'s values, apart from `fixed` options."""
    return [recipe.changed(**dict(zip(grid, values)) | fixed) for values in product(*grid.values())]


def _scores(
    recipes: Sequence[Recipe], benches: Sequence[_Bench], score: str, without: str | None
) -> Array:
    """``[bench, recipe, experiment]``: this `score` of each experiment but `without`."""
    found = np.array([[bench.scores(recipe)[score] for recipe in recipes] for bench in benches])
    return found[..., benches[0].names != without]


def _winner(
    recipes: Sequence[Recipe],
    benches: Sequence[_Bench],
    score: str,
    without: str | None,
    vote: bool,
) -> Recipe:
    """The recipe with the least `score`, among those that cover 90%.

    It must cover 90% on every bench and in every kind of game, or else come nearest to that. With
    so few experiments the pick is noisy, so there is a `vote`. Each voter weights the experiments
    at random, and each option is the median of the voters' picks.
    """
    scores = _scores(recipes, benches, score, without)
    covered = _scores(recipes, benches, "central coverage", without)
    kinds = np.array([kind_of(name) for name in benches[0].names if name != without])
    even = np.ones(len(kinds))
    voters = np.random.default_rng(0).dirichlet(even, VOTERS).T if vote else even[:, None]

    shortfall = np.zeros(1)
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
